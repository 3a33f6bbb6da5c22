// The dense matrix product: the system's BLAS when there is one, or else packed tiles.
import { gemv, gemvTransposed } from "./gemv";
import { blasGemm, hasBlas } from "./host";
import { scale } from "./level1";
import { at, entry, getF64, setF64 } from "./memory";
import { packingArea } from "./scratch";
import { addProduct, broadcast, gather } from "./simd";

const PANEL_ROWS: i32 = 96;
const PANEL_DEPTH: i32 = 256;
const PANEL_COLS: i32 = 768;
/** Below this many multiplications, the call costs more than the BLAS saves. */
const BLAS_FROM: f64 = 8000;

/**
 * C = alpha·op(A)·op(B) + beta·C for an m×n matrix C, column-major, as in the BLAS. With beta = 0, C may hold anything.
 * The route depends on the shape alone, so the same call gives the same bits on any thread.
 */
export function gemm(
  transposeA: bool,
  transposeB: bool,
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
  if (m == 0 || n == 0) return;
  if (n > 1 && <f64>m * <f64>n * <f64>k >= BLAS_FROM && hasBlas()) {
    blasGemm(transposeA, transposeB, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc);
    return;
  }
  for (let j = 0; j < n; j++) scale(m, beta, entry(c, ldc, 0, j), entry(c, ldc, 0, j));
  if (n >= 4 || (transposeA && transposeB)) {
    multiplyPanels(transposeA, transposeB, m, n, k, alpha, a, lda, b, ldb, c, ldc);
    return;
  }
  for (let j = 0; j < n; j++) {
    const y = entry(c, ldc, 0, j);
    if (transposeA) gemvTransposed(k, m, alpha, a, lda, entry(b, ldb, 0, j), y);
    else if (transposeB) gemv(m, k, alpha, a, lda, at(b, j), ldb, y);
    else gemv(m, k, alpha, a, lda, entry(b, ldb, 0, j), 1, y);
  }
}

function multiplyPanels(
  transposeA: bool,
  transposeB: bool,
  m: i32,
  n: i32,
  k: i32,
  alpha: f64,
  a: usize,
  lda: i32,
  b: usize,
  ldb: i32,
  c: usize,
  ldc: i32,
): void {
  const spare = packingArea();
  const packedA = at(spare, 16);
  const packedB = at(packedA, PANEL_ROWS * PANEL_DEPTH);
  for (let col = 0; col < n; col += PANEL_COLS) {
    const cols = min(PANEL_COLS, n - col);
    for (let level = 0; level < k; level += PANEL_DEPTH) {
      const depth = min(PANEL_DEPTH, k - level);
      if (transposeB) pack(cols, depth, entry(b, ldb, col, level), 1, ldb, packedB);
      else pack(cols, depth, entry(b, ldb, level, col), ldb, 1, packedB);
      for (let row = 0; row < m; row += PANEL_ROWS) {
        const rows = min(PANEL_ROWS, m - row);
        if (transposeA) pack(rows, depth, entry(a, lda, level, row), lda, 1, packedA);
        else pack(rows, depth, entry(a, lda, row, level), 1, lda, packedA);
        multiplyPacked(rows, cols, depth, alpha, packedA, packedB, entry(c, ldc, row, col), ldc, spare);
      }
    }
  }
}

/** Copies `count` lines of `depth` entries into groups of four interleaved lines, filling the last with zeros. */
function pack(count: i32, depth: i32, source: usize, lineStride: i32, stride: i32, target: usize): void {
  const next = (<usize>lineStride) << 3;
  const step = (<usize>stride) << 3;
  for (let line = 0; line < count; line += 4) {
    let from = source + <usize>line * next;
    const end = at(target, 4 * depth);
    if (line + 4 > count) {
      for (; target < end; target += 32, from += step) {
        for (let i = 0; i < 4; i++) setF64(target, i, line + i < count ? load<f64>(from + <usize>i * next) : 0);
      }
    } else if (lineStride == 1) {
      for (; target < end; target += 32, from += step) {
        v128.store(target, v128.load(from));
        v128.store(target, v128.load(from, 16), 16);
      }
    } else {
      for (; target < end; target += 32, from += step) {
        v128.store(target, gather(from, from + next));
        v128.store(target, gather(from + 2 * next, from + 3 * next), 16);
      }
    }
  }
}

function multiplyPacked(
  rows: i32,
  cols: i32,
  depth: i32,
  alpha: f64,
  packedA: usize,
  packedB: usize,
  c: usize,
  ldc: i32,
  spare: usize,
): void {
  for (let j = 0; j < cols; j += 4) {
    for (let i = 0; i < rows; i += 4) {
      const a = at(packedA, i * depth);
      const b = at(packedB, j * depth);
      const corner = entry(c, ldc, i, j);
      if (i + 4 <= rows && j + 4 <= cols) {
        multiplyTile(depth, alpha, a, b, corner, ldc);
        continue;
      }
      for (let t = 0; t < 16; t++) setF64(spare, t, 0);
      multiplyTile(depth, alpha, a, b, spare, 4);
      for (let q = 0; q < min(4, cols - j); q++) {
        const column = entry(corner, ldc, 0, q);
        for (let p = 0; p < min(4, rows - i); p++) setF64(column, p, getF64(column, p) + getF64(spare, 4 * q + p));
      }
    }
  }
}

/** A 4×4 tile fills eight of the sixteen vector registers, leaving the rest for operands. */
function multiplyTile(depth: i32, alpha: f64, a: usize, b: usize, c: usize, ldc: i32): void {
  let top0 = f64x2.splat(0);
  let top1 = top0;
  let top2 = top0;
  let top3 = top0;
  let low0 = top0;
  let low1 = top0;
  let low2 = top0;
  let low3 = top0;
  for (const end = at(a, 4 * depth); a < end; a += 32, b += 32) {
    const top = v128.load(a);
    const low = v128.load(a, 16);
    let factor = broadcast(b);
    top0 = addProduct(top0, top, factor);
    low0 = addProduct(low0, low, factor);
    factor = v128.load64_splat(b, 8);
    top1 = addProduct(top1, top, factor);
    low1 = addProduct(low1, low, factor);
    factor = v128.load64_splat(b, 16);
    top2 = addProduct(top2, top, factor);
    low2 = addProduct(low2, low, factor);
    factor = v128.load64_splat(b, 24);
    top3 = addProduct(top3, top, factor);
    low3 = addProduct(low3, low, factor);
  }
  const weight = f64x2.splat(alpha);
  addColumn(c, weight, top0, low0);
  addColumn(entry(c, ldc, 0, 1), weight, top1, low1);
  addColumn(entry(c, ldc, 0, 2), weight, top2, low2);
  addColumn(entry(c, ldc, 0, 3), weight, top3, low3);
}

// @inline
function addColumn(column: usize, weight: v128, top: v128, low: v128): void {
  v128.store(column, addProduct(v128.load(column), weight, top));
  v128.store(column, addProduct(v128.load(column, 16), weight, low), 16);
}
