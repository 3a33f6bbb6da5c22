import { InputError } from "../runtime/errors.js";
import { type Csr, transpose } from "../sparse/csr.js";
import { groupByRow } from "./group-by-row.js";
import { checkSize } from "./limits.js";
import { Triplets } from "./triplets.js";

export type Symmetry = "general" | "symmetric" | "skew-symmetric" | "hermitian";

/** What the real and the imaginary part are multiplied by across the diagonal. */
export const MIRROR_SIGNS: Record<Exclude<Symmetry, "general">, readonly [number, number]> = {
  symmetric: [1, 1],
  "skew-symmetric": [-1, -1],
  hermitian: [1, -1],
};

/** Two listings of an entry that differ by less, relative to their size, differ by rounding. */
const AGREEMENT = 1e-12;

/**
 * Builds the matrix, summing duplicates. Under a symmetry, an entry stands for its mirror image too, unless that is
 * also listed. The triplets are used up.
 */
export function assemble(rows: number, cols: number, entries: Triplets, symmetry: Symmetry = "general"): Csr {
  checkSize(rows, cols, entries.count);
  if (symmetry === "general") return groupByRow(rows, cols, entries);
  if (rows !== cols) throw new InputError(`a ${symmetry} matrix must be square, but this one is ${rows}×${cols}`);
  return inBothTriangles(entries)
    ? completeMirror(groupByRow(rows, cols, entries), symmetry)
    : groupByRow(rows, cols, entries, MIRROR_SIGNS[symmetry]);
}

export function inBothTriangles({ i, j, count }: Triplets): boolean {
  let [below, above] = [false, false];
  for (let t = 0; t < count; t++) {
    if (i[t] > j[t]) below = true;
    else if (i[t] < j[t]) above = true;
  }
  return below && above;
}

/** Fills in the mirror image of each entry that lacks one. A stored zero counts as lacking; two others must agree. */
export function completeMirror(matrix: Csr, symmetry: Exclude<Symmetry, "general">): Csr {
  const { rows, cols } = matrix;
  if (rows !== cols) throw new InputError(`a ${symmetry} matrix must be square, but this one is ${rows}×${cols}`);
  const image = transpose(matrix);
  const [reSign, imSign] = MIRROR_SIGNS[symmetry];
  const merged = new Triplets(matrix.imag !== undefined);
  for (let row = 0; row < rows; row++) {
    let [p, q] = [matrix.indptr[row], image.indptr[row]];
    while (p < matrix.indptr[row + 1] || q < image.indptr[row + 1]) {
      const own = p < matrix.indptr[row + 1] ? matrix.indices[p] : cols;
      const mirrored = q < image.indptr[row + 1] ? image.indices[q] : cols;
      const col = Math.min(own, mirrored);
      if (col > row) break;
      const re = own === col ? matrix.values[p] : 0;
      const im = own === col ? (matrix.imag?.[p] ?? 0) : 0;
      const otherRe = mirrored === col && col < row ? reSign * image.values[q] : 0;
      const otherIm = mirrored === col && col < row ? imSign * (image.imag?.[q] ?? 0) : 0;
      if (own === col) p++;
      if (mirrored === col) q++;
      const size = Math.abs(re) + Math.abs(im);
      const conflict = Math.abs(re - otherRe) + Math.abs(im - otherIm) > AGREEMENT * size;
      if (conflict && size > 0 && (otherRe !== 0 || otherIm !== 0)) {
        throw new InputError(
          `the matrix should be ${symmetry}, but entries (${row + 1}, ${col + 1}) and (${col + 1}, ${row + 1}) are ` +
            "both listed and disagree. Add --no-symmetric to take the entries as they are listed",
        );
      }
      merged.add(row, col, size > 0 ? re : otherRe, size > 0 ? im : otherIm);
    }
  }
  return groupByRow(rows, cols, merged, MIRROR_SIGNS[symmetry]);
}

/** The triangle that holds every off-diagonal entry of a square matrix, if it has any and they all lie in one. */
export function onlyTriangle({ rows, cols, indptr, indices }: Csr): "lower" | "upper" | undefined {
  if (rows !== cols) return undefined;
  let [below, above] = [false, false];
  for (let row = 0; row < rows && !(below && above); row++) {
    if (indptr[row] === indptr[row + 1]) continue;
    below ||= indices[indptr[row]] < row;
    above ||= indices[indptr[row + 1] - 1] > row;
  }
  return below === above ? undefined : below ? "lower" : "upper";
}
