// Approximate minimum degree (Amestoy, Davis and Duff, "An approximate minimum degree ordering algorithm", 1996).
import { ints } from "../arrays";
import { emptyQuotientGraph, linkVariables, NONE, QuotientGraph } from "./quotient-graph";

/** Sets up the ordering of a symmetric pattern in `work`. Rows longer than `dense` go last, unexamined. */
export function startMinimumDegree(work: usize, n: i32, indptr: usize, indices: usize, dense: i32, order: usize): void {
  const pointers = ints(indptr);
  const columns = ints(indices);
  const graph = emptyQuotientGraph(work, n, n, pointers[n], ints(order));
  const lists = graph.lists;
  const weight = graph.weight;
  for (let row = n - 1; row >= 0; row--) {
    if (pointers[row + 1] - pointers[row] <= dense) continue;
    weight[row] = 0;
    graph.order[--graph.remaining] = row;
  }
  let used = 0;
  for (let row = 0; row < n; row++) {
    if (weight[row] == 0) continue;
    graph.start[row] = used;
    for (let p = pointers[row], end = pointers[row + 1]; p < end; p++) {
      const column = columns[p];
      if (column != row && weight[column] != 0) lists[used++] = column;
    }
    graph.length[row] = used - graph.start[row];
  }
  graph.used = used;
  linkVariables(graph);
}

/** Eliminates up to `pivots` pivots, and returns whether any are left. */
export function continueMinimumDegree(work: usize, pivots: i32): bool {
  const graph = changetype<QuotientGraph>(work);
  const halo = graph.nodes - graph.inner;
  for (; pivots > 0 && graph.remaining > halo; pivots--) {
    while (graph.firstOfDegree[graph.leastDegree] == NONE) graph.leastDegree++;
    const pivot = graph.firstOfDegree[graph.leastDegree];
    graph.unlink(pivot);
    graph.emit(pivot);
    formElement(graph, pivot);
    measureElements(graph, pivot);
    updateVariables(graph, pivot);
    graph.largestElement = max(graph.largestElement, graph.degree[pivot]);
    graph.advanceStamp(graph.largestElement + 1);
    mergeTwins(graph, pivot);
    relinkVariables(graph, pivot);
  }
  return graph.remaining > halo;
}

/** Turns the pivot into an element: the union of its neighbours and of its elements, which it absorbs. */
// @inline
function formElement(graph: QuotientGraph, pivot: i32): void {
  const lists = graph.lists;
  const weight = graph.weight;
  const elements = graph.elements[pivot];
  if (elements > 0 && graph.used + graph.remaining > graph.capacity) graph.compact();
  const own = graph.start[pivot];
  const first = elements > 0 ? graph.used : own;
  let to = first;
  let size = 0;
  weight[pivot] = 0;
  for (let source = 0; source <= elements; source++) {
    let p = own + elements;
    let end = own + graph.length[pivot];
    if (source < elements) {
      const element = lists[own + source];
      p = graph.start[element];
      end = p + graph.length[element];
      graph.length[element] = 0;
      graph.mark[element] = 0;
    }
    for (; p < end; p++) {
      const node = lists[p];
      const count = weight[node];
      if (count <= 0) continue;
      size += count;
      weight[node] = -count;
      lists[to++] = node;
      if (node < graph.inner) graph.unlink(node);
    }
  }
  if (elements > 0) graph.used = to;
  graph.start[pivot] = first;
  graph.length[pivot] = to - first;
  graph.degree[pivot] = size;
}

/** Leaves in mark − stamp how much of each nearby element lies outside the pivot's. */
// @inline
function measureElements(graph: QuotientGraph, pivot: i32): void {
  const lists = graph.lists;
  const mark = graph.mark;
  const degree = graph.degree;
  const stamp = graph.stamp;
  for (let p = graph.start[pivot], last = p + graph.length[pivot]; p < last; p++) {
    const node = lists[p];
    const count = -graph.weight[node];
    for (let q = graph.start[node], end = q + graph.elements[node]; q < end; q++) {
      const element = lists[q];
      const seen = mark[element];
      const outside = select<i32>(seen, degree[element] + stamp, seen >= stamp) - count;
      mark[element] = select<i32>(outside, 0, seen != 0);
    }
  }
}

/** Prunes the lists of the pivot's variables, bounds their degrees outside it, and files them by a hash of the list. */
// @inline
function updateVariables(graph: QuotientGraph, pivot: i32): void {
  const lists = graph.lists;
  const mark = graph.mark;
  const weight = graph.weight;
  const stamp = graph.stamp;
  const hashMask = (1 << (32 - clz(min(graph.nodes, 2048)))) - 1;
  for (let p = graph.start[pivot], last = p + graph.length[pivot]; p < last; p++) {
    const node = lists[p];
    const first = graph.start[node];
    let to = first;
    let q = first;
    let outside = 0;
    let hash = 0;
    for (const end = first + graph.elements[node]; q < end; q++) {
      const element = lists[q];
      const beyond = mark[element] - stamp;
      if (beyond > 0) {
        outside = min(outside + beyond, graph.nodes);
        hash += element;
        lists[to++] = element;
      } else if (beyond == 0) {
        // The pivot's element covers this one.
        mark[element] = 0;
        graph.length[element] = 0;
      }
    }
    const neighbours = to;
    for (const end = first + graph.length[node]; q < end; q++) {
      const other = lists[q];
      const count = weight[other];
      if (count <= 0) continue;
      outside += count;
      hash += other;
      lists[to++] = other;
    }
    if (to == first && node < graph.inner) {
      // Only the pivot's element is left, so eliminating it now adds no fill.
      graph.degree[pivot] += weight[node];
      weight[node] = 0;
      graph.length[node] = 0;
      graph.emit(node);
      continue;
    }
    graph.degree[node] = min(graph.degree[node], outside);
    // The pivot or one of its elements has left the list, so there is room to put the pivot first.
    lists[to] = lists[neighbours];
    lists[neighbours] = lists[first];
    lists[first] = pivot;
    graph.elements[node] = neighbours - first + 1;
    graph.length[node] = to - first + 1;
    if (node >= graph.inner) continue;
    hash &= hashMask;
    graph.previous[node] = hash;
    graph.next[node] = graph.firstOfHash[hash];
    graph.firstOfHash[hash] = node;
  }
}

/** Merges the pivot's variables that have the same list. */
// @inline
function mergeTwins(graph: QuotientGraph, pivot: i32): void {
  const lists = graph.lists;
  const mark = graph.mark;
  const next = graph.next;
  for (let p = graph.start[pivot], last = p + graph.length[pivot]; p < last; p++) {
    if (graph.weight[lists[p]] == 0 || lists[p] >= graph.inner) continue;
    const hash = graph.previous[lists[p]];
    let node = graph.firstOfHash[hash];
    graph.firstOfHash[hash] = NONE;
    for (; node != NONE && next[node] != NONE; node = next[node]) {
      const length = graph.length[node];
      const stamp = graph.stamp++;
      for (let q = graph.start[node] + 1, end = q + length - 1; q < end; q++) mark[lists[q]] = stamp;
      for (let before = node, other = next[node]; other != NONE; other = next[other]) {
        let same = graph.length[other] == length;
        for (let q = graph.start[other] + 1, end = q + length - 1; same && q < end; q++) same = mark[lists[q]] == stamp;
        if (!same) {
          before = other;
          continue;
        }
        graph.weight[node] += graph.weight[other];
        graph.weight[other] = 0;
        graph.length[other] = 0;
        const ring = graph.twin[node];
        graph.twin[node] = graph.twin[other];
        graph.twin[other] = ring;
        next[before] = next[other];
      }
    }
  }
}

/** Completes the degrees of the pivot's variables, and drops the merged ones from its element. */
// @inline
function relinkVariables(graph: QuotientGraph, pivot: i32): void {
  const lists = graph.lists;
  const first = graph.start[pivot];
  const size = graph.degree[pivot];
  let to = first;
  for (let p = first, last = p + graph.length[pivot]; p < last; p++) {
    const node = lists[p];
    const count = -graph.weight[node];
    if (count == 0) continue;
    const degree = min(graph.degree[node] + size, graph.remaining) - count;
    graph.weight[node] = count;
    graph.degree[node] = degree;
    if (node < graph.inner) graph.link(node, degree);
    lists[to++] = node;
  }
  graph.length[pivot] = to - first;
}
