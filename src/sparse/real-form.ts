// A complex matrix as a real one of twice the order, in which each entry a + ib is the block [a −b; b a]. Products, lengths
// and residuals carry over, the transpose stands for the conjugate transpose, and so every real method serves.
import { InputError } from "../runtime/errors.js";
import type { LinearOperator } from "../space/callback-operator.js";
import { interleave, separate } from "../space/complex.js";
import { type Csr, entryAt } from "./csr.js";
import { checkMatrix } from "./matrix-argument.js";
import { SparseMatrix } from "./sparse-matrix.js";
import { findAsymmetry, isExactlySymmetric } from "./symmetry.js";

export function isComplexMatrix(matrix: unknown): boolean {
  return matrix instanceof SparseMatrix && matrix.isComplex;
}

/** As `checkMatrix`, but a complex matrix passes too. */
export function checkAnyMatrix(matrix: unknown, name: string): SparseMatrix | LinearOperator {
  return matrix instanceof SparseMatrix ? matrix : checkMatrix(matrix, name);
}

/** A real matrix or operator acts on the two parts alike. */
export function realForm(matrix: SparseMatrix | LinearOperator): SparseMatrix | LinearOperator {
  if (matrix instanceof SparseMatrix) return SparseMatrix.adopt(realFormOf(matrix.csr));
  const onBothParts =
    (act: LinearOperator["apply"]): LinearOperator["apply"] =>
    (x, y) => {
      const [input, output] = [separate(x), separate(y)];
      const returned = act.call(matrix, input.re, output.re) as unknown;
      act.call(matrix, input.im, output.im);
      y.set(interleave(output.re, output.im));
      // What a faulty callback returns is passed on, to be refused.
      return returned === output.re ? undefined : (returned as undefined);
    };
  const { rows, cols, apply, applyTranspose } = matrix;
  return {
    rows: 2 * rows,
    cols: 2 * cols,
    apply: onBothParts(apply),
    ...(applyTranspose && { applyTranspose: onBothParts(applyTranspose) }),
  };
}

/** The blocks of a complex matrix are stored whole, so that an incomplete factor without fill is the complex one. */
export function realFormOf({ rows, cols, indptr, indices, values, imag }: Csr): Csr {
  const width = imag ? 2 : 1;
  const count = 2 * width * indices.length;
  const form = {
    indptr: new Int32Array(2 * rows + 1),
    indices: new Int32Array(count),
    values: new Float64Array(count),
  };
  for (let row = 0, place = 0; row < 2 * rows; form.indptr[++row] = place) {
    const part = row & 1;
    for (let p = indptr[row >> 1]; p < indptr[(row >> 1) + 1]; p++, place += width) {
      const along = imag ? part : 0;
      form.indices[place + along] = 2 * indices[p] + part;
      form.values[place + along] = values[p];
      if (!imag) continue;
      form.indices[place + 1 - part] = 2 * indices[p] + 1 - part;
      form.values[place + 1 - part] = part ? imag[p] : -imag[p];
    }
  }
  return { rows: 2 * rows, cols: 2 * cols, ...form };
}

/** Negates the imaginary rows of a real form in place. That of a complex symmetric matrix becomes symmetric. */
export function conjugateRows(form: Csr): Csr {
  const { rows, indptr, values } = form;
  for (let row = 1; row < rows; row += 2) for (let p = indptr[row]; p < indptr[row + 1]; p++) values[p] = -values[p];
  return form;
}

/** An entry of the complex matrix at which its square real form is not symmetric, even allowing for rounding. */
export function findMismatch(form: Csr): { row: number; col: number } | undefined {
  const fault = isExactlySymmetric(form) ? undefined : findAsymmetry(form);
  return fault && { row: fault.row >> 1, col: fault.col >> 1 };
}

/** Throws an `InputError` that ends in `advice`, unless this is the real form of a Hermitian matrix. */
export function requireHermitian(form: Csr, name: string, advice: string): void {
  const fault = findMismatch(form);
  if (!fault) return;
  const show = (row: number, col: number): string => {
    const [re, im] = [entryAt(form, 2 * row, 2 * col), entryAt(form, 2 * row + 1, 2 * col)];
    return `entry (${row}, ${col}) is ${re}${im < 0 ? "" : "+"}${im}i`;
  };
  const { row, col } = fault;
  const contrast = row === col ? ", which is not real" : ` but ${show(col, row)}`;
  throw new InputError(`${name} is not Hermitian: ${show(row, col)}${contrast}, counting from 0. ${advice}`);
}
