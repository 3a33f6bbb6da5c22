// What the multilevel preconditioners share.
import { multiply } from "../dense/small.js";
import { symmetricEigen } from "../dense/symmetric-eigen.js";
import type { Scope } from "../runtime/scope.js";
import { zeros } from "../space/dense-matrix.js";
import type { Operator } from "../space/operator.js";
import type { Space } from "../space/space.js";
import { type Csr, csrFromDense } from "../sparse/csr.js";
import { StoredOperator } from "../sparse/stored-operator.js";

/** A level of at most this many rows is inverted. */
export const COARSEST_ROWS = 100;
/** Below this, an eigenvalue or a diagonal entry of a matrix scaled to about one is the rounding of a zero. */
export const NULL_LEVEL = 1e-11;

/** The pseudo-inverse of a small symmetric matrix that is scaled to about one, with its eigenvalues made positive. */
export function coarsestInverse(space: Space, { rows, indptr, indices, values }: Csr, scope: Scope): Operator {
  const dense = zeros(rows, rows);
  for (let row = 0; row < rows; row++) {
    for (let p = indptr[row]; p < indptr[row + 1]; p++) dense.data[row + indices[p] * rows] = values[p];
  }
  const { values: spectrum, vectors } = symmetricEigen(dense);
  const halves = zeros(rows, rows);
  for (let j = 0; j < rows; j++) {
    const weight = Math.abs(spectrum[j]) > NULL_LEVEL ? 1 / Math.sqrt(Math.abs(spectrum[j])) : 0;
    for (let i = 0; i < rows; i++) halves.data[j + i * rows] = weight * vectors.data[i + j * rows];
  }
  return new StoredOperator(space, csrFromDense(rows, rows, multiply(halves, halves, true).data), { scope });
}
