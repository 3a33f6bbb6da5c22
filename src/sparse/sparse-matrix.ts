import { InputError } from "../runtime/errors.js";
import type { DenseMatrix } from "../space/dense-matrix.js";
import { type Csr, canonicalize, csrFromDense, csrFromTriplets, transpose } from "./csr.js";
import { checkDense, checkEntries, checkIndices, checkLengths, checkPointers, checkShape } from "./validate.js";

/** Real numbers, or the real and imaginary parts of complex ones. */
type Values = ArrayLike<number> | { re: ArrayLike<number>; im: ArrayLike<number> };

/** A `SparseMatrix` that is known to be complex, for which solvers return complex vectors. */
export type ComplexMatrix = SparseMatrix & { readonly isComplex: true };

type MatrixOf<Given> = [Given] extends [{ re: unknown }] ? ComplexMatrix : SparseMatrix;

/**
 * An immutable sparse matrix in ordinary memory. Its constructors copy and check their input.
 * Values given as `{ re, im }` make it complex.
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
    if (!csr?.indptr) throw new InputError("Make a SparseMatrix with its fromTriplets, fromCSR, fromCSC or fromDense");
    this.rows = csr.rows;
    this.cols = csr.cols;
    this.csr = csr;
  }

  /** @internal Takes over arrays that are already valid, sorted and finite. */
  static adopt(csr: Csr): SparseMatrix {
    return new SparseMatrix(csr);
  }

  /** From entries `values[t]` at zero-based (`i[t]`, `j[t]`), in any order. Duplicates are summed. */
  static fromTriplets<Given extends Values>(
    rows: number,
    cols: number,
    i: ArrayLike<number>,
    j: ArrayLike<number>,
    values: Given,
  ): MatrixOf<Given> {
    checkShape(rows, cols);
    const { re, im } = partsOf(values);
    checkLengths({ i, j, values: re });
    checkIndices("i", i, rows);
    checkIndices("j", j, cols);
    return new SparseMatrix(checkEntries(csrFromTriplets(rows, cols, i, j, re, im))) as MatrixOf<Given>;
  }

  /** From compressed rows. A row's indices may come in any order; duplicates are summed. */
  static fromCSR<Given extends Values>(
    rows: number,
    cols: number,
    indptr: ArrayLike<number>,
    indices: ArrayLike<number>,
    values: Given,
  ): MatrixOf<Given> {
    checkShape(rows, cols);
    return new SparseMatrix(checkEntries(copyCompressed(rows, cols, indptr, indices, values))) as MatrixOf<Given>;
  }

  /** From compressed columns. A column's indices may come in any order; duplicates are summed. */
  static fromCSC<Given extends Values>(
    rows: number,
    cols: number,
    indptr: ArrayLike<number>,
    indices: ArrayLike<number>,
    values: Given,
  ): MatrixOf<Given> {
    checkShape(rows, cols);
    return new SparseMatrix(
      checkEntries(transpose(copyCompressed(cols, rows, indptr, indices, values))),
    ) as MatrixOf<Given>;
  }

  /** From the non-zero entries of `{ rows, cols, data }` (column-major), or of an array of rows. */
  static fromDense(matrix: DenseMatrix | readonly ArrayLike<number>[]): SparseMatrix;
  /** From the non-zero entries of column-major `data`. */
  static fromDense<Given extends Values>(rows: number, cols: number, data: Given): MatrixOf<Given>;
  static fromDense(first: unknown, cols?: number, data?: Values): SparseMatrix {
    if (Array.isArray(first)) {
      checkLengths(Object.fromEntries(first.map((row, i) => [`row ${i}`, row])));
      for (const row of first) checkNumbers(row);
      const [height, width] = [first.length, first[0]?.length ?? 0];
      const entries = Float64Array.from(
        { length: height * width },
        (_, at) => first[at % height][Math.floor(at / height)],
      );
      return SparseMatrix.fromDense(height, width, entries);
    }
    const parts = typeof first === "number" ? partsOf(data as Values) : undefined;
    const dense = checkDense(parts ? { rows: first, cols, data: parts.re } : first);
    checkNumbers(dense.data);
    return new SparseMatrix(checkEntries(csrFromDense(dense.rows, dense.cols, dense.data, parts?.im)));
  }

  /** Whether the entries have imaginary parts. */
  get isComplex(): boolean {
    return this.csr.imag !== undefined;
  }

  /** The number of stored entries. */
  get nnz(): number {
    return this.csr.indices.length;
  }

  /**
   * A copy in compressed rows, with sorted indices. A symmetric matrix has both triangles.
   * A complex matrix has its real parts in `values` and its imaginary parts in `imag`.
   */
  toCSR(): { indptr: Int32Array; indices: Int32Array; values: Float64Array; imag?: Float64Array } {
    const { indptr, indices, values, imag } = this.csr;
    return {
      indptr: indptr.slice(),
      indices: indices.slice(),
      values: values.slice(),
      ...(imag && { imag: imag.slice() }),
    };
  }
}

function partsOf(values: Values): { re: ArrayLike<number>; im?: ArrayLike<number> } {
  const complex = typeof values === "object" && values !== null && "re" in values;
  const named: Record<string, ArrayLike<number>> = complex
    ? { "values.re": values.re, "values.im": values.im }
    : { values };
  checkLengths(named);
  for (const part of Object.values(named)) checkNumbers(part);
  return complex ? values : { re: values };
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
  values: Values,
): Csr {
  const { re, im } = partsOf(values);
  checkLengths({ indices, values: re });
  checkPointers(indptr, rows, indices.length);
  checkIndices("indices", indices, cols);
  const copies = { indptr: new Int32Array(indptr), indices: new Int32Array(indices), values: new Float64Array(re) };
  return canonicalize({ rows, cols, ...copies, ...(im && { imag: new Float64Array(im) }) });
}
