import type { DenseMatrix } from "../space/dense-matrix.js";
import { SparseMatrix } from "../sparse/sparse-matrix.js";
import type { Pattern, Report } from "./model.js";
import { grouped } from "./words.js";

/** The problem that a report is about. */
export interface Subject {
  /** A file's name, or the gallery's. */
  name: string;
  matrix: SparseMatrix | { rows: number; cols: number };
  /** The second matrix of a pencil. */
  M?: SparseMatrix;
  ids?: readonly string[];
  /** Where each unknown sits. */
  coordinates?: DenseMatrix;
}

const PATTERN_CELLS = 200;

export function describeSubject({ matrix, M }: Subject): Pick<Report, "facts" | "pattern"> {
  const size: [string, string] = ["Size", `${grouped(matrix.rows)} × ${grouped(matrix.cols)}`];
  const second: [string, string][] = M ? [["Second matrix", `${grouped(M.nnz)} entries`]] : [];
  return matrix instanceof SparseMatrix
    ? {
        facts: [
          size,
          ["Entries", grouped(matrix.nnz)],
          ["Per row", String(Number((matrix.nnz / matrix.rows).toPrecision(3)))],
          ...second,
        ],
        pattern: patternOf(matrix),
      }
    : { facts: [size, ["Entries", "none stored: the matrix is known by its action"], ...second] };
}

function patternOf({ csr: { rows, cols, indptr, indices } }: SparseMatrix): Pattern {
  const [height, width] = [Math.min(rows, PATTERN_CELLS), Math.min(cols, PATTERN_CELLS)];
  const counts = new Array<number>(width * height).fill(0);
  for (let row = 0; row < rows; row++) {
    const start = width * Math.floor((row * height) / rows);
    for (let p = indptr[row]; p < indptr[row + 1]; p++) counts[start + Math.floor((indices[p] * width) / cols)]++;
  }
  return { width, height, counts };
}
