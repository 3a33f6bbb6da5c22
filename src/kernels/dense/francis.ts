// The double-shift QR step on a Hessenberg matrix (Golub and Van Loan, Matrix Computations, section 7.5).
import { at, entry, getF64, setF64 } from "../memory";
import { workArea } from "../scratch";
import { addProduct } from "../simd";
import { makeReflector } from "./householder";

/**
 * Chases the bulge that the shift polynomial's first column (x, y, z) starts, from row `first` to row `last`.
 * With Schur vectors Q, all of H is kept up; with Q = 0, only the active block is.
 */
export function francisStep(n: i32, h: usize, first: i32, last: i32, x: f64, y: f64, z: f64, q: usize): void {
  const v = workArea();
  const top = q ? 0 : first;
  const end = q ? n : last + 1;
  for (let k = first; k < last; k++) {
    const size = min(3, last - k + 1);
    const bulge = entry(h, n, k, k - 1);
    setF64(v, 0, k == first ? x : getF64(bulge, 0));
    setF64(v, 1, k == first ? y : getF64(bulge, 1));
    setF64(v, 2, size < 3 ? 0 : k == first ? z : getF64(bulge, 2));
    const tau = makeReflector(size, v);
    if (k > first) for (let i = 0; i < size; i++) setF64(bulge, i, i == 0 ? getF64(v, 0) : 0);
    const v1 = getF64(v, 1);
    const v2 = getF64(v, 2);
    reflectShortRows(end - k, entry(h, n, k, k), n, size, tau, v1, v2);
    reflectFewColumns(min(k + 3, last) + 1 - top, entry(h, n, top, k), n, size, tau, v1, v2);
    if (q) reflectFewColumns(n, entry(q, n, 0, k), n, size, tau, v1, v2);
  }
}

function reflectShortRows(cols: i32, a: usize, lda: i32, size: i32, tau: f64, v1: f64, v2: f64): void {
  for (let j = 0; j < cols; j++, a = at(a, lda)) {
    const third = size == 3 ? getF64(a, 2) : 0;
    const share = tau * (getF64(a, 0) + v1 * getF64(a, 1) + v2 * third);
    setF64(a, 0, getF64(a, 0) - share);
    setF64(a, 1, getF64(a, 1) - share * v1);
    if (size == 3) setF64(a, 2, third - share * v2);
  }
}

function reflectFewColumns(rows: i32, a: usize, lda: i32, size: i32, tau: f64, v1: f64, v2: f64): void {
  const b = at(a, lda);
  const c = at(b, lda);
  let i = 0;
  if (size == 3) {
    const weight = f64x2.splat(-tau);
    const second = f64x2.splat(v1);
    const third = f64x2.splat(v2);
    for (; i + 2 <= rows; i += 2) {
      const x = v128.load(at(a, i));
      const y = v128.load(at(b, i));
      const z = v128.load(at(c, i));
      const share = f64x2.mul(weight, addProduct(addProduct(x, second, y), third, z));
      v128.store(at(a, i), f64x2.add(x, share));
      v128.store(at(b, i), addProduct(y, share, second));
      v128.store(at(c, i), addProduct(z, share, third));
    }
  }
  for (; i < rows; i++) {
    const z = size == 3 ? getF64(c, i) : 0;
    const share = tau * (getF64(a, i) + v1 * getF64(b, i) + v2 * z);
    setF64(a, i, getF64(a, i) - share);
    setF64(b, i, getF64(b, i) - share * v1);
    if (size == 3) setF64(c, i, z - share * v2);
  }
}
