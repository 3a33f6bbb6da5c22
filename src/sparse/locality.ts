// Where a matrix's numbering scatters its entries, every gather of a product misses the cache.
import type { Csr } from "./csr.js";
import { reverseCuthillMcKee } from "./ordering/reverse-cuthill-mckee.js";
import { isExactlySymmetric } from "./symmetry.js";

/** Entries this close to the diagonal find their part of x in the second-level cache. */
const NEAR = 16_384;
const SAMPLES = 2000;
const LEAST_FAR_SHARE = 0.1;

/** An order of a symmetric matrix's rows (new position → old row) with much better locality than its own, if there is one. */
export function findLocalNumbering(matrix: Csr): Int32Array | undefined {
  const before = farShare(matrix, (row) => row);
  if (before < LEAST_FAR_SHARE || !isExactlySymmetric(matrix)) return undefined;
  const order = reverseCuthillMcKee(matrix);
  const position = new Int32Array(order.length);
  for (let i = 0; i < order.length; i++) position[order[i]] = i;
  return farShare(matrix, (row) => position[row]) < before / 2 ? order : undefined;
}

function farShare({ rows, indptr, indices }: Csr, positionOf: (row: number) => number): number {
  let [far, all] = [0, 1];
  for (let row = 0; row < rows; row += Math.ceil(rows / SAMPLES)) {
    for (let p = indptr[row]; p < indptr[row + 1]; p++, all++) {
      if (Math.abs(positionOf(indices[p]) - positionOf(row)) > NEAR) far++;
    }
  }
  return far / all;
}
