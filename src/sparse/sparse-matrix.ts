import { InputError } from "../runtime/errors.js";
import type { DenseMatrix } from "../space/dense-matrix.js";
import { accumulate, type Csr, canonicalize, csrFromTriplets, transpose } from "./csr.js";
import { checkDense, checkEntries, checkIndices, checkLengths, checkPointers, checkShape } from "./validate.js";

/**
 * An immutable sparse matrix in ordinary memory. Its constructors copy and check their input.
 *
 * @example
 * const A = SparseMatrix.fromTriplets(2, 2, [0, 1, 0, 1], [0, 1, 1, 0], [2, 2, -1, -1]);
 */
export class SparseMatrix {
  readonly rows: number;
  readonly cols: number;
  /** @internal Shared, never changed. */
  readonly csr: Csr;

  private constructor(csr: Csr) {
    this.rows = csr.rows;
    this.cols = csr.cols;
    this.csr = csr;
  }

  /** @internal Takes over arrays that are already valid, sorted and finite. */
  static adopt(csr: Csr): SparseMatrix {
    return new SparseMatrix(csr);
  }

  /** From entries `values[t]` at zero-based (`i[t]`, `j[t]`), in any order. Duplicates are summed. */
  static fromTriplets(
    rows: number,
    cols: number,
    i: ArrayLike<number>,
    j: ArrayLike<number>,
    values: ArrayLike<number>,
  ): SparseMatrix {
    checkShape(rows, cols);
    checkLengths({ i, j, values });
    checkIndices("i", i, rows);
    checkIndices("j", j, cols);
    checkNumbers(values);
    return new SparseMatrix(checkEntries(csrFromTriplets(rows, cols, i, j, values)));
  }

  /** From compressed rows. A row's indices may come in any order; duplicates are summed. */
  static fromCSR(
    rows: number,
    cols: number,
    indptr: ArrayLike<number>,
    indices: ArrayLike<number>,
    values: ArrayLike<number>,
  ): SparseMatrix {
    checkShape(rows, cols);
    return new SparseMatrix(checkEntries(copyCompressed(rows, cols, indptr, indices, values)));
  }

  /** From compressed columns. A column's indices may come in any order; duplicates are summed. */
  static fromCSC(
    rows: number,
    cols: number,
    indptr: ArrayLike<number>,
    indices: ArrayLike<number>,
    values: ArrayLike<number>,
  ): SparseMatrix {
    checkShape(rows, cols);
    return new SparseMatrix(checkEntries(transpose(copyCompressed(cols, rows, indptr, indices, values))));
  }

  /** From the non-zero entries of `{ rows, cols, data }` (column-major), or of an array of rows. */
  static fromDense(matrix: DenseMatrix | readonly ArrayLike<number>[]): SparseMatrix;
  /** From the non-zero entries of column-major `data`. */
  static fromDense(rows: number, cols: number, data: ArrayLike<number>): SparseMatrix;
  static fromDense(first: unknown, cols?: number, data?: ArrayLike<number>): SparseMatrix {
    if (Array.isArray(first)) {
      checkLengths(Object.fromEntries(first.map((row, i) => [`row ${i}`, row])));
      for (const row of first) checkNumbers(row);
      return new SparseMatrix(compressDense(first.length, first[0]?.length ?? 0, (i, j) => first[i][j]));
    }
    const dense = checkDense(typeof first === "number" ? { rows: first, cols, data } : first);
    checkNumbers(dense.data);
    return new SparseMatrix(compressDense(dense.rows, dense.cols, (i, j) => dense.data[i + j * dense.rows]));
  }

  /** The number of stored entries. */
  get nnz(): number {
    return this.csr.indices.length;
  }

  /** A copy in compressed rows, with sorted indices. A symmetric matrix has both triangles. */
  toCSR(): { indptr: Int32Array; indices: Int32Array; values: Float64Array } {
    const { indptr, indices, values } = this.csr;
    return { indptr: indptr.slice(), indices: indices.slice(), values: values.slice() };
  }
}

/** A typed array would turn `null` into 0 and "1" into 1 without a word. */
function checkNumbers(values: ArrayLike<number>): void {
  if (values instanceof Float64Array) return;
  for (let t = 0; t < values.length; t++) {
    if (typeof values[t] !== "number") throw new InputError(`Value ${t} is not a number: ${String(values[t])}`);
  }
}

function copyCompressed(
  rows: number,
  cols: number,
  indptr: ArrayLike<number>,
  indices: ArrayLike<number>,
  values: ArrayLike<number>,
): Csr {
  checkLengths({ indices, values });
  checkPointers(indptr, rows, indices.length);
  checkIndices("indices", indices, cols);
  checkNumbers(values);
  const copies = { indptr: new Int32Array(indptr), indices: new Int32Array(indices), values: new Float64Array(values) };
  return canonicalize({ rows, cols, ...copies });
}

function compressDense(rows: number, cols: number, entry: (i: number, j: number) => number): Csr {
  const indptr = new Int32Array(rows + 1);
  for (let j = 0; j < cols; j++) for (let i = 0; i < rows; i++) if (entry(i, j) !== 0) indptr[i + 1]++;
  accumulate(indptr);
  const [indices, values] = [new Int32Array(indptr[rows]), new Float64Array(indptr[rows])];
  for (let i = 0, p = 0; i < rows; i++) {
    for (let j = 0; j < cols; j++) {
      if (entry(i, j) === 0) continue;
      indices[p] = j;
      values[p++] = entry(i, j);
    }
  }
  return checkEntries({ rows, cols, indptr, indices, values });
}
