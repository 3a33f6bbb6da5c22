// The steps of the dense symmetric eigensolver. Each multiplies a matrix Z of `rows` rows by its transformation.
import { gemv } from "./gemv";
import { axpy, dot, rotate, scale } from "./level1";
import { entry, getF64, setF64 } from "./memory";

/**
 * Reflects the leading `size` rows and columns of A, of which the upper triangle is kept, so that column `size` has
 * one entry above the diagonal. A column that already has that form costs nothing, as in a Lanczos matrix's tail.
 */
export function reduceColumn(n: i32, a: usize, size: i32, z: usize, rows: i32, work: usize): void {
  const v = entry(a, n, 0, size);
  const above = dot(size - 1, v, v);
  if (above < 1e-290) return;
  const pivot = getF64(v, size - 1);
  const length = copysign(sqrt(above + pivot * pivot), pivot);
  setF64(v, size - 1, pivot + length);
  const tau = 1 / (length * (pivot + length));

  scale(size, 0, work, work);
  for (let j = 0; j < size; j++) {
    const column = entry(a, n, 0, j);
    axpy(j, tau * getF64(v, j), column, work);
    setF64(work, j, tau * dot(j + 1, column, v));
  }
  axpy(size, -0.5 * tau * dot(size, work, v), v, work);
  for (let j = 0; j < size; j++) {
    axpy(j + 1, -getF64(v, j), work, entry(a, n, 0, j));
    axpy(j + 1, -getF64(work, j), v, entry(a, n, 0, j));
  }

  scale(rows, 0, work, work);
  gemv(rows, size, tau, z, rows, v, 1, work);
  for (let j = 0; j < size; j++) axpy(rows, -getF64(v, j), work, entry(z, rows, 0, j));
  setF64(v, size - 1, -length);
}

/** Runs implicit QR steps on a tridiagonal matrix of norm about one until entry `last` splits off. False if it will not. */
export function splitLast(diagonal: usize, beside: usize, last: i32, z: usize, rows: i32): bool {
  for (let sweep = 0; sweep < 100; sweep++) {
    let first = last;
    // A long run of tiny entries can swallow the shift on its way down. Then those that are rounding of the norm go.
    const floor = sweep < 30 ? 1e-70 : 1e-16;
    while (first > 0 && !negligible(diagonal, beside, first - 1, floor)) first--;
    if (first > 0) setF64(beside, first - 1, 0);
    if (first == last) return true;
    chaseBulge(diagonal, beside, first, last, z, rows);
  }
  return false;
}

// @inline
function negligible(diagonal: usize, beside: usize, i: i32, floor: f64): bool {
  return abs(getF64(beside, i)) <= 1.1e-16 * (abs(getF64(diagonal, i)) + abs(getF64(diagonal, i + 1))) + floor;
}

/** One QR step with Wilkinson's shift (Golub and Van Loan, Matrix Computations, section 8.3). */
function chaseBulge(diagonal: usize, beside: usize, first: i32, last: i32, z: usize, rows: i32): void {
  const corner = getF64(beside, last - 1);
  const half = (getF64(diagonal, last - 1) - getF64(diagonal, last)) / 2;
  const shift =
    getF64(diagonal, last) - (corner * corner) / (half + copysign(sqrt(half * half + corner * corner), half));
  let a = getF64(diagonal, first);
  let b = getF64(beside, first);
  let x = a - shift;
  let bulge = b;
  for (let i = first; i < last; i++) {
    const length = sqrt(x * x + bulge * bulge);
    const c = length > 1e-150 ? x / length : 1.0;
    const s = length > 1e-150 ? -bulge / length : 0.0;
    if (i > first) setF64(beside, i - 1, c * x - s * bulge);
    const next = getF64(diagonal, i + 1);
    const mixed = s * (a - next) + 2 * c * b;
    setF64(diagonal, i, a - s * mixed);
    a = next + s * mixed;
    x = c * mixed - b;
    if (i + 1 < last) {
      bulge = -s * getF64(beside, i + 1);
      b = c * getF64(beside, i + 1);
    }
    rotate(rows, entry(z, rows, 0, i), entry(z, rows, 0, i + 1), c, s);
  }
  setF64(diagonal, last, a);
  setF64(beside, last - 1, x);
}
