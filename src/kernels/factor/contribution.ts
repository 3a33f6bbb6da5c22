// A front's contribution to its parent: the lower triangle of a Schur complement, as blocks of columns that each start
// at their own diagonal. The parent's row for each of its rows follows.
import { doubles, Ints, ints } from "../arrays";
import { gemm } from "../gemm";
import { scale } from "../level1";
import { at, entry } from "../memory";
import { workArea } from "../scratch";
import { Workspace } from "./records";

export const BLOCK: i32 = 128;
/** Pivots in one product, so that their part of L·D fits in the work area. */
const DEPTH: i32 = 1024;

/** Doubles before the block that starts at column `first`. */
// @inline
function blockOffset(order: i32, first: i32): f64 {
  return <f64>first * (<f64>order - 0.5 * <f64>(first - BLOCK));
}

// @inline
function triangleBytes(order: i32): f64 {
  const last = order & (BLOCK - 1);
  return 8 * (blockOffset(order, order - last) + <f64>(last * last));
}

export function contributionBytes(order: i32): f64 {
  return triangleBytes(order) + <f64>(4 * ((order + 1) & ~1));
}

// @inline
export function parentRows(contribution: usize, order: i32): Ints {
  return ints(contribution + <usize>triangleBytes(order));
}

/** Where row 0 of a column would be. Only the rows from its diagonal down may be touched. */
// @inline
export function contributionColumn(contribution: usize, order: i32, column: i32): usize {
  const first = column & ~(BLOCK - 1);
  const before = <usize>first * <usize>(order - ((first - BLOCK) >> 1));
  return entry(contribution + (before << 3), order - first, -first, column - first);
}

/** Writes −L·D·Lᵀ into one block of the front's contribution. */
export function formSchurBlock(work: Workspace, first: i32): void {
  const size = work.size;
  const order = size - work.summed;
  const height = order - first;
  const width = min(BLOCK, height);
  const block = at(contributionColumn(work.front.contribution, order, first), first);
  const rows = at(work.panel, work.summed + first);
  if (work.pivots == 0) scale(height * width, 0, block, block);
  for (let pivot = 0; pivot < work.pivots; pivot += DEPTH) {
    const depth = min(DEPTH, work.pivots - pivot);
    for (let j = 0; j < depth; j++) multiplyByD(work, rows, width, pivot + j, at(workArea(), j * width));
    const left = entry(rows, size, 0, pivot);
    gemm(false, true, height, width, depth, -1, left, size, workArea(), width, pivot == 0 ? 0 : 1, block, height);
  }
}

/** `count` rows of column j of L·D. */
function multiplyByD(work: Workspace, rows: usize, count: i32, j: i32, target: usize): void {
  scale(count, work.diagonal[j], entry(rows, work.size, 0, j), target);
  const partner = work.coupling[j] != 0 ? j + 1 : j > 0 && work.coupling[j - 1] != 0 ? j - 1 : j;
  if (partner == j) return;
  const coupling = work.coupling[min(j, partner)];
  const other = doubles(entry(rows, work.size, 0, partner));
  const result = doubles(target);
  for (let i = 0; i < count; i++) result[i] += coupling * other[i];
}
