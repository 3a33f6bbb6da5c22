// The steps of blocked Cholesky, LU and QR with a lookahead of one panel (Dongarra and others, Accelerating Numerical
// Dense Linear Algebra Calculations with GPUs). The columns before `done` are factored. Each chunk applies the last
// finished panel to one later panel, and chunk 0 goes on to factor its own while the other threads still update.
import { gemm } from "../gemm";
import { gemv } from "../gemv";
import { scale } from "../level1";
import { at, entry, getF64, getI32, setF64, setI32 } from "../memory";
import { compactReflectors, reflectChunk, reflectPanel } from "./householder";
import { halve, solveFromLeft } from "./triangular";

/** Works on the lower triangle. A pivot that is not positive leaves NaN on the diagonal from there on. */
export function choleskyStep(chunk: i32, done: i32, width: i32, m: i32, n: i32, a: usize, lda: i32): void {
  const first = done + chunk * width;
  const cols = min(width, n - first);
  const panel = entry(a, lda, first, first);
  const left = entry(a, lda, first, done - width);
  if (done > 0) gemm(false, true, m - first, cols, width, -1, left, lda, left, lda, 1, panel, lda);
  if (chunk == 0) choleskyPanel(m - first, cols, panel, lda);
}

function choleskyPanel(m: i32, n: i32, a: usize, lda: i32): void {
  if (n > 8) {
    const h = halve(n);
    choleskyPanel(m, h, a, lda);
    gemm(false, true, m - h, n - h, h, -1, at(a, h), lda, at(a, h), lda, 1, entry(a, lda, h, h), lda);
    choleskyPanel(m - h, n - h, entry(a, lda, h, h), lda);
    return;
  }
  for (let j = 0; j < n; j++) {
    const column = entry(a, lda, j, j);
    gemv(m - j, j, -1, at(a, j), lda, at(a, j), lda, column);
    scale(m - j, 1 / sqrt(getF64(column, 0)), column, column);
  }
}

/** Partial pivoting: row i changed places with row `swaps[i]`. Earlier panels are left for `swapRows`. */
export function luStep(chunk: i32, done: i32, width: i32, m: i32, n: i32, a: usize, lda: i32, swaps: usize): void {
  const first = done + chunk * width;
  const cols = min(width, n - first);
  if (done > 0) eliminate(m, done - width, min(done, m), first, cols, a, lda, swaps);
  if (chunk == 0 && first < m) luPanel(m, first, cols, a, lda, swaps);
}

/** Applies pivots `from` to `to` to the `cols` columns that start at `first`. */
function eliminate(m: i32, from: i32, to: i32, first: i32, cols: i32, a: usize, lda: i32, swaps: usize): void {
  const top = entry(a, lda, from, first);
  swapRows(from, to, cols, entry(a, lda, 0, first), lda, swaps);
  solveFromLeft(false, false, true, to - from, cols, entry(a, lda, from, from), lda, top, lda);
  gemm(false, false, m - to, cols, to - from, -1, entry(a, lda, to, from), lda, top, lda, 1, at(top, to - from), lda);
}

function luPanel(m: i32, first: i32, cols: i32, a: usize, lda: i32, swaps: usize): void {
  const column = entry(a, lda, 0, first);
  if (cols > 1) {
    const middle = min(first + (cols >> 1), m);
    const rest = first + cols - middle;
    luPanel(m, first, middle - first, a, lda, swaps);
    eliminate(m, first, middle, middle, rest, a, lda, swaps);
    if (middle == m) return;
    luPanel(m, middle, rest, a, lda, swaps);
    swapRows(middle, min(middle + rest, m), middle - first, column, lda, swaps);
    return;
  }
  let best = first;
  for (let i = first + 1; i < m; i++) if (abs(getF64(column, i)) > abs(getF64(column, best))) best = i;
  setI32(swaps, first, best);
  swapRows(first, first + 1, 1, column, lda, swaps);
  const pivot = getF64(column, first);
  if (pivot != 0) for (let i = first + 1; i < m; i++) setF64(column, i, getF64(column, i) / pivot);
}

export function swapRows(from: i32, to: i32, cols: i32, a: usize, lda: i32, swaps: usize): void {
  for (let j = 0; j < cols; j++, a = at(a, lda)) {
    for (let i = from; i < to; i++) {
      const other = getI32(swaps, i);
      const kept = getF64(a, i);
      setF64(a, i, getF64(a, other));
      setF64(a, other, kept);
    }
  }
}

/** `finished` holds T and then V for the last finished panel, and `next` receives them for the new one. */
export function qrStep(
  chunk: i32,
  done: i32,
  width: i32,
  m: i32,
  n: i32,
  a: usize,
  lda: i32,
  taus: usize,
  finished: usize,
  next: usize,
): void {
  const first = done + chunk * width;
  const cols = min(width, n - first);
  if (done > 0) {
    const top = done - width;
    const v = at(finished, width * width);
    reflectChunk(0, cols, 1, m - top, cols, min(width, m - top), v, finished, entry(a, lda, top, first), lda);
  }
  if (chunk > 0 || first >= m) return;
  const panel = entry(a, lda, first, first);
  reflectPanel(m - first, cols, panel, lda, at(taus, first));
  if (first + cols == n) return;
  compactReflectors(m - first, min(cols, m - first), panel, lda, at(taus, first), at(next, width * width), next);
}
