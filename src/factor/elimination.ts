import { invertPermutation, type Pattern } from "../sparse/ordering/graph.js";

/** What eliminating a pattern in some order does. Columns are numbered in that order. */
export interface Elimination {
  /** Column → row of the pattern. */
  order: Int32Array;
  /** The elimination tree, with −1 above a root. */
  parent: Int32Array;
  /** Entries of each column of L, with its diagonal. */
  counts: Int32Array;
  entries: number;
  flops: number;
}

export function eliminate(pattern: Pattern, order: Int32Array): Elimination {
  const columnOf = invertPermutation(order);
  const parent = eliminationTree(pattern, order, columnOf);
  const counts = columnCounts(pattern, order, columnOf, parent);
  let [entries, flops] = [0, 0];
  for (let j = 0; j < counts.length; j++) {
    entries += counts[j];
    flops += counts[j] * counts[j];
  }
  return { order, parent, counts, entries, flops };
}

/** Liu, "A compact row storage scheme for Cholesky factors using elimination trees", 1986. */
function eliminationTree({ rows, indptr, indices }: Pattern, order: Int32Array, columnOf: Int32Array): Int32Array {
  const parent = new Int32Array(rows).fill(-1);
  const ancestor = new Int32Array(rows).fill(rows);
  for (let j = 0; j < rows; j++) {
    for (let p = indptr[order[j]], end = indptr[order[j] + 1]; p < end; p++) {
      for (let i = columnOf[indices[p]]; i < j; ) {
        const above = ancestor[i];
        ancestor[i] = j;
        if (above === rows) parent[i] = j;
        i = above;
      }
    }
  }
  return parent;
}

/** The sum of `own` over each subtree, in a forest whose parents come after their children. */
export function subtreeSums<Sums extends Int32Array | Float64Array>(parent: Int32Array, own: Sums): Sums {
  for (let j = 0; j < parent.length; j++) if (parent[j] >= 0) own[parent[j]] += own[j];
  return own;
}

/** Where each subtree starts in a postorder. Of two siblings, the later in `sequence` comes later. */
export function subtreeStarts(parent: Int32Array, sizes: Int32Array, sequence?: Int32Array): Int32Array {
  const n = parent.length;
  const start = new Int32Array(n);
  const taken = new Int32Array(n + 1);
  for (let t = 0; t < n; t++) {
    const j = sequence ? sequence[t] : t;
    start[j] = taken[parent[j] + 1];
    taken[parent[j] + 1] += sizes[j];
  }
  for (let j = n - 1; j >= 0; j--) if (parent[j] >= 0) start[j] += start[parent[j]];
  return start;
}

/**
 * Gilbert, Ng and Peyton, "An efficient algorithm to compute row and column counts for sparse Cholesky factorization",
 * 1994. A row of L is a subtree. It adds 1 at each of its leaves, and takes 1 away where two leaves' paths meet and
 * above its root, so that the sum over a column's descendants counts the rows that reach it.
 */
function columnCounts(pattern: Pattern, order: Int32Array, columnOf: Int32Array, parent: Int32Array): Int32Array {
  const { rows, indptr, indices } = pattern;
  const sizes = subtreeSums(parent, new Int32Array(rows).fill(1));
  const start = subtreeStarts(parent, sizes);
  const [postorder, change, ancestor] = [new Int32Array(rows), new Int32Array(rows), new Int32Array(rows)];
  for (let j = 0; j < rows; j++) {
    postorder[start[j] + sizes[j] - 1] = j;
    ancestor[j] = j;
  }
  const lastVisit = new Int32Array(rows).fill(-1);
  for (let visit = 0; visit < rows; visit++) {
    const j = postorder[visit];
    const first = start[j];
    if (first === visit) change[j]++;
    for (let p = indptr[order[j]], end = indptr[order[j] + 1]; p < end; p++) {
      const i = columnOf[indices[p]];
      if (i <= j) continue;
      const previous = lastVisit[i];
      lastVisit[i] = visit;
      if (previous >= first) continue;
      change[j]++;
      if (previous < 0) continue;
      let meeting = postorder[previous];
      while (ancestor[meeting] !== meeting) meeting = ancestor[meeting] = ancestor[ancestor[meeting]];
      change[meeting]--;
    }
    if (parent[j] < 0) continue;
    change[parent[j]]--;
    ancestor[j] = parent[j];
  }
  return subtreeSums(parent, change);
}
