// Operations on blocks of long vectors. Each call handles one chunk: `size` of the `rows` rows, the last one fewer.
import { gemm } from "./gemm";
import { mix, word } from "./hash";
import { dot, scale } from "./level1";
import { at, entry, getF64, setF64 } from "./memory";
import { WORK_DOUBLES, workArea } from "./scratch";
import { addProduct } from "./simd";

/** A BLAS skips its packing for a product this small, which makes a narrow Gram matrix about a third quicker. */
const NARROW_GRAM: i32 = 960;
const GRAM_PANEL: i32 = 1024;

/** This chunk's share of Xᵀ·Y, written `stride` doubles after the previous chunk's. */
export function gramChunk(
  chunk: i32,
  size: i32,
  rows: i32,
  ld: i32,
  x: usize,
  p: i32,
  y: usize,
  q: i32,
  shares: usize,
  stride: i32,
): void {
  const first = chunk * size;
  const share = entry(shares, stride, 0, chunk);
  const end = min(rows, first + size);
  const panel = q > 1 && p > q && p * q <= NARROW_GRAM ? GRAM_PANEL : size;
  // A process without rows still writes its share, which is zero.
  for (let row = first; row == first || row < end; row += panel) {
    gemm(true, false, p, q, min(panel, end - row), 1, at(x, row), ld, at(y, row), ld, row == first ? 0 : 1, share, p);
  }
}

/** This chunk's share of the inner products of matching columns. */
export function dotsChunk(
  chunk: i32,
  size: i32,
  rows: i32,
  ld: i32,
  x: usize,
  y: usize,
  cols: i32,
  shares: usize,
  stride: i32,
): void {
  const first = chunk * size;
  const share = entry(shares, stride, 0, chunk);
  for (let j = 0; j < cols; j++) {
    setF64(share, j, dot(min(size, rows - first), entry(x, ld, first, j), entry(y, ld, first, j)));
  }
}

/** Y = alpha·X·C + beta·Y for a p×q matrix C. */
export function multiplyChunk(
  chunk: i32,
  size: i32,
  rows: i32,
  ld: i32,
  alpha: f64,
  x: usize,
  p: i32,
  c: usize,
  ldc: i32,
  beta: f64,
  y: usize,
  q: i32,
): void {
  const first = chunk * size;
  gemm(false, false, min(size, rows - first), q, p, alpha, at(x, first), ld, c, ldc, beta, at(y, first), ld);
}

/** Y = X·C where Y may overlap X: a panel of rows at a time goes through the work area. */
export function transformChunk(
  chunk: i32,
  size: i32,
  rows: i32,
  ld: i32,
  x: usize,
  p: i32,
  c: usize,
  y: usize,
  q: i32,
): void {
  const end = min(rows, (chunk + 1) * size);
  const panel = min(512, WORK_DOUBLES / q);
  for (let first = chunk * size; first < end; first += panel) {
    const count = min(panel, end - first);
    gemm(false, false, count, q, p, 1, at(x, first), ld, c, p, 0, workArea(), count);
    for (let j = 0; j < q; j++) scale(count, 1, entry(workArea(), count, 0, j), entry(y, ld, first, j));
  }
}

/** out = a·x + b·y + c·z on one column, where `out` may be any of the three. The row count is even. */
export function combineChunk(
  chunk: i32,
  size: i32,
  rows: i32,
  out: usize,
  a: f64,
  x: usize,
  b: f64,
  y: usize,
  c: f64,
  z: usize,
): void {
  const first = chunk * size;
  const count = min(size, rows - first);
  if (b == 0 && c == 0) {
    scale(count, a, at(x, first), at(out, first));
    return;
  }
  const fa = f64x2.splat(a);
  const fb = f64x2.splat(b);
  const fc = f64x2.splat(c);
  for (let i = at(0, first), end = at(i, count); i < end; i += 16) {
    const sum = addProduct(f64x2.mul(fa, v128.load(x + i)), fb, v128.load(y + i));
    v128.store(out + i, c == 0 ? sum : addProduct(sum, fc, v128.load(z + i)));
  }
}

/** out = x ∘ y, entry by entry, on one column. The row count is even. */
export function entrywiseChunk(chunk: i32, size: i32, rows: i32, out: usize, x: usize, y: usize): void {
  for (let i = at(0, chunk * size), end = at(0, min(rows, (chunk + 1) * size)); i < end; i += 16) {
    v128.store(out + i, f64x2.mul(v128.load(x + i), v128.load(y + i)));
  }
}

/** Writes the zeros between the end of one column and the start of the next. */
export function padChunk(column: i32, x: usize, rows: i32, ld: i32): void {
  for (let i = rows; i < ld; i++) store<f64>(entry(x, ld, i, column), 0);
}

/** Uniform entries in (−1, 1). Each depends on its key and global row alone, not on who computes it. */
export function randomChunk(chunk: i32, size: i32, rows: i32, out: usize, firstRow: f64, seed: f64, draw: f64): void {
  const key = mix(mix(<u64>seed + 1) + <u64>draw);
  for (let i = chunk * size, end = min(rows, i + size); i < end; i++) {
    const bits = mix(key + (<u64>firstRow + <u64>i) * word(0x9e3779b9, 0x7f4a7c15));
    setF64(out, i, (<f64>(<i64>bits >> 12) + 0.5) / 2251799813685248.0);
  }
}

/** Adds the chunks' shares in order, leaving the total in the first. */
export function addShares(shares: usize, length: i32, chunks: i32): void {
  for (let chunk = 1; chunk < chunks; chunk++) {
    const share = entry(shares, length, 0, chunk);
    for (let i = 0; i < length; i++) setF64(shares, i, getF64(shares, i) + getF64(share, i));
  }
}
