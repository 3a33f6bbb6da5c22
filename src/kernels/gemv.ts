// A dense matrix times one vector. Four columns go through at a time, so the vector is read a quarter as often.
import { axpy, dot } from "./level1";
import { at, entry, getF64, setF64 } from "./memory";
import { addProduct, laneSum } from "./simd";

/** y += alpha·A·x for an m×n matrix A. The entries of x lie `stride` apart. */
export function gemv(m: i32, n: i32, alpha: f64, a: usize, lda: i32, x: usize, stride: i32, y: usize): void {
  const paired = m & ~1;
  const end = (<usize>paired) << 3;
  let j = 0;
  for (; j + 4 <= n; j += 4) {
    const a0 = entry(a, lda, 0, j);
    const a1 = at(a0, lda);
    const a2 = at(a1, lda);
    const a3 = at(a2, lda);
    const x0 = f64x2.splat(alpha * getF64(x, j * stride));
    const x1 = f64x2.splat(alpha * getF64(x, (j + 1) * stride));
    const x2 = f64x2.splat(alpha * getF64(x, (j + 2) * stride));
    const x3 = f64x2.splat(alpha * getF64(x, (j + 3) * stride));
    for (let i: usize = 0; i < end; i += 16) {
      const left = addProduct(f64x2.mul(x0, v128.load(a0 + i)), x1, v128.load(a1 + i));
      const right = addProduct(f64x2.mul(x2, v128.load(a2 + i)), x3, v128.load(a3 + i));
      v128.store(y + i, f64x2.add(v128.load(y + i), f64x2.add(left, right)));
    }
    if (paired < m) {
      const left = addProduct(f64x2.mul(x0, v128.load64_zero(a0 + end)), x1, v128.load64_zero(a1 + end));
      const right = addProduct(f64x2.mul(x2, v128.load64_zero(a2 + end)), x3, v128.load64_zero(a3 + end));
      setF64(y, paired, getF64(y, paired) + f64x2.extract_lane(f64x2.add(left, right), 0));
    }
  }
  for (; j < n; j++) axpy(m, alpha * getF64(x, j * stride), entry(a, lda, 0, j), y);
}

/** y += alpha·Aᵀ·x for an m×n matrix A. */
export function gemvTransposed(m: i32, n: i32, alpha: f64, a: usize, lda: i32, x: usize, y: usize): void {
  const paired = m & ~1;
  const end = (<usize>paired) << 3;
  let j = 0;
  for (; j + 4 <= n; j += 4) {
    const a0 = entry(a, lda, 0, j);
    const a1 = at(a0, lda);
    const a2 = at(a1, lda);
    const a3 = at(a2, lda);
    let s0 = f64x2.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    for (let i: usize = 0; i < end; i += 16) {
      const v = v128.load(x + i);
      s0 = addProduct(s0, v, v128.load(a0 + i));
      s1 = addProduct(s1, v, v128.load(a1 + i));
      s2 = addProduct(s2, v, v128.load(a2 + i));
      s3 = addProduct(s3, v, v128.load(a3 + i));
    }
    if (paired < m) {
      const v = v128.load64_zero(x + end);
      s0 = addProduct(s0, v, v128.load64_zero(a0 + end));
      s1 = addProduct(s1, v, v128.load64_zero(a1 + end));
      s2 = addProduct(s2, v, v128.load64_zero(a2 + end));
      s3 = addProduct(s3, v, v128.load64_zero(a3 + end));
    }
    setF64(y, j, getF64(y, j) + alpha * laneSum(s0));
    setF64(y, j + 1, getF64(y, j + 1) + alpha * laneSum(s1));
    setF64(y, j + 2, getF64(y, j + 2) + alpha * laneSum(s2));
    setF64(y, j + 3, getF64(y, j + 3) + alpha * laneSum(s3));
  }
  for (; j < n; j++) setF64(y, j, getF64(y, j) + alpha * dot(m, entry(a, lda, 0, j), x));
}
