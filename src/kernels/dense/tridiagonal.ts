// The steps of reducing a symmetric matrix, kept in its lower triangle, to tridiagonal form.
import { gemm } from "../gemm";
import { gemv } from "../gemv";
import { axpy, dot, scale } from "../level1";
import { at, entry, getF64, setF64 } from "../memory";
import { workArea } from "../scratch";
import { addProduct, laneSum } from "../simd";
import { makeReflector, reflectColumns } from "./householder";

/** y = alpha·A·x. Each entry of A is read once and serves for its mirror image too. */
export function symmetricProduct(n: i32, alpha: f64, a: usize, lda: i32, x: usize, y: usize): void {
  scale(n, 0, y, y);
  if (n & 1) {
    setF64(y, 0, dot(n, a, x));
    axpy(n - 1, getF64(x, 0), at(a, 1), at(y, 1));
  }
  for (let j = n & 1; j < n; j += 2) addTwoColumns(n - j, entry(a, lda, j, j), lda, at(x, j), at(y, j));
  scale(n, alpha, y, y);
}

/** The share of the first two columns in a symmetric product of even order. */
export function addTwoColumns(n: i32, first: usize, lda: i32, x: usize, y: usize): void {
  const second = at(first, lda);
  const x0 = v128.load64_splat(x);
  const x1 = v128.load64_splat(x, 8);
  let s0 = f64x2.splat(0);
  let s1 = s0;
  for (let i: usize = 16, end = at(0, n); i < end; i += 16) {
    const a0 = v128.load(first + i);
    const a1 = v128.load(second + i);
    const v = v128.load(x + i);
    s0 = addProduct(s0, a0, v);
    s1 = addProduct(s1, a1, v);
    v128.store(y + i, addProduct(addProduct(v128.load(y + i), a0, x0), a1, x1));
  }
  const between = getF64(first, 1);
  setF64(y, 0, getF64(y, 0) + laneSum(s0) + getF64(first, 0) * getF64(x, 0) + between * getF64(x, 1));
  setF64(y, 1, getF64(y, 1) + laneSum(s1) + between * getF64(x, 0) + getF64(second, 1) * getF64(x, 1));
}

/** C −= X·Yᵀ on `width` columns of C's lower triangle, and on their diagonal block. X and Y are n×k. */
export function lowerUpdateChunk(
  chunk: i32,
  width: i32,
  n: i32,
  k: i32,
  x: usize,
  y: usize,
  ld: i32,
  c: usize,
  ldc: i32,
): void {
  // Tall and short panels alternate, so that each thread's run of chunks holds the same work.
  const panels = (n + width - 1) / width;
  const first = width * (chunk & 1 ? panels - 1 - (chunk >> 1) : chunk >> 1);
  const corner = entry(c, ldc, first, first);
  gemm(false, true, n - first, min(width, n - first), k, -1, at(x, first), ld, at(y, first), ld, 1, corner, ldc);
}

/**
 * Makes column `sweep` of a matrix with `band` subdiagonals tridiagonal, and chases the first column of the bulge
 * off the end. Each reflector goes to its own rows of `reflectors`, with tau in the place of its leading one.
 */
export function chaseBand(sweep: i32, n: i32, band: i32, a: usize, lda: i32, reflectors: usize): void {
  for (let col = sweep, row = sweep + 1; row < n; col = row, row += band) {
    const size = min(band, n - row);
    const column = entry(a, lda, row, col);
    const v = at(reflectors, row);
    const tau = makeReflector(size, column);
    scale(size, 1, column, v);
    setF64(v, 0, 1);
    scale(size - 1, 0, column, at(column, 1));
    reflectColumns(size, row - col - 1, v, tau, at(column, lda), lda);
    reflectBandBlock(size, min(band, n - row - size), v, tau, entry(a, lda, row, row), lda);
    setF64(v, 0, tau);
  }
}

/** Reflects a diagonal block from both sides, and the `below` rows under it from the right. */
export function reflectBandBlock(size: i32, below: i32, v: usize, tau: f64, a: usize, lda: i32): void {
  const w = workArea();
  symmetricProduct(size, tau, a, lda, v, w);
  axpy(size, -0.5 * tau * dot(size, w, v), v, w);
  scale(below, 0, w, at(w, size));
  gemv(below, size, tau, at(a, size), lda, v, 1, at(w, size));
  for (let j = 0; j < size; j++) {
    const column = entry(a, lda, j, j);
    axpy(size + below - j, -getF64(v, j), at(w, j), column);
    axpy(size - j, -getF64(w, j), at(v, j), column);
  }
}
