// The cache blocking of the matrix product: panels of A are packed into strips, each one tile high.
import { at, entry, getF64, setF64 } from "../memory";
import { packingArea } from "../scratch";
import { gather } from "../simd";
import { tile4x4, tile8x2 } from "./tiles";

/** Room for one tile, at the start of the packing area. */
const SPARE_DOUBLES: i32 = 32;
const PACKED_DOUBLES: i32 = 256_000;
/** Columns of B that every strip of a panel meets before the next ones are fetched. */
const GROUP: i32 = 24;
/** Unpacked, A is read as this many streams, which the processor can still fetch ahead. */
const STREAMS: i32 = 16;

let tileRows: i32 = 0;
let tileCols: i32 = 0;
let panelRows: i32 = 0;
let panelDepth: i32 = 0;

/** Sets this thread's shapes, which runtime/profile.ts has checked. */
export function useTiles(rowsInTile: i32, colsInTile: i32, rowsInPanel: i32, depth: i32): void {
  tileRows = rowsInTile;
  tileCols = colsInTile;
  panelRows = rowsInPanel;
  panelDepth = depth;
}

/** C = alpha·op(A)·op(B), plus C if `keep`. */
export function multiplyPacked(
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
  keep: bool,
  c: usize,
  ldc: i32,
): void {
  const packedA = at(packingArea(), SPARE_DOUBLES);
  const packedB = at(packedA, panelRows * panelDepth);
  const levels = (k + panelDepth - 1) / panelDepth;
  const mostDepth = (k + levels - 1) / levels;
  const mostCols = transposeB ? (PACKED_DOUBLES / panelDepth - panelRows) & ~15 : n;
  for (let col = 0; col < n; col += mostCols) {
    const cols = min(mostCols, n - col);
    for (let level = 0; level < k; level += mostDepth) {
      const depth = min(mostDepth, k - level);
      const right = transposeB ? packedB : entry(b, ldb, level, col);
      const ld = transposeB ? depth : ldb;
      if (transposeB) transpose(depth, cols, entry(b, ldb, col, level), ldb, packedB, depth);
      for (let row = 0; row < m; row += panelRows) {
        const rows = min(panelRows, m - row);
        pack(transposeA, rows, depth, transposeA ? entry(a, lda, level, row) : entry(a, lda, row, level), lda, packedA);
        for (let j = 0; j < cols; j += GROUP) {
          for (let i = 0; i < rows; i += tileRows) {
            const strip = at(packedA, i * depth);
            const corner = entry(c, ldc, row + i, col + j);
            const width = min(GROUP, cols - j);
            const adds = keep || level > 0;
            multiplyStrip(
              rows - i,
              width,
              depth,
              alpha,
              strip,
              tileRows,
              entry(right, ld, 0, j),
              ld,
              adds,
              corner,
              ldc,
            );
          }
        }
      }
    }
  }
}

/** C = alpha·A·B, plus C if `keep`, reading A where it lies. */
export function multiplyUnpacked(
  m: i32,
  n: i32,
  k: i32,
  alpha: f64,
  a: usize,
  lda: i32,
  b: usize,
  ldb: i32,
  keep: bool,
  c: usize,
  ldc: i32,
): void {
  const whole = m - (m % tileRows);
  for (let row = 0; row < whole; row += 1536) {
    for (let level = 0; level < k; level += STREAMS) {
      const depth = min(STREAMS, k - level);
      const adds = keep || level > 0;
      for (let i = row, end = min(whole, row + 1536); i < end; i += tileRows) {
        multiplyStrip(tileRows, n, depth, alpha, entry(a, lda, i, level), lda, at(b, level), ldb, adds, at(c, i), ldc);
      }
    }
  }
  if (whole < m)
    multiplyPacked(false, false, m - whole, n, k, alpha, at(a, whole), lda, b, ldb, keep, at(c, whole), ldc);
}

/** One row of tiles. Where fewer than a tile's rows remain, the tile is made aside and its top copied. */
function multiplyStrip(
  rows: i32,
  cols: i32,
  depth: i32,
  alpha: f64,
  a: usize,
  lda: i32,
  b: usize,
  ldb: i32,
  keep: bool,
  c: usize,
  ldc: i32,
): void {
  const isWhole = rows >= tileRows;
  const step = at(0, lda);
  const ld = isWhole ? ldc : tileRows;
  const adds = isWhole && keep;
  for (let j = 0; j < cols; j += tileCols) {
    const right = entry(b, ldb, 0, j);
    const target = isWhole ? entry(c, ldc, 0, j) : packingArea();
    if (tileRows == 8) tile8x2(depth, alpha, a, step, right, j + 1 < cols ? at(0, ldb) : 0, adds, target, ld);
    else tile4x4(depth, alpha, a, step, right, ldb, cols - j, adds, target, ld);
    if (isWhole) continue;
    for (let q = 0; q < min(tileCols, cols - j); q++) {
      const column = entry(c, ldc, 0, j + q);
      for (let p = 0; p < rows; p++) setF64(column, p, getF64(target, q * ld + p) + (keep ? getF64(column, p) : 0));
    }
  }
}

/** Copies a panel of op(A) into strips, filling the last with zeros. */
function pack(transposeA: bool, rows: i32, depth: i32, a: usize, lda: i32, target: usize): void {
  const height = tileRows;
  const whole = rows - (rows % height);
  if (transposeA) {
    for (let i = 0; i < whole; i += height)
      transpose(height, depth, entry(a, lda, 0, i), lda, at(target, i * depth), height);
  } else packStrips(whole, depth, a, lda, target);
  if (whole == rows) return;
  const last = at(target, whole * depth);
  memory.fill(last, 0, at(0, height * depth));
  if (transposeA) transpose(rows - whole, depth, entry(a, lda, 0, whole), lda, last, height);
  else {
    for (let t = 0; t < depth; t++) {
      for (let i = whole; i < rows; i++) setF64(last, t * height + i - whole, getF64(entry(a, lda, 0, t), i));
    }
  }
}

/** Exported from the module so that it stays a short call of its own, which V8 soon optimizes. */
export function packStrips(rows: i32, depth: i32, a: usize, lda: i32, target: usize): void {
  const height = at(0, tileRows);
  const apart = height * <usize>depth;
  for (let t = 0; t < depth; t++, a = at(a, lda), target += height) {
    for (let from = a, to = target, end = at(a, rows); from < end; from += height, to += apart) {
      v128.store(to, v128.load(from));
      v128.store(to, v128.load(from, 16), 16);
      if (height == 32) continue;
      v128.store(to, v128.load(from, 32), 32);
      v128.store(to, v128.load(from, 48), 48);
    }
  }
}

/** B = Aᵀ for an m×n matrix B. */
export function transpose(m: i32, n: i32, a: usize, lda: i32, b: usize, ldb: i32): void {
  const next = at(0, lda);
  const step = at(0, ldb);
  let i = 0;
  for (; i + 4 <= m; i += 4) {
    for (let from = entry(a, lda, 0, i), to = at(b, i), end = at(from, n); from < end; from += 8, to += step) {
      v128.store(to, gather(from, from + next));
      v128.store(to, gather(from + 2 * next, from + 3 * next), 16);
    }
  }
  for (; i < m; i++) {
    for (let from = entry(a, lda, 0, i), to = at(b, i), end = at(from, n); from < end; from += 8, to += step) {
      store<f64>(to, load<f64>(from));
    }
  }
}
