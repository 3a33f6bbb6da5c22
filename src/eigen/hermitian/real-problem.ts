// The way from a Hermitian call of eigsh to a real symmetric one, and back.
import { realPreconditioner } from "../../linear/complex.js";
import { InputError } from "../../runtime/errors.js";
import { type ComplexVector, fixPhase, interleaveVectors, separate, withTwins } from "../../space/complex.js";
import type { Matrix } from "../../sparse/matrix-argument.js";
import { checkAnyMatrix, realForm, requireHermitian } from "../../sparse/real-form.js";
import { SparseMatrix } from "../../sparse/sparse-matrix.js";
import type { EigshOptions } from "../options.js";
import type { EigshResult } from "../result.js";
import { checkShapes } from "../setup.js";

const ADVICE = "eigsh takes symmetric and Hermitian matrices only; eigs is the solver for the others";

export function toRealProblem(A: Matrix, options: EigshOptions): { A: Matrix; options: EigshOptions } {
  const { k, M, start, deflate, preconditioner, onProgress } = options;
  const [stiffness, mass] = [checkAnyMatrix(A, "A"), M === undefined ? undefined : checkAnyMatrix(M, "M")];
  checkShapes(stiffness, mass);
  const { rows } = stiffness;
  const convert = (matrix: typeof stiffness, name: string): Matrix => {
    const form = realForm(matrix);
    if (form instanceof SparseMatrix) requireHermitian(form.csr, name, ADVICE);
    return form;
  };
  const paired = (vectors: unknown, name: string): Float64Array[] | undefined =>
    vectors === undefined ? undefined : withTwins(interleaveVectors(vectors, rows, name));
  return {
    A: convert(stiffness, "A"),
    options: {
      ...options,
      k: k && 2 * k,
      M: mass && convert(mass, "M"),
      start: paired(start, "start"),
      deflate: paired(deflate, "deflate"),
      preconditioner: realPreconditioner(preconditioner, rows) as typeof preconditioner,
      onProgress:
        onProgress &&
        ((state) =>
          onProgress({ ...state, converged: Math.floor(state.converged / 2), wanted: Math.ceil(state.wanted / 2) })),
    },
  };
}

/** Twins are adjacent in the result, as they have the very same value. */
export function toComplexResult(result: EigshResult): EigshResult<ComplexVector> {
  const isFirst = (_: unknown, j: number): boolean => j % 2 === 0;
  return {
    ...result,
    values: result.values.filter(isFirst),
    vectors: result.vectors.filter(isFirst).map((vector) => fixPhase(separate(vector))),
    residuals: result.residuals.filter(isFirst),
    convergedBy: result.convergedBy.filter(isFirst),
    decisions: ["A real form of twice the order, in which each eigenvalue counts twice", ...result.decisions],
  };
}

/** Rows, vectors and counts in an error from the real form would otherwise mislead. */
export function explainRealForm(error: unknown): unknown {
  if (error instanceof InputError && /counting from 0|deflate\[|negative eigenvalues|k must be \d/.test(error.message))
    error.message += ". These numbers are of the real form, where row or vector i is 2i and 2i + 1";
  return error;
}
