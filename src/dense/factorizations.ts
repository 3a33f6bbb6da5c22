// The front doors of the product and the one-sided factorizations.
import { InputError } from "../runtime/errors.js";
import { flag } from "../runtime/options.js";
import { type DenseMatrix, zeros } from "../space/dense-matrix.js";
import { checkDense, checkDenseOptions, type DenseOptions, withColumns, withScaled } from "./argument.js";
import { factorCholesky, factorLu, factorQr, solveTriangular } from "./blocked.js";
import { type View, withWorkspace } from "./view.js";

export interface MatmulOptions extends DenseOptions {
  transposeA?: boolean;
  transposeB?: boolean;
}

/** A·B, where either may be transposed. */
export function matmul(A: DenseMatrix, B: DenseMatrix, options: MatmulOptions = {}): DenseMatrix {
  const threads = checkDenseOptions("matmul", options, { transposeA: flag, transposeB: flag });
  checkDense(A, "A");
  checkDense(B, "B");
  return withWorkspace(threads, (space) => {
    const left = options.transposeA ? space.load(A).t : space.load(A);
    const right = options.transposeB ? space.load(B).t : space.load(B);
    if (left.cols !== right.rows) {
      throw new InputError(`A ${left.rows}×${left.cols} matrix cannot multiply a ${right.rows}×${right.cols} one`);
    }
    return space.product(left, right).toMatrix();
  });
}

/** A = L·Lᵀ */
export interface CholeskyFactor {
  L: DenseMatrix;
  /** A⁻¹·B */
  solve(B: DenseMatrix): DenseMatrix;
}

/** The Cholesky factorization of a symmetric positive definite matrix. */
export function cholesky(A: DenseMatrix, options: DenseOptions = {}): CholeskyFactor {
  const threads = checkDenseOptions("cholesky", options);
  const L = withScaled(A, "symmetric", threads, (copy, scale) => {
    const failed = factorCholesky(copy);
    if (failed >= 0) {
      throw new InputError(`A is not positive definite: pivot ${failed} (counting from 0) is not positive. Use lu`);
    }
    return lowerPart(copy.assign(copy, 1 / Math.sqrt(scale)));
  });
  const solve = (X: View): View => {
    const factor = X.space.load(L);
    return solveTriangular(factor, "lower", solveTriangular(factor, "lower", X), true);
  };
  return { L, solve: (B) => withColumns(B, L.rows, threads, solve) };
}

/** Row i of L·U is row `rowOrder[i]` of A. */
export interface LuFactor {
  L: DenseMatrix;
  U: DenseMatrix;
  rowOrder: Int32Array;
  /** A⁻¹·B, for a square A without a zero pivot. */
  solve(B: DenseMatrix): DenseMatrix;
}

/** The LU factorization with partial pivoting. */
export function lu(A: DenseMatrix, options: DenseOptions = {}): LuFactor {
  const threads = checkDenseOptions("lu", options);
  const { L, U, rowOrder } = withScaled(A, "any", threads, (copy, scale) => {
    const [rowOrder, size] = [factorLu(copy), Math.min(A.rows, A.cols)];
    const U = copy.part(0, 0, size).toUpper(1 / scale);
    for (let j = 0; j < size; j++) copy.set(j, j, 1);
    return { L: lowerPart(copy.part(0, 0, A.rows, size)), U, rowOrder };
  });
  const solve = (B: View): View => {
    const { space, rows, cols } = B;
    if (rows !== U.cols) throw new InputError(`solve needs a square matrix, not ${rows}×${U.cols}`);
    const zero = rowOrder.findIndex((_, j) => U.data[j + j * rows] === 0);
    if (zero >= 0) throw new InputError(`A is singular: pivot ${zero} (counting from 0) is zero`);
    const X = space.matrix(rows, cols);
    for (let j = 0; j < cols; j++) for (let i = 0; i < rows; i++) X.set(i, j, B.get(rowOrder[i], j));
    return solveTriangular(space.load(U), "upper", solveTriangular(space.load(L), "unit lower", X));
  };
  return { L, U, rowOrder, solve: (B) => withColumns(B, L.rows, threads, solve) };
}

/** A = Q·R by blocked Householder reflections, for any shape. Q has min(rows, cols) columns, and R's diagonal is not negative. */
export function householderQr(A: DenseMatrix, options: DenseOptions = {}): { Q: DenseMatrix; R: DenseMatrix } {
  return withScaled(A, "any", checkDenseOptions("householderQr", options), (copy, scale) => {
    const size = Math.min(A.rows, A.cols);
    const Q = factorQr(copy).form(A.rows, size);
    const R = copy.part(0, 0, size);
    makeDiagonalPositive(R, Q);
    return { Q: Q.toMatrix(), R: R.toUpper(1 / scale) };
  });
}

/** @internal Negates the rows of R's upper triangle that start negative, and the same columns of Q. */
export function makeDiagonalPositive(R: View, Q?: View): void {
  for (let i = 0; i < Math.min(R.rows, R.cols); i++) {
    if (R.get(i, i) >= 0) continue;
    for (let j = i; j < R.cols; j++) R.set(i, j, 0 - R.get(i, j));
    Q?.column(i).assign(Q.column(i), -1);
  }
}

function lowerPart(A: View): DenseMatrix {
  const L = zeros(A.rows, A.cols);
  for (let j = 0; j < A.cols; j++) L.data.set(A.entries(j).subarray(j), j + j * A.rows);
  return L;
}
