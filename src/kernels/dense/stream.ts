// Cholesky QR's whole trip over a matrix that lies outside the arena. It needs the BLAS, which does the copying.
import { gemm } from "../gemm";
import { blasCopy } from "../host";
import { scale } from "../level1";
import { at, entry, getF64, setF64 } from "../memory";
import { workArea } from "../scratch";
import { solveFromRight } from "./triangular";

/** A panel stays in the second cache, and its columns are long enough to be worth a call each. */
const PANEL_ENTRIES: i32 = 1 << 16;
const ROWS_AT_ONCE: i32 = 512;
/** In strips this narrow, a BLAS does not pack, and little of the lower triangle is computed. */
const STRIP: i32 = 8;

/**
 * On one of `chunks` runs of rows of the matrix at the address `from`: unless r is 0, X = X·R⁻¹ goes to the address `to`.
 * Then its share of XᵀX. The arena starts at the address `base`, and n is at most 256.
 */
export function streamChunk(
  chunk: i32,
  chunks: i32,
  rows: i32,
  n: i32,
  base: f64,
  from: f64,
  r: usize,
  to: f64,
  shares: usize,
): void {
  const size = ((rows + chunks - 1) / chunks + 7) & ~7;
  const most = max(ROWS_AT_ONCE, min(4096, PANEL_ENTRIES / n) & -ROWS_AT_ONCE);
  const ld = most + 8;
  const panel = workArea();
  const share = entry(shares, n * n, 0, chunk);
  scale(n * n, 0, share, share);
  for (let first = chunk * size, end = min(rows, first + size); first < end; first += most) {
    const count = min(most, end - first);
    for (let j = 0; j < n; j++) blasCopy(count, outside(from, rows, first, j), base + <f64>entry(panel, ld, 0, j));
    for (let row = 0; row < count; row += ROWS_AT_ONCE) {
      const m = min(ROWS_AT_ONCE, count - row);
      if (r) solveFromRight(false, m, n, r, n, at(panel, row), ld);
      addUpperGram(m, n, at(panel, row), ld, share);
    }
    for (let j = 0; r && j < n; j++) blasCopy(count, base + <f64>entry(panel, ld, 0, j), outside(to, rows, first, j));
  }
  for (let j = 0; j < n; j++) for (let i = j + 1; i < n; i++) setF64(share, i + j * n, getF64(share, j + i * n));
}

// @inline
function outside(address: f64, ld: i32, row: i32, col: i32): f64 {
  return address + 8 * (<f64>col * <f64>ld + <f64>row);
}

function addUpperGram(m: i32, n: i32, x: usize, ld: i32, gram: usize): void {
  const strip = n <= 128 ? STRIP : n;
  for (let j = 0; j < n; j += strip) {
    const cols = min(strip, n - j);
    gemm(true, false, j + cols, cols, m, 1, x, ld, entry(x, ld, 0, j), ld, 1, entry(gram, n, 0, j), n);
  }
}
