// Whole-matrix operations: the product cut into chunks, and copies.
import { gemm } from "../gemm";
import { scale } from "../level1";
import { entry } from "../memory";
import { transpose } from "./panels";

/** One `height`×`width` tile of `gemm`'s result. */
export function gemmChunk(
  chunk: i32,
  height: i32,
  width: i32,
  transposeA: i32,
  transposeB: i32,
  m: i32,
  n: i32,
  k: i32,
  alpha: f64,
  a: usize,
  lda: i32,
  b: usize,
  ldb: i32,
  beta: f64,
  c: usize,
  ldc: i32,
): void {
  const down = (m + height - 1) / height;
  const row = (chunk % down) * height;
  const col = (chunk / down) * width;
  const rows = min(height, m - row);
  const cols = min(width, n - col);
  a = transposeA ? entry(a, lda, 0, row) : entry(a, lda, row, 0);
  b = transposeB ? entry(b, ldb, col, 0) : entry(b, ldb, 0, col);
  gemm(transposeA != 0, transposeB != 0, rows, cols, k, alpha, a, lda, b, ldb, beta, entry(c, ldc, row, col), ldc);
}

/** B = factor·A for m×n matrices. */
export function copyMatrix(m: i32, n: i32, factor: f64, a: usize, lda: i32, b: usize, ldb: i32): void {
  for (let j = 0; j < n; j++) scale(m, factor, entry(a, lda, 0, j), entry(b, ldb, 0, j));
}

/** B = factor·Aᵀ for an m×n matrix B. */
export function copyTransposed(m: i32, n: i32, factor: f64, a: usize, lda: i32, b: usize, ldb: i32): void {
  for (let first = 0; first < n; first += 256) {
    transpose(m, min(256, n - first), entry(a, lda, first, 0), lda, entry(b, ldb, 0, first), ldb);
  }
  copyMatrix(m, n, factor, b, ldb, b, ldb);
}
