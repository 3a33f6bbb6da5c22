// Householder reflectors I − tau·v·vᵀ. The first entry of v is one, and its place holds something else.
import { gemm } from "../gemm";
import { gemv, gemvTransposed } from "../gemv";
import { axpy, dot, scale } from "../level1";
import { at, entry, getF64, setF64 } from "../memory";
import { WORK_DOUBLES, workArea } from "../scratch";

/** 2⁶⁰⁰ lifts any double's square clear of underflow. */
const LIFT: f64 = 4.149515568880993e180;

/** The length of x, whose entries may be tiny but not huge. */
export function vectorLength(n: i32, x: usize): f64 {
  const square = dot(n, x, x);
  if (square > 1e-270) return sqrt(square);
  let lifted: f64 = 0;
  for (let i = 0; i < n; i++) lifted += getF64(x, i) * LIFT * (getF64(x, i) * LIFT);
  return sqrt(lifted) / LIFT;
}

/** Turns x into its image's one entry, followed by the rest of v, and returns tau. */
export function makeReflector(n: i32, x: usize): f64 {
  const rest = n > 1 ? vectorLength(n - 1, at(x, 1)) : 0.0;
  if (rest == 0) return 0;
  const pivot = getF64(x, 0);
  const size = max(abs(pivot), rest);
  if (size < 1e-135) {
    scale(n, LIFT, x, x);
    const tau = makeReflector(n, x);
    setF64(x, 0, getF64(x, 0) / LIFT);
    return tau;
  }
  const image = -copysign(sqrt(pivot * pivot + rest * rest), pivot);
  scale(n - 1, 1 / (pivot - image), at(x, 1), at(x, 1));
  setF64(x, 0, image);
  return (image - pivot) / image;
}

/** Reflects the columns of the m×n matrix C. */
export function reflectColumns(m: i32, n: i32, v: usize, tau: f64, c: usize, ldc: i32): void {
  if (tau == 0) return;
  for (let j = 0; j < n; j++) {
    const column = entry(c, ldc, 0, j);
    const share = tau * (getF64(column, 0) + dot(m - 1, at(v, 1), at(column, 1)));
    setF64(column, 0, getF64(column, 0) - share);
    axpy(m - 1, -share, at(v, 1), at(column, 1));
  }
}

/** QR of an m×n panel, a column at a time. R and the reflectors overwrite it. */
export function reflectPanel(m: i32, n: i32, a: usize, lda: i32, taus: usize): void {
  for (let j = 0; j < min(m, n); j++) {
    const v = entry(a, lda, j, j);
    setF64(taus, j, makeReflector(m - j, v));
    reflectColumns(m - j, n - j - 1, v, getF64(taus, j), at(v, lda), lda);
  }
}

/** Writes k stored reflectors' product as I − V·T·Vᵀ (Schreiber and Van Loan, 1989), with V m×k and T k×k in full. */
export function compactReflectors(m: i32, k: i32, a: usize, lda: i32, taus: usize, v: usize, t: usize): void {
  for (let j = 0; j < k; j++) {
    const column = entry(v, m, 0, j);
    scale(j, 0, column, column);
    setF64(column, j, 1);
    scale(m - j - 1, 1, entry(a, lda, j + 1, j), at(column, j + 1));
  }
  const overlaps = workArea();
  if (k > 8) gemm(true, false, k, k, m, 1, v, m, v, m, 0, overlaps, k);
  else scale(k * k, 0, overlaps, overlaps);
  scale(k * k, 0, t, t);
  for (let j = 0; j < k; j++) {
    if (k <= 8) gemvTransposed(m, j, 1, v, m, entry(v, m, 0, j), entry(overlaps, k, 0, j));
    gemv(j, j, -getF64(taus, j), t, k, entry(overlaps, k, 0, j), 1, entry(t, k, 0, j));
    setF64(entry(t, k, j, j), 0, getF64(taus, j));
  }
}

/** Multiplies `width` of the m×n matrix C's columns by I − V·T·Vᵀ, or by its transpose. */
export function reflectChunk(
  chunk: i32,
  width: i32,
  transpose: i32,
  m: i32,
  n: i32,
  k: i32,
  v: usize,
  t: usize,
  c: usize,
  ldc: i32,
): void {
  const shares = workArea();
  const weighted = at(shares, WORK_DOUBLES / 2);
  const most = WORK_DOUBLES / (2 * k);
  for (let first = chunk * width, end = min(n, first + width); first < end; first += most) {
    const cols = min(most, end - first);
    const part = entry(c, ldc, 0, first);
    gemm(true, false, k, cols, m, 1, v, m, part, ldc, 0, shares, k);
    gemm(transpose != 0, false, k, cols, k, 1, t, k, shares, k, 0, weighted, k);
    gemm(false, false, m, cols, k, -1, v, m, weighted, k, 1, part, ldc);
  }
}

/** Multiplies one vector by the product of k stored reflectors, or by its transpose. */
export function reflectVector(transpose: bool, m: i32, k: i32, a: usize, lda: i32, taus: usize, x: usize): void {
  for (let step = 0; step < k; step++) {
    const j = transpose ? step : k - 1 - step;
    reflectColumns(m - j, 1, entry(a, lda, j, j), getF64(taus, j), at(x, j), m);
  }
}
