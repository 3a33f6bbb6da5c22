// Aᵀ·B along contiguous columns, which needs no packing.
import { at, entry, getF64, setF64 } from "../memory";
import { addProduct, laneSum } from "../simd";

/** Doubles of the narrower matrix that stay in the first cache while the other passes. */
const RESIDENT: i32 = 4096;

/** C += alpha·Aᵀ·B for an m×n matrix C. A symmetric C costs half. */
export function innerProducts(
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
  isSymmetric: bool,
): void {
  const most = max(512, (RESIDENT / n) & ~7);
  for (let level = 0; level < k; level += most) {
    const depth = min(most, k - level);
    for (let i = 0; i < m; i += 4) {
      const x = entry(a, lda, level, i);
      const rows = min(4, m - i);
      let j = isSymmetric ? i : 0;
      for (; j + 2 <= n; j += 2) {
        fourByTwo(depth, alpha, x, lda, rows, entry(b, ldb, level, j), ldb, entry(c, ldc, i, j), ldc);
      }
      if (j < n) fourByTwo(depth, alpha, x, lda, rows, entry(b, ldb, level, j), 0, entry(c, ldc, i, j), 0);
    }
  }
  if (!isSymmetric) return;
  for (let j = 0; j < n; j++) {
    for (let i = j + 1; i < n; i++) setF64(entry(c, ldc, 0, j), i, getF64(entry(c, ldc, 0, i), j));
  }
}

/** Missing columns repeat the last one, and their sums are dropped. With ldb = 0, B has one column. */
function fourByTwo(
  depth: i32,
  alpha: f64,
  a0: usize,
  lda: i32,
  rows: i32,
  b0: usize,
  ldb: i32,
  c: usize,
  ldc: i32,
): void {
  const a1 = rows > 1 ? at(a0, lda) : a0;
  const a2 = rows > 2 ? at(a1, lda) : a1;
  const a3 = rows > 3 ? at(a2, lda) : a2;
  const b1 = at(b0, ldb);
  let s0 = f64x2.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  let t0 = s0;
  let t1 = s0;
  let t2 = s0;
  let t3 = s0;
  const end = at(0, depth & ~1);
  if (end) {
    let i: usize = 0;
    do {
      const left = v128.load(b0 + i);
      const right = v128.load(b1 + i);
      let x = v128.load(a0 + i);
      s0 = addProduct(s0, x, left);
      t0 = addProduct(t0, x, right);
      x = v128.load(a1 + i);
      s1 = addProduct(s1, x, left);
      t1 = addProduct(t1, x, right);
      x = v128.load(a2 + i);
      s2 = addProduct(s2, x, left);
      t2 = addProduct(t2, x, right);
      x = v128.load(a3 + i);
      s3 = addProduct(s3, x, left);
      t3 = addProduct(t3, x, right);
      i += 16;
    } while (i < end);
  }
  addSums(c, rows, alpha, s0, s1, s2, s3);
  if (ldb) addSums(at(c, ldc), rows, alpha, t0, t1, t2, t3);
  if (!(depth & 1)) return;
  for (let i = 0; i < rows; i++) {
    const x = alpha * getF64(entry(a0, lda, 0, i), depth - 1);
    setF64(c, i, getF64(c, i) + x * load<f64>(b0 + end));
    if (ldb) setF64(c, ldc + i, getF64(c, ldc + i) + x * load<f64>(b1 + end));
  }
}

// @inline
function addSums(c: usize, rows: i32, alpha: f64, s0: v128, s1: v128, s2: v128, s3: v128): void {
  setF64(c, 0, getF64(c, 0) + alpha * laneSum(s0));
  if (rows > 1) setF64(c, 1, getF64(c, 1) + alpha * laneSum(s1));
  if (rows > 2) setF64(c, 2, getF64(c, 2) + alpha * laneSum(s2));
  if (rows > 3) setF64(c, 3, getF64(c, 3) + alpha * laneSum(s3));
}
