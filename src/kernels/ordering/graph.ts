// Weighted graphs, and the searches that the partitioner runs on them.
import { Ints, ints, Region } from "../arrays";

@unmanaged
export class Graph {
  nodes: i32;
  totalWeight: i32;
  start: Ints;
  neighbours: Ints;
  weight: Ints;
  /** Absent, as 0, on the finest graph, where every edge weighs 1. */
  edgeWeight: Ints;
  /** Where the last level of the latest search starts in its queue. */
  lastLevel: i32;
}

/** A graph with room for its nodes. Its edges come last, so that they can take what they turn out to need. */
export function newGraph(memory: Region, nodes: i32, totalWeight: i32): Graph {
  const graph = changetype<Graph>(memory.take(offsetof<Graph>()));
  graph.nodes = nodes;
  graph.totalWeight = totalWeight;
  graph.start = memory.ints(nodes + 1);
  graph.weight = memory.ints(nodes);
  graph.neighbours = ints(memory.next);
  graph.edgeWeight = ints(0);
  return graph;
}

/** The subgraph on `members`, numbered as they are listed. `local` is −1 everywhere, before and after. */
export function extractGraph(
  memory: Region,
  indptr: Ints,
  indices: Ints,
  members: Ints,
  count: i32,
  local: Ints,
): Graph {
  const graph = newGraph(memory, count, count);
  const neighbours = graph.neighbours;
  for (let i = 0; i < count; i++) local[members[i]] = i;
  let edges = 0;
  for (let i = 0; i < count; i++) {
    graph.start[i] = edges;
    graph.weight[i] = 1;
    for (let p = indptr[members[i]], end = indptr[members[i] + 1]; p < end; p++) {
      const other = local[indices[p]];
      neighbours[edges] = other;
      edges += <i32>(other >= 0) & <i32>(other != i);
    }
  }
  graph.start[count] = edges;
  memory.ints(edges);
  for (let i = 0; i < count; i++) local[members[i]] = -1;
  return graph;
}

/** Appends the unseen nodes that `root` reaches to `queue`, breadth first, and returns its new length. */
export function search(graph: Graph, root: i32, queue: Ints, head: i32, seen: Ints): i32 {
  queue[head] = root;
  seen[root] = 1;
  return spread(graph, queue, head, head + 1, seen);
}

/** The same from all of `queue[head..tail]`. */
export function spread(graph: Graph, queue: Ints, head: i32, tail: i32, seen: Ints): i32 {
  while (head < tail) {
    const end = tail;
    graph.lastLevel = head;
    tail = expand(graph.start, graph.neighbours, queue, head, end, seen);
    head = end;
  }
  return tail;
}

/** Appends the level after `queue[head..tail]`, and returns where it ends. The queue has one place to spare. */
function expand(start: Ints, neighbours: Ints, queue: Ints, head: i32, tail: i32, seen: Ints): i32 {
  for (const last = tail; head < last; head++) {
    for (let p = start[queue[head]], end = start[queue[head] + 1]; p < end; p++) {
      // Without a branch to mispredict.
      const other = neighbours[p];
      queue[tail] = other;
      tail += 1 - seen[other];
      seen[other] = 1;
    }
  }
  return tail;
}

/** Lists all nodes breadth first from `root`, then component by component. Returns the size of the root's. */
export function searchAll(graph: Graph, root: i32, queue: Ints, seen: Ints): i32 {
  seen.fill(0, graph.nodes);
  const reached = search(graph, root, queue, 0, seen);
  for (let node = 0, listed = reached; listed < graph.nodes; node++) {
    if (!seen[node]) listed = search(graph, node, queue, listed, seen);
  }
  return reached;
}

/** The widest level of a breadth-first search of a pattern. The last node that it reaches ends in `queue[0]`. */
export function widestLevel(n: i32, indptr: usize, indices: usize, root: i32, queue: usize, seen: usize): i32 {
  const waiting = ints(queue);
  const marks = ints(seen);
  marks.fill(0, n);
  marks[root] = 1;
  waiting[0] = root;
  let tail = 1;
  let widest = 1;
  for (let head = 0; head < tail; widest = max(widest, tail - head)) {
    const end = tail;
    tail = expand(ints(indptr), ints(indices), waiting, head, end, marks);
    head = end;
  }
  waiting[0] = waiting[tail - 1];
  return widest;
}

/** A well-mixed number below `limit` for each key. */
// @inline
export function scramble(key: i32, limit: i32): i32 {
  let bits = <u32>(key + 1) * 0x9e3779b1;
  bits = (bits ^ (bits >> 15)) * 0x2c1b3c6d;
  return <i32>((<u64>bits * <u64>limit) >> 32);
}
