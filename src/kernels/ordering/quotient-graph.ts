// The graph of a partly eliminated matrix. A node is a variable, or an element: the clique that a pivot left behind.
import { Ints, ints } from "../arrays";

export const NONE: i32 = -1;
const HEADER_BYTES: usize = 128;
const ARRAYS: i32 = 12;

@unmanaged
export class QuotientGraph {
  nodes: i32;
  /** Nodes from here on are a halo: they count in degrees, but are ordered by someone else. */
  inner: i32;
  ordered: i32;
  /** Variables not yet eliminated, the halo included. */
  remaining: i32;
  leastDegree: i32;
  largestElement: i32;
  stamp: i32;
  used: i32;
  capacity: i32;
  /** Each variable lists its elements, then its neighbours. Each element lists its variables. */
  lists: Ints;
  start: Ints;
  length: Ints;
  elements: Ints;
  /** How many variables a node stands for: 0 once merged away, negated while it is in the pivot's element. */
  weight: Ints;
  degree: Ints;
  /** 0 for an absorbed element; otherwise a stamp. */
  mark: Ints;
  next: Ints;
  previous: Ints;
  firstOfDegree: Ints;
  firstOfHash: Ints;
  /** A ring through the variables that were merged into one. */
  twin: Ints;
  order: Ints;

  // @inline
  link(node: i32, degree: i32): void {
    const first = this.firstOfDegree[degree];
    if (first != NONE) this.previous[first] = node;
    this.next[node] = first;
    this.previous[node] = NONE;
    this.firstOfDegree[degree] = node;
    if (degree < this.leastDegree) this.leastDegree = degree;
  }

  // @inline
  unlink(node: i32): void {
    const before = this.previous[node];
    const after = this.next[node];
    if (after != NONE) this.previous[after] = before;
    if (before != NONE) this.next[before] = after;
    else this.firstOfDegree[this.degree[node]] = after;
  }

  /** Gives the next places in the order to a variable and its twins. */
  // @inline
  emit(node: i32): void {
    let member = node;
    do {
      this.order[this.ordered++] = member;
      this.remaining--;
      member = this.twin[member];
    } while (member != node);
  }

  /** Closes the gaps between the lists. */
  compact(): void {
    const lists = this.lists;
    const start = this.start;
    for (let node = 0; node < this.nodes; node++) {
      if (this.length[node] == 0) continue;
      // A list's first entry makes way for its owner's name.
      const first = start[node];
      start[node] = lists[first];
      lists[first] = ~node;
    }
    let to = 0;
    for (let from = 0, end = this.used; from < end; ) {
      const node = ~lists[from++];
      if (node < 0) continue;
      lists[to] = start[node];
      start[node] = to++;
      for (let left = this.length[node] - 1; left > 0; left--) lists[to++] = lists[from++];
    }
    this.used = to;
  }

  /** Makes `stamp` exceed every mark, with room for one more pivot's stamps. */
  advanceStamp(by: i32): void {
    this.stamp += by;
    if (this.stamp < i32.MAX_VALUE - 2 * this.nodes - 2) return;
    for (let node = 0; node < this.nodes; node++) if (this.mark[node] != 0) this.mark[node] = 1;
    this.stamp = 2;
  }
}

export function quotientGraphBytes(nodes: i32, entries: i32): f64 {
  return <f64>HEADER_BYTES + 4 * (<f64>(ARRAYS + 2) * <f64>(nodes + 1) + <f64>entries + <f64>(entries >> 2));
}

/** Lays out a graph with no edges. The caller fills `lists`, `start` and `length`, and sets `used`. */
export function emptyQuotientGraph(work: usize, nodes: i32, inner: i32, entries: i32, order: Ints): QuotientGraph {
  const graph = changetype<QuotientGraph>(work);
  const arrays = ints(work + HEADER_BYTES);
  const size = nodes + 1;
  graph.nodes = nodes;
  graph.inner = inner;
  graph.ordered = 0;
  graph.remaining = nodes;
  graph.leastDegree = 0;
  graph.largestElement = 0;
  graph.stamp = 2;
  graph.used = 0;
  graph.capacity = entries + (entries >> 2) + 2 * size;
  graph.order = order;
  graph.start = arrays;
  graph.length = arrays.from(size);
  graph.elements = arrays.from(2 * size);
  graph.weight = arrays.from(3 * size);
  graph.degree = arrays.from(4 * size);
  graph.mark = arrays.from(5 * size);
  graph.next = arrays.from(6 * size);
  graph.previous = arrays.from(7 * size);
  graph.twin = arrays.from(8 * size);
  graph.firstOfDegree = arrays.from(9 * size);
  graph.firstOfHash = arrays.from(10 * size);
  graph.lists = arrays.from(ARRAYS * size);
  graph.length.fill(0, 2 * size);
  graph.firstOfDegree.fill(NONE, 3 * size);
  for (let node = 0; node < nodes; node++) {
    graph.weight[node] = 1;
    graph.mark[node] = 1;
    graph.twin[node] = node;
  }
  return graph;
}

/** Files the variables by degree, once the lists are filled. */
export function linkVariables(graph: QuotientGraph): void {
  for (let node = 0; node < graph.nodes; node++) {
    graph.degree[node] = graph.length[node];
    if (node < graph.inner && graph.weight[node] > 0) graph.link(node, graph.length[node]);
  }
}
