import type { Pattern } from "./graph.js";

/**
 * An ordering that gathers a symmetric pattern near its diagonal: new position → old row.
 * Cuthill and McKee, "Reducing the bandwidth of sparse symmetric matrices", 1969, reversed.
 */
export function reverseCuthillMcKee(pattern: Pattern): Int32Array {
  const { rows } = pattern;
  const order = new Int32Array(rows);
  const visits = new Uint8Array(rows);
  for (let seed = 0, placed = 0; seed < rows; seed++) {
    if (visits[seed] !== 0) continue;
    // A search ends far from where it began, and a start on the rim gives narrow levels.
    const end = search(pattern, seed, order, placed, visits, 1);
    search(pattern, order[end - 1], order, placed, visits, 2);
    placed = end;
  }
  return order.reverse();
}

/** Lists a component breadth first from `order[head]` on, new neighbours by rising degree, and returns where it ends. */
function search(pattern: Pattern, root: number, order: Int32Array, head: number, visits: Uint8Array, pass: number) {
  const { indptr, indices } = pattern;
  let tail = head;
  order[tail++] = root;
  visits[root] = pass;
  while (head < tail) {
    const node = order[head++];
    const first = tail;
    for (let p = indptr[node], end = indptr[node + 1]; p < end; p++) {
      const other = indices[p];
      if (visits[other] >= pass) continue;
      visits[other] = pass;
      order[tail++] = other;
    }
    if (tail - first > 1) sortByDegree(order, first, tail, indptr);
  }
  return tail;
}

const LONGEST_INSERTION_SORT = 32;

function sortByDegree(order: Int32Array, first: number, end: number, indptr: Int32Array): void {
  if (end - first > LONGEST_INSERTION_SORT) {
    order.subarray(first, end).sort(byDegree(indptr));
    return;
  }
  for (let i = first + 1; i < end; i++) {
    const node = order[i];
    const degree = indptr[node + 1] - indptr[node];
    let j = i;
    for (; j > first && indptr[order[j - 1] + 1] - indptr[order[j - 1]] > degree; j--) order[j] = order[j - 1];
    order[j] = node;
  }
}

function byDegree(indptr: Int32Array): (a: number, b: number) => number {
  return (a, b) => indptr[a + 1] - indptr[a] - (indptr[b + 1] - indptr[b]) || a - b;
}
