import { analyze, factorSymmetric } from "../../src/factor/symmetric.js";
import { finish } from "../../src/runtime/driver.js";
import { Run } from "../../src/runtime/run.js";
import { Space } from "../../src/space/space.js";
import { csrFromTriplets } from "../../src/sparse/csr.js";
import { randomStream, randomVector } from "../support/random.js";

export function withRun(threads, work) {
  const run = new Run(threads, 0);
  try {
    return work(run);
  } finally {
    run.scope.release();
  }
}

/** A symmetric matrix from the entries [i, j, value] of one triangle. */
export function symmetric(n, entries) {
  const all = entries.concat(entries.filter(([i, j]) => i !== j).map(([i, j, value]) => [j, i, value]));
  return csrFromTriplets(n, n, ...[0, 1, 2].map((part) => all.map((entry) => entry[part])));
}

export function lowerEntries({ rows, indptr, indices, values }) {
  const entries = [];
  for (let i = 0; i < rows; i++) {
    for (let p = indptr[i]; p < indptr[i + 1]; p++) if (indices[p] <= i) entries.push([i, indices[p], values[p]]);
  }
  return entries;
}

export function mapEntries(matrix, change) {
  const values = matrix.values.slice();
  for (let i = 0; i < matrix.rows; i++) {
    for (let p = matrix.indptr[i]; p < matrix.indptr[i + 1]; p++) values[p] = change(values[p], i, matrix.indices[p]);
  }
  return { ...matrix, values };
}

export const shifted = (matrix, shift) => mapEntries(matrix, (value, i, j) => (i === j ? value - shift : value));

/** The eigenvalues of `laplace(...sides)`, from their closed form. */
export function laplaceEigenvalues(...sides) {
  return sides.reduce(
    (sums, side) =>
      sums.flatMap((sum) =>
        Array.from({ length: side }, (_, j) => sum + 2 - 2 * Math.cos(((j + 1) * Math.PI) / (side + 1))),
      ),
    [0],
  );
}

export function inertiaOf(eigenvalues) {
  const count = (sign) => eigenvalues.filter((value) => Math.sign(value) === sign).length;
  return { negative: count(-1), zero: count(0), positive: count(1) };
}

export const logProduct = (eigenvalues) => eigenvalues.reduce((sum, value) => sum + Math.log(Math.abs(value)), 0);

export function multiply({ rows, indptr, indices, values }, x) {
  const y = new Float64Array(rows);
  for (let i = 0; i < rows; i++) for (let p = indptr[i]; p < indptr[i + 1]; p++) y[i] += values[p] * x[indices[p]];
  return y;
}

export const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

/** ‖b − Ax‖ / (‖A‖·‖x‖ + ‖b‖), in the maximum norm. */
export function backwardError(matrix, x, b) {
  const norm = largest(
    multiply({ ...matrix, values: matrix.values.map(Math.abs) }, new Float64Array(x.length).fill(1)),
  );
  return largest(multiply(matrix, x).map((value, i) => value - b[i])) / (norm * largest(x) + largest(b));
}

/** Factors a matrix and solves, with no refinement, for `cols` random right-hand sides. */
export function factorAndSolve(matrix, { threads = 1, cols = 1, effort = "best", ...options } = {}) {
  return withRun(threads, (run) => {
    const analysis = finish(analyze(run, matrix, effort));
    const factor = finish(factorSymmetric(run, run.scope, analysis, matrix, options));
    if (options.inertiaOnly) return { ...factor, analysis };
    const space = new Space(run, matrix.rows);
    const [B, X] = [space.block(cols), space.block(cols)];
    const random = randomStream(1);
    const sides = Array.from({ length: cols }, () => randomVector(matrix.rows, random));
    for (const [j, b] of sides.entries()) B.entries(j).set(b);
    factor.inverse(space).apply(B, X);
    const solutions = sides.map((_, j) => X.entries(j).slice());
    const error = Math.max(...sides.map((b, j) => backwardError(matrix, solutions[j], b)));
    return { ...factor, analysis, sides, solutions, error, solves: run.solves };
  });
}

function denseRows({ rows, indptr, indices, values }) {
  return Array.from({ length: rows }, (_, i) => {
    const row = new Float64Array(rows);
    for (let p = indptr[i]; p < indptr[i + 1]; p++) row[indices[p]] = values[p];
    return row;
  });
}

/** Jacobi's method: a reference that shares nothing with the product. */
export function denseEigenvalues(matrix) {
  const a = denseRows(matrix);
  const negligible = 1e-17 * largest(matrix.values);
  for (let rotated = true; rotated; ) {
    rotated = false;
    for (let p = 0; p < a.length; p++) {
      for (let q = 0; q < p; q++) {
        if (Math.abs(a[p][q]) <= negligible) continue;
        rotated = true;
        const angle = Math.atan((2 * a[p][q]) / (a[q][q] - a[p][p])) / 2;
        const [c, s] = [Math.cos(angle), Math.sin(angle)];
        for (const row of a) {
          const kept = row[p];
          row[p] = c * kept - s * row[q];
          row[q] = s * kept + c * row[q];
        }
        for (let k = 0; k < a.length; k++) {
          const kept = a[p][k];
          a[p][k] = c * kept - s * a[q][k];
          a[q][k] = s * kept + c * a[q][k];
        }
        a[p][q] = a[q][p] = 0;
      }
    }
  }
  return a.map((row, i) => row[i]);
}

/** Gaussian elimination with partial pivoting. */
export function denseSolve(matrix, b) {
  const n = matrix.rows;
  const a = denseRows(matrix).map((row, i) => Float64Array.of(...row, b[i]));
  for (let k = 0; k < n; k++) {
    for (let i = k + 1; i < n; i++) if (Math.abs(a[i][k]) > Math.abs(a[k][k])) [a[i], a[k]] = [a[k], a[i]];
    for (let i = k + 1; i < n; i++) for (let j = n; j >= k; j--) a[i][j] -= (a[i][k] / a[k][k]) * a[k][j];
  }
  const x = new Float64Array(n);
  for (let i = n - 1; i >= 0; i--) x[i] = (a[i][n] - x.reduce((sum, value, j) => sum + a[i][j] * value, 0)) / a[i][i];
  return x;
}
