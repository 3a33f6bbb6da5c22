// The bounds that dense results are held to.
import { expect } from "vitest";
import { EPS, map, minus, orthogonalityError, size, times } from "./arithmetic.js";

export * from "./arithmetic.js";

/** LAPACK's tests pass an error of up to 30·n·ε·‖A‖. These allow a third of that. */
export const bound = (A) => 10 * Math.max(A.rows, A.cols, 1) * EPS;

export function expectProduct(A, ...factors) {
  expect(size(minus(times(...factors), A))).toBeLessThanOrEqual(bound(A) * size(A));
}

export function expectOrthonormal(Q) {
  expect(orthogonalityError(Q)).toBeLessThanOrEqual(bound(Q));
}

/** Every entry more than `below` under the diagonal, or `above` over it, is zero. */
export function expectBand(A, below, above = Infinity) {
  expect(size(map(A, (a, i, j) => (i - j > below || j - i > above ? a : 0)))).toBe(0);
}

export function expectClose(actual, expected, tolerance) {
  expect(actual.length).toBe(expected.length);
  expect(Math.max(0, ...Array.from(actual, (value, i) => Math.abs(value - expected[i])))).toBeLessThanOrEqual(
    tolerance,
  );
}
