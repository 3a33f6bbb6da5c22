// Triangular solves. Halving the triangle leaves nearly all the work to `gemm`.
import { gemm } from "../gemm";
import { gemv } from "../gemv";
import { axpy, dot, scale } from "../level1";
import { at, entry, getF64, setF64 } from "../memory";
import { packingArea } from "../scratch";

const SMALL: i32 = 8;

/** Half of n, in whole tiles. */
// @inline
export function halve(n: i32): i32 {
  return ((n >> 1) + 7) & ~7;
}

/** X = X·U⁻¹ for an m×n matrix X, where U is the upper triangle of T, or with `transpose` that of Tᵀ. */
export function solveFromRight(transpose: bool, m: i32, n: i32, t: usize, ldt: i32, x: usize, ldx: i32): void {
  if (n == SMALL && !transpose && !(m & 1)) {
    solveEightFromRight(m, t, ldt, x, ldx);
    return;
  }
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

/** The same for eight columns and an even m. Two rows stay in registers from the first column to the last. */
function solveEightFromRight(m: i32, t: usize, ldt: i32, x: usize, ldx: i32): void {
  // Pairs of each entry, with the diagonal inverted. No product is under way, so its packing area is free.
  const u = packingArea();
  for (let j = 0; j < SMALL; j++) {
    for (let i = 0; i <= j; i++) {
      const value = getF64(entry(t, ldt, 0, j), i);
      v128.store(entry(u, 2 * SMALL, 2 * i, j), f64x2.splat(i == j ? 1 / value : value));
    }
  }
  const step = at(0, ldx);
  for (let p = x, end = at(x, m); p < end; p += 16) {
    const x0 = divided(p, v128.load(p), u, 0);
    const x1 = divided(p + step, less(v128.load(p + step), x0, u, 0, 1), u, 1);
    const x2 = divided(p + 2 * step, lessTwo(v128.load(p + 2 * step), x0, x1, u, 0, 2), u, 2);
    const x3 = divided(p + 3 * step, less(lessTwo(v128.load(p + 3 * step), x0, x1, u, 0, 3), x2, u, 2, 3), u, 3);
    const x4 = divided(p + 4 * step, lessFour(p + 4 * step, x0, x1, x2, x3, u, 4), u, 4);
    const x5 = divided(p + 5 * step, less(lessFour(p + 5 * step, x0, x1, x2, x3, u, 5), x4, u, 4, 5), u, 5);
    const x6 = divided(p + 6 * step, lessTwo(lessFour(p + 6 * step, x0, x1, x2, x3, u, 6), x4, x5, u, 4, 6), u, 6);
    divided(
      p + 7 * step,
      less(lessTwo(lessFour(p + 7 * step, x0, x1, x2, x3, u, 7), x4, x5, u, 4, 7), x6, u, 6, 7),
      u,
      7,
    );
  }
}

/** sum − x·U(i, j) */
// @inline
function less(sum: v128, x: v128, u: usize, i: i32, j: i32): v128 {
  return f64x2.sub(sum, f64x2.mul(x, v128.load(entry(u, 2 * SMALL, 2 * i, j))));
}

// @inline
function lessTwo(sum: v128, x: v128, next: v128, u: usize, i: i32, j: i32): v128 {
  return less(less(sum, x, u, i, j), next, u, i + 1, j);
}

// @inline
function lessFour(p: usize, x0: v128, x1: v128, x2: v128, x3: v128, u: usize, j: i32): v128 {
  return lessTwo(lessTwo(v128.load(p), x0, x1, u, 0, j), x2, x3, u, 2, j);
}

/** Stores sum/U(j, j) at p, and returns it. */
// @inline
function divided(p: usize, sum: v128, u: usize, j: i32): v128 {
  const x = f64x2.mul(sum, v128.load(entry(u, 2 * SMALL, 2 * j, j)));
  v128.store(p, x);
  return x;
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
