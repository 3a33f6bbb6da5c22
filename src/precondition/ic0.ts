// Incomplete Cholesky without fill. Meijerink and van der Vorst, "An iterative solution method for linear systems of
// which the coefficient matrix is a symmetric M-matrix", 1977.
import type { Steps } from "../runtime/driver.js";
import { type Csr, transpose } from "../sparse/csr.js";
import { selectEntries } from "../sparse/rows.js";
import { fromCholesky, LEAST_PIVOT, ROWS_AT_ONCE, withShifts } from "./factored.js";
import { safeDiagonal } from "./jacobi.js";
import { entriesAt, type Preconditioner, type Site } from "./preconditioner.js";

export function ic0(outer: Site): Steps<Preconditioner> {
  const lower = selectEntries(entriesAt(outer), (row, col) => col < row);
  const diagonal = safeDiagonal(outer);
  return withShifts(outer, "ic0", function* (site, shift) {
    const L = { ...lower, values: lower.values.slice() };
    const [roots, dense] = [new Float64Array(L.rows), new Float64Array(L.rows)];
    for (let row = 0; row < L.rows; row++) {
      const pivot = (1 + shift) * diagonal[row] - eliminateRow(L, roots, dense, row);
      if (!(pivot > LEAST_PIVOT * diagonal[row])) return undefined;
      roots[row] = Math.sqrt(pivot);
      if (row % ROWS_AT_ONCE === 0) yield;
    }
    return fromCholesky(site, transpose(L), roots);
  });
}

/** Turns a row of A into a row of L, and returns its squared length. `dense` is all zeros, before and after. */
function eliminateRow({ indptr, indices, values }: Csr, roots: Float64Array, dense: Float64Array, row: number): number {
  let squares = 0;
  for (let p = indptr[row]; p < indptr[row + 1]; p++) {
    const col = indices[p];
    let sum = values[p];
    for (let q = indptr[col]; q < indptr[col + 1]; q++) sum -= values[q] * dense[indices[q]];
    dense[col] = values[p] = sum / roots[col];
    squares += values[p] * values[p];
  }
  for (let p = indptr[row]; p < indptr[row + 1]; p++) dense[indices[p]] = 0;
  return squares;
}
