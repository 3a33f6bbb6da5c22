// The benchmark's matrices and their known spectra.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { SparseMatrix } from "../../dist/index.js";

const publicFile = (name) => join(process.env.RITZ_MATRICES, name);
export const expectedCases = () => JSON.parse(readFileSync(publicFile("expected.json"), "utf8"));
export const matrixBytes = (A) => (A ? 12 * A.nnz + 4 * A.rows : 0);

/** 1.5 times what a solve must hold, plus 150 MB. */
export const memoryBound = (bytes) => 1.5 * bytes + 150e6;

export async function readPublic(name) {
  return (await import("../../dist/node.js")).readMatrix(publicFile(name));
}

export function diagonal(values) {
  const indices = Int32Array.from(values, (_, i) => i);
  return SparseMatrix.fromTriplets(values.length, values.length, indices, indices, values);
}

/** The Laplacian of a connected graph's adjacency matrix, with unit weights. */
export function laplacian(adjacency) {
  const { indptr, indices } = adjacency.toCSR();
  const n = adjacency.rows;
  const [columns, values] = [new Int32Array(indices.length + n), new Float64Array(indices.length + n).fill(-1)];
  for (let row = 0; row < n; row++) {
    columns.set(indices.subarray(indptr[row], indptr[row + 1]), indptr[row] + row + 1);
    columns[indptr[row] + row] = row;
    values[indptr[row] + row] = indptr[row + 1] - indptr[row];
  }
  return SparseMatrix.fromCSR(
    n,
    n,
    indptr.map((start, row) => start + row),
    columns,
    values,
  );
}

/** The nine-point matrix of an a×b grid whose entry towards (i + di, j + dj) is `weight(|di|, |dj|)`. */
export function ninePoint(a, b, weight) {
  const count = (3 * a - 2) * (3 * b - 2);
  const [indptr, indices, values] = [new Int32Array(a * b + 1), new Int32Array(count), new Float64Array(count)];
  for (let row = 0, p = 0; row < a * b; row++) {
    const [i, j] = [Math.floor(row / b), row % b];
    for (let u = Math.max(0, i - 1); u <= Math.min(a - 1, i + 1); u++) {
      for (let v = Math.max(0, j - 1); v <= Math.min(b - 1, j + 1); v++) {
        indices[p] = u * b + v;
        values[p++] = weight(Math.abs(u - i), Math.abs(v - j));
      }
    }
    indptr[row + 1] = p;
  }
  return SparseMatrix.fromCSR(a * b, a * b, indptr, indices, values);
}

/** The ascending sums of one value from each side, where a side of n has the values `ofAngle(jπ/(n + 1))`. */
export function separableSpectrum(sides, ofAngle = (angle) => 2 - 2 * Math.cos(angle)) {
  const valuesOf = (n) => Array.from({ length: n }, (_, j) => ofAngle(((j + 1) * Math.PI) / (n + 1)));
  return Float64Array.from(
    sides.map(valuesOf).reduce((sums, values) => sums.flatMap((a) => values.map((b) => a + b))),
  ).sort();
}

/** Whether each value is within 1e-6 of the largest expected one. */
export function matches(values, expected) {
  const allowed = 1e-6 * Math.max(...expected.map(Math.abs));
  return values.length === expected.length && expected.every((value, i) => Math.abs(values[i] - value) <= allowed);
}
