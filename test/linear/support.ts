import { expect } from "vitest";
import { ConvergenceError } from "../../src/index.js";
import { fromEntries, norm, sequence, times } from "../support/matrices.js";
import { randomStream, randomVector } from "../support/random.js";

export const ones = (n) => new Float64Array(n).fill(1);
export const noise = (n, seed = 1) => randomVector(n, randomStream(seed));
export const difference = (x, y) => Float64Array.from(x, (entry, i) => entry - y[i]);
export const relativeError = (x, exact) => norm(difference(x, exact)) / norm(Float64Array.from(exact));
export const residualOf = (A, x, b) => relativeError(times(A, x), b);

/** Upwind convection and diffusion on a square grid, with `extra` more on the diagonal. It is symmetric without wind. */
export function convection(side, wind, extra = 0) {
  const entries = sequence(side * side, (row) => {
    const [i, j] = [row % side, Math.floor(row / side)];
    return [
      [row, row, 4 + wind + extra],
      i > 0 && [row, row - 1, -1 - wind],
      i < side - 1 && [row, row + 1, -1],
      j > 0 && [row, row - side, -1],
      j < side - 1 && [row, row + side, -1],
    ].filter(Boolean);
  });
  return fromEntries(side * side, entries.flat());
}

/** The `ConvergenceError` that a call must end in. */
export async function failure(promise) {
  const error = await promise.then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(ConvergenceError);
  return error;
}

/** What a solve has reached after this many iterations. */
export async function after(iterations, solving) {
  return solving({ maxIterations: iterations, tol: 1e-15 }).catch((error) => {
    if (error.reason !== "maxIterations") throw error;
    return error.partial;
  });
}

/** The result's residual is the true one, and meets the tolerance. */
export function expectSolved(A, b, { x, residual }, tol = 1e-8) {
  const actual = residualOf(A, x, b);
  expect(actual).toBeLessThanOrEqual(tol * 1.001);
  expect(Math.abs(residual - actual)).toBeLessThan(0.02 * actual + 1e-13);
}
