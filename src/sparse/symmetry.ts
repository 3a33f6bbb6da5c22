import { InputError } from "../runtime/errors.js";
import { largestMagnitude } from "../space/scaling.js";
import { type Csr, entryAt, transpose } from "./csr.js";
import { addMatrices } from "./sum.js";

/** Asymmetry up to this, relative to the two rows' largest entries, is rounding from assembly or from a file. */
export const ROUNDING = 1e-12;

/** Whether a square matrix equals its transpose, in pattern and in every bit. */
export function isExactlySymmetric({ rows, indptr, indices, values }: Csr): boolean {
  // Rows are sorted, so the mirror images of a row's lower entries are met in order.
  const next = indptr.slice(0, rows);
  for (let row = 0; row < rows; row++) {
    for (let p = next[row]; p < indptr[row + 1]; p++) {
      const col = indices[p];
      if (col === row) continue;
      const mirror = next[col]++;
      if (col < row || mirror >= indptr[col + 1] || indices[mirror] !== row || values[mirror] !== values[p])
        return false;
    }
  }
  return true;
}

/** An entry of a square matrix that differs from its mirror image by more than rounding. */
export function findAsymmetry(matrix: Csr): { row: number; col: number } | undefined {
  const { rows, indptr, indices, values } = matrix;
  const roots = Float64Array.from({ length: rows }, (_, row) =>
    Math.sqrt(largestMagnitude(values.subarray(indptr[row], indptr[row + 1]))),
  );
  for (let row = 0; row < rows; row++) {
    for (let p = indptr[row]; p < indptr[row + 1]; p++) {
      const col = indices[p];
      if (Math.abs(values[p] - entryAt(matrix, col, row)) > ROUNDING * roots[row] * roots[col]) return { row, col };
    }
  }
  return undefined;
}

/** The exactly symmetric matrix that `matrix` is up to rounding. Otherwise an `InputError` that ends in `advice`. */
export function requireSymmetric(matrix: Csr, name: string, advice: string): Csr {
  if (isExactlySymmetric(matrix)) return matrix;
  const fault = findAsymmetry(matrix);
  if (!fault) return addMatrices(0.5, matrix, 0.5, transpose(matrix));
  const { row, col } = fault;
  throw new InputError(
    `${name} is not symmetric: entry (${row}, ${col}) is ${entryAt(matrix, row, col)} but entry (${col}, ${row}) is ` +
      `${entryAt(matrix, col, row)}, counting from 0. ${advice}`,
  );
}
