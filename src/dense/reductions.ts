// The front doors of the two-sided reductions.
import { InputError } from "../runtime/errors.js";
import { oneOf } from "../runtime/options.js";
import type { DenseMatrix } from "../space/dense-matrix.js";
import { checkDenseOptions, type DenseOptions, withScaled } from "./argument.js";
import { reduceToBidiagonal } from "./bidiagonal.js";
import { reduceToHessenberg } from "./hessenberg.js";
import { reduceInOneStage, reduceInTwoStages } from "./tridiagonal.js";

/** A = Q·H·Qᵀ, where H is zero below its subdiagonal. */
export function hessenberg(A: DenseMatrix, options: DenseOptions = {}): { H: DenseMatrix; Q: DenseMatrix } {
  return withScaled(A, "square", checkDenseOptions("hessenberg", options), (copy, scale) => {
    const Q = reduceToHessenberg(copy).form(A.rows).toMatrix();
    return { H: copy.toUpper(1 / scale, 1), Q };
  });
}

/** A = Q·T·Qᵀ for a symmetric A, where `offDiagonal[i]` joins rows i and i + 1 of T. Two stages go by way of a band. */
export function tridiagonalize(
  A: DenseMatrix,
  options: DenseOptions & { stages?: 1 | 2 } = {},
): { diagonal: Float64Array; offDiagonal: Float64Array; Q: DenseMatrix } {
  const threads = checkDenseOptions("tridiagonalize", options, { stages: oneOf([1, 2]) });
  return withScaled(A, "symmetric", threads, (copy, scale) => {
    const { diagonal, beside, backTransform } = options.stages === 2 ? reduceInTwoStages(copy) : reduceInOneStage(copy);
    const Q = backTransform(copy.space.identity(A.rows)).toMatrix();
    return { diagonal: diagonal.map((x) => x / scale), offDiagonal: beside.map((x) => x / scale), Q };
  });
}

/** A = U·B·Vᵀ for an A that is not wide, where `offDiagonal[i]` is B's entry (i, i + 1). */
export function bidiagonalize(
  A: DenseMatrix,
  options: DenseOptions = {},
): { diagonal: Float64Array; offDiagonal: Float64Array; U: DenseMatrix; V: DenseMatrix } {
  return withScaled(A, "any", checkDenseOptions("bidiagonalize", options), (copy, scale) => {
    const { rows, cols } = A;
    if (rows < cols) throw new InputError(`A is ${rows}×${cols}, but must not be wide: reduce its transpose`);
    const { diagonal, above, Q, P } = reduceToBidiagonal(copy);
    const [U, V] = [Q.form(rows, cols).toMatrix(), P.form(cols).toMatrix()];
    return { diagonal: diagonal.map((x) => x / scale), offDiagonal: above.map((x) => x / scale), U, V };
  });
}
