import { InputError } from "../runtime/errors.js";
import { kernels } from "../runtime/kernels.js";
import { withScope } from "../runtime/scope.js";
import { largestMagnitude } from "../space/scaling.js";
import { type Csr, entryAt, transpose } from "./csr.js";
import { everyPiece } from "./pieces.js";
import { addMatrices } from "./sum.js";

/** Asymmetry up to this, relative to the two rows' largest entries, is rounding from assembly or from a file. */
export const ROUNDING = 1e-12;

/**
 * Whether a square matrix equals its transpose, in pattern and in every bit. The two triangles are compared by 64-bit
 * hashes, which takes one sweep and no jumps through memory. Unequal ones pass with a chance of 2⁻⁶⁴.
 */
export function isExactlySymmetric(matrix: Csr): boolean {
  return withScope((scope) => {
    const difference = scope.i32(2, "A hash").fill(0);
    everyPiece(matrix, (...piece) => kernels().addAsymmetry(...piece, difference.byteOffset));
    return difference[0] === 0 && difference[1] === 0;
  });
}

/** An entry of a square matrix that differs from its mirror image by more than rounding. */
export function findAsymmetry(matrix: Csr): { row: number; col: number } | undefined {
  const { rows, indptr, indices, values } = matrix;
  // Most matrices that are not symmetric show it in their first rows, so a row's size waits until it is needed.
  const roots = new Float64Array(rows);
  const rootOf = (row: number): number =>
    (roots[row] ||= Math.sqrt(largestMagnitude(values.subarray(indptr[row], indptr[row + 1]))));
  for (let row = 0; row < rows; row++) {
    for (let p = indptr[row]; p < indptr[row + 1]; p++) {
      const col = indices[p];
      const gap = Math.abs(values[p] - entryAt(matrix, col, row));
      if (gap > 0 && gap > ROUNDING * rootOf(row) * rootOf(col)) return { row, col };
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
