import type { Csr } from "./csr.js";

const MOST_SWEEPS = 12;

/**
 * Powers of two for the rows and the columns that bring the largest entry of each near one. They are equal for a
 * symmetric matrix. Ruiz, "A scaling algorithm to equilibrate both rows and columns norms in matrices", 2001.
 */
export function equilibrate({ rows, cols, indptr, indices, values }: Csr): { left: Float64Array; right: Float64Array } {
  const [left, right] = [new Float64Array(rows).fill(1), new Float64Array(cols).fill(1)];
  for (let sweep = 0; sweep < MOST_SWEEPS; sweep++) {
    const [ofRow, ofCol] = [new Float64Array(rows), new Float64Array(cols)];
    for (let row = 0; row < rows; row++) {
      for (let p = indptr[row]; p < indptr[row + 1]; p++) {
        const size = Math.abs(values[p]) * left[row] * right[indices[p]];
        if (size > ofRow[row]) ofRow[row] = size;
        if (size > ofCol[indices[p]]) ofCol[indices[p]] = size;
      }
    }
    if (rescale(left, ofRow) + rescale(right, ofCol) === 0) break;
  }
  return { left, right };
}

/** Returns how many factors changed. */
function rescale(factors: Float64Array, sizes: Float64Array): number {
  let changed = 0;
  for (let i = 0; i < factors.length; i++) {
    if (sizes[i] === 0 || (sizes[i] >= 0.5 && sizes[i] < 2)) continue;
    factors[i] *= 2 ** -Math.round(Math.log2(sizes[i]) / 2);
    changed++;
  }
  return changed;
}
