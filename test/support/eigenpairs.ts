import { expect } from "vitest";
import { dot, norm, times } from "./matrices.js";

const largestRowSum = ({ rows, csr: { indptr, values } }) => {
  let largest = 0;
  for (let row = 0; row < rows; row++) {
    largest = Math.max(
      largest,
      values.subarray(indptr[row], indptr[row + 1]).reduce((sum, v) => sum + Math.abs(v), 0),
    );
  }
  return largest;
};

/**
 * Holds a result to the promises, by arithmetic of its own: the expected values, true residuals within the rule of
 * convergence and as reported, and orthonormal vectors. `within` is relative to the largest expected value.
 */
export function expectEigenpairs(
  result,
  A,
  expected,
  { M, metric = M, tol = 1e-8, within = 1e-8, verified = true } = {},
) {
  const { values, vectors, residuals, convergedBy } = result;
  const [normA, normM] = [largestRowSum(A), M ? largestRowSum(M) : 1];
  const allowed = within * Math.max(...expected.map(Math.abs)) + (1e-14 * normA) / normM;
  expect(values.length).toBe(expected.length);
  const wrong = expected.flatMap((value, i) =>
    Math.abs(values[i] - value) <= allowed ? [] : [{ i, value, got: values[i] }],
  );
  expect(wrong).toEqual([]);
  expect(Boolean(result.verified)).toBe(verified);

  const weighted = vectors.map((x) => times(metric, x));
  vectors.forEach((x, i) => {
    const Mx = times(M, x);
    const residual = norm(times(A, x).map((entry, row) => entry - values[i] * Mx[row]));
    const floor = 1e-13 * (normA * norm(x) + Math.abs(values[i]) * (normM * norm(x)));
    expect(["tolerance", "rounding"]).toContain(convergedBy[i]);
    expect(residuals[i]).toBeLessThanOrEqual(
      convergedBy[i] === "tolerance" ? 1.0001 * tol * Math.abs(values[i]) * norm(Mx) : floor,
    );
    expect(Math.abs(residual - residuals[i])).toBeLessThanOrEqual(floor / 20 + 1e-6 * residual);
    const overlaps = weighted.slice(0, i + 1).map((y, j) => Math.abs(dot(x, y) - (i === j ? 1 : 0)));
    expect(Math.max(...overlaps)).toBeLessThan(1e-10);
  });
}

/** The k of the ascending `spectrum` that the options ask for. */
export function select(spectrum, { k = 6, which = "smallest", sigma, interval }) {
  if (interval) return spectrum.filter((value) => interval[0] <= value && value <= interval[1]);
  const distances = { smallest: (v) => v, largest: (v) => -v, magnitude: (v) => -Math.abs(v) };
  const distance = sigma === undefined ? distances[which] : (v) => Math.abs(v - sigma);
  return spectrum
    .toSorted((a, b) => distance(a) - distance(b))
    .slice(0, k)
    .sort((a, b) => a - b);
}
