// Bisection on a symmetric tridiagonal matrix whose entries are at most about one.
import { getF64, setF64 } from "../memory";

/** The number of eigenvalues below x: the negative pivots of T − x. */
export function countBelow(n: i32, diagonal: usize, beside: usize, x: f64): i32 {
  let count = 0;
  let pivot: f64 = 1;
  for (let i = 0; i < n; i++) {
    const coupling = i > 0 ? getF64(beside, i - 1) : 0;
    pivot = getF64(diagonal, i) - x - (coupling * coupling) / pivot;
    if (abs(pivot) < 1e-280) pivot = 1e-280;
    count += <i32>(pivot < 0);
  }
  return count;
}

/** Writes eigenvalue number `first + chunk`, which lies within ±bound, to `values[chunk]`. */
export function bisect(
  chunk: i32,
  first: i32,
  n: i32,
  diagonal: usize,
  beside: usize,
  bound: f64,
  values: usize,
): void {
  let low = -bound;
  let high = bound;
  for (let step = 0; step < 56; step++) {
    const middle = (low + high) / 2;
    if (countBelow(n, diagonal, beside, middle) > first + chunk) high = middle;
    else low = middle;
  }
  setF64(values, chunk, low);
}
