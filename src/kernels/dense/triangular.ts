// Triangular solves. Halving the triangle leaves nearly all the work to `gemm`.
import { gemm } from "../gemm";
import { gemv } from "../gemv";
import { axpy, dot, scale } from "../level1";
import { at, entry, getF64, setF64 } from "../memory";

const SMALL: i32 = 8;

/** Half of n, in whole tiles. */
// @inline
export function halve(n: i32): i32 {
  return ((n >> 1) + 7) & ~7;
}

/** X = X·U⁻¹ for an m×n matrix X, where U is the upper triangle of T, or with `transpose` that of Tᵀ. */
export function solveFromRight(transpose: bool, m: i32, n: i32, t: usize, ldt: i32, x: usize, ldx: i32): void {
  if (n <= SMALL) {
    for (let j = 0; j < n; j++) {
      const column = entry(x, ldx, 0, j);
      gemv(m, j, -1, x, ldx, transpose ? at(t, j) : entry(t, ldt, 0, j), transpose ? ldt : 1, column);
      scale(m, 1 / getF64(entry(t, ldt, 0, j), j), column, column);
    }
    return;
  }
  const h = halve(n);
  const rest = entry(x, ldx, 0, h);
  solveFromRight(transpose, m, h, t, ldt, x, ldx);
  gemm(false, transpose, m, n - h, h, -1, x, ldx, transpose ? at(t, h) : entry(t, ldt, 0, h), ldt, 1, rest, ldx);
  solveFromRight(transpose, m, n - h, entry(t, ldt, h, h), ldt, rest, ldx);
}

/** X = op(T)⁻¹·X for an m×n matrix X and one triangle of T. With `isUnit`, T's diagonal counts as ones. */
export function solveFromLeft(
  isUpper: bool,
  transpose: bool,
  isUnit: bool,
  m: i32,
  n: i32,
  t: usize,
  ldt: i32,
  x: usize,
  ldx: i32,
): void {
  if (m <= SMALL || n == 1) {
    for (let j = 0; j < n; j++) substitute(isUpper, transpose, isUnit, m, t, ldt, entry(x, ldx, 0, j));
    return;
  }
  const h = halve(m);
  const between = isUpper ? entry(t, ldt, 0, h) : at(t, h);
  const corner = entry(t, ldt, h, h);
  if (isUpper == transpose) {
    solveFromLeft(isUpper, transpose, isUnit, h, n, t, ldt, x, ldx);
    gemm(transpose, false, m - h, n, h, -1, between, ldt, x, ldx, 1, at(x, h), ldx);
    solveFromLeft(isUpper, transpose, isUnit, m - h, n, corner, ldt, at(x, h), ldx);
  } else {
    solveFromLeft(isUpper, transpose, isUnit, m - h, n, corner, ldt, at(x, h), ldx);
    gemm(transpose, false, h, n, m - h, -1, between, ldt, at(x, h), ldx, 1, x, ldx);
    solveFromLeft(isUpper, transpose, isUnit, h, n, t, ldt, x, ldx);
  }
}

function substitute(isUpper: bool, transpose: bool, isUnit: bool, m: i32, t: usize, ldt: i32, x: usize): void {
  for (let step = 0; step < m; step++) {
    const i = isUpper == transpose ? step : m - 1 - step;
    const column = entry(t, ldt, 0, i);
    const from = isUpper ? 0 : i + 1;
    const count = isUpper ? i : m - from;
    let value = getF64(x, i);
    if (transpose) value -= dot(count, at(column, from), at(x, from));
    if (!isUnit) value /= getF64(column, i);
    setF64(x, i, value);
    if (!transpose) axpy(count, -value, at(column, from), at(x, from));
  }
}
