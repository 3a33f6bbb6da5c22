// What eliminating a pattern in some order does: its tree, and the length of each column of L.
import { doubles, Ints, ints } from "../arrays";

/** Columns are numbered in the order of elimination. */
@unmanaged
export class Elimination {
  n: i32;
  indptr: Ints;
  indices: Ints;
  rowOf: Ints;
  /** −1 above a root. */
  parent: Ints;
  /** Entries of each column of L, with its diagonal. */
  counts: Ints;
  /** Seven work arrays. */
  work: Ints;

  // @inline
  array(index: i32): Ints {
    return this.work.from(index * (this.n + 2));
  }
}

const HEADER_BYTES: usize = 64;
const COLUMN_OF: i32 = 0;
const ANCESTOR: i32 = 1;
const START: i32 = 2;
const POSTORDER: i32 = 3;
const LAST_VISIT: i32 = 4;

export function eliminationBytes(n: i32): f64 {
  return <f64>HEADER_BYTES + 36 * <f64>(n + 2);
}

export function startElimination(record: usize, n: i32, indptr: usize, indices: usize, order: usize): void {
  const elimination = changetype<Elimination>(record);
  elimination.n = n;
  elimination.indptr = ints(indptr);
  elimination.indices = ints(indices);
  elimination.rowOf = ints(order);
  elimination.parent = ints(record + HEADER_BYTES);
  elimination.counts = elimination.parent.from(n);
  elimination.work = elimination.counts.from(n);
  invert(elimination.rowOf, n, elimination.array(COLUMN_OF));
}

export function invert(permutation: Ints, n: i32, inverse: Ints): void {
  for (let i = 0; i < n; i++) inverse[permutation[i]] = i;
}

/** Liu, "A compact row storage scheme for Cholesky factors using elimination trees", 1986. */
export function growTree(record: usize, first: i32, end: i32): void {
  const elimination = changetype<Elimination>(record);
  const indices = elimination.indices;
  const parent = elimination.parent;
  const columnOf = elimination.array(COLUMN_OF);
  const ancestor = elimination.array(ANCESTOR);
  for (let j = first; j < end; j++) {
    const row = elimination.rowOf[j];
    parent[j] = -1;
    ancestor[j] = i32.MAX_VALUE;
    for (let p = elimination.indptr[row], last = elimination.indptr[row + 1]; p < last; p++) {
      for (let i = columnOf[indices[p]]; i < j; ) {
        const above = ancestor[i];
        ancestor[i] = j;
        if (above == i32.MAX_VALUE) parent[i] = j;
        i = above;
      }
    }
  }
}

/** Turns `own` into its sum over each subtree, in a forest whose parents come after their children. */
export function sumSubtrees(parent: Ints, n: i32, own: Ints): void {
  for (let j = 0; j < n; j++) if (parent[j] >= 0) own[parent[j]] += own[j];
}

/** The size of each subtree, and where it starts in the postorder that takes siblings as `sequence` lists them. */
export function placeSubtrees(parent: Ints, n: i32, sequence: Ints, sizes: Ints, start: Ints, taken: Ints): void {
  for (let j = 0; j < n; j++) sizes[j] = 1;
  sumSubtrees(parent, n, sizes);
  taken.fill(0, n + 1);
  for (let t = 0; t < n; t++) {
    const j = sequence[t];
    start[j] = taken[parent[j] + 1];
    taken[parent[j] + 1] += sizes[j];
  }
  for (let j = n - 1; j >= 0; j--) if (parent[j] >= 0) start[j] += start[parent[j]];
}

export function startCounts(record: usize): void {
  const elimination = changetype<Elimination>(record);
  const n = elimination.n;
  const ancestor = elimination.array(ANCESTOR);
  const start = elimination.array(START);
  const postorder = elimination.array(POSTORDER);
  const sizes = elimination.counts;
  for (let j = 0; j < n; j++) ancestor[j] = j;
  placeSubtrees(elimination.parent, n, ancestor, sizes, start, postorder);
  for (let j = 0; j < n; j++) postorder[start[j] + sizes[j] - 1] = j;
  elimination.counts.fill(0, n);
  elimination.array(LAST_VISIT).fill(-1, n);
}

/**
 * Gilbert, Ng and Peyton, "An efficient algorithm to compute row and column counts for sparse Cholesky factorization",
 * 1994. A row of L is a subtree. It adds 1 at each of its leaves, and takes 1 away where two leaves' paths meet and
 * above its root, so that the sum over a column's descendants counts the rows that reach it.
 */
export function countColumns(record: usize, first: i32, end: i32): void {
  const elimination = changetype<Elimination>(record);
  const indices = elimination.indices;
  const change = elimination.counts;
  const columnOf = elimination.array(COLUMN_OF);
  const ancestor = elimination.array(ANCESTOR);
  const postorder = elimination.array(POSTORDER);
  const lastVisit = elimination.array(LAST_VISIT);
  for (let visit = first; visit < end; visit++) {
    const j = postorder[visit];
    const row = elimination.rowOf[j];
    const start = elimination.array(START)[j];
    let leaves = <i32>(start == visit);
    for (let p = elimination.indptr[row], last = elimination.indptr[row + 1]; p < last; p++) {
      const i = columnOf[indices[p]];
      const previous = lastVisit[i];
      lastVisit[i] = visit;
      if (<i32>(i <= j) | <i32>(previous >= start)) continue;
      leaves++;
      if (previous < 0) continue;
      let meeting = postorder[previous];
      for (let above = ancestor[meeting]; above != meeting; above = ancestor[meeting]) {
        ancestor[meeting] = ancestor[above];
        meeting = ancestor[above];
      }
      change[meeting]--;
    }
    change[j] += leaves;
    const parent = elimination.parent[j];
    if (parent < 0) continue;
    change[parent]--;
    ancestor[j] = parent;
  }
}

/** Writes the entries of L, the flops of computing it, and its longest column. */
export function finishCounts(record: usize, totals: usize): void {
  const elimination = changetype<Elimination>(record);
  sumSubtrees(elimination.parent, elimination.n, elimination.counts);
  let entries: f64 = 0;
  let flops: f64 = 0;
  let longest = 0;
  for (let j = 0; j < elimination.n; j++) {
    const count = elimination.counts[j];
    entries += <f64>count;
    flops += <f64>count * <f64>count;
    longest = max(longest, count);
  }
  doubles(totals)[0] = entries;
  doubles(totals)[1] = flops;
  doubles(totals)[2] = <f64>longest;
}
