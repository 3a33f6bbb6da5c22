// Cholesky QR: R from the Gram matrix, in one global sum. It loses orthogonality as ε·κ², and fails past κ = 1e8.
import { factorCholesky, solveTriangular } from "../../dense/blocked.js";
import { ConditionEstimate } from "../../dense/condition.js";
import { withWorkspace } from "../../dense/view.js";
import type { DenseMatrix } from "../../space/dense-matrix.js";
import { EPSILON } from "../../space/scaling.js";
import { tsqr } from "./householder.js";
import { dependentColumn, type Pass } from "./pass.js";
import type { Tall } from "./tall.js";

/** Up to this condition number of the normalized columns, one pass leaves a Q that a second makes orthonormal. */
const SAFE_CONDITION = 1e6;

export const choleskyQr: Pass = (V) => divideOrFail(V, 0);

/** The shift keeps the Gram matrix definite (Fukaya, Kannan, Nakatsukasa, Yamamoto and Yanagisawa, 2020). */
export const shiftedCholeskyQr: Pass = (V) => {
  const [rows, n] = [V.space.dimension, V.cols];
  const squares = V.lengths().reduce((sum, length) => sum + length * length, 0);
  return divideOrFail(V, 11 * (rows * n + n * (n + 1)) * EPSILON * squares);
};

/** From a pivot that is not positive on, columns are only projected (Yamazaki, Tomov and Dongarra, 2016). */
export const choleskyQrWithFallback: Pass = (V) => {
  const { R } = factorGram(V, 0);
  V.divide(R);
  return R;
};

export const choleskyQrOrTsqr: Pass = (V, settings) => {
  const { R, failed } = factorGram(V, 0);
  const estimate = new ConditionEstimate();
  const isSafe = (length: number, j: number): boolean => {
    const column = R.data.subarray(j * R.rows, j * R.rows + j + 1).map((entry) => entry / length);
    return length > 1e-140 && estimate.extend(column, column[j], SAFE_CONDITION);
  };
  if (failed >= 0 || !V.lengths().every(isSafe)) return tsqr(V, settings);
  V.divide(R);
  return R;
};

function divideOrFail(V: Tall, shift: number): DenseMatrix {
  const { R, failed } = factorGram(V, shift);
  if (failed >= 0) throw dependentColumn(failed);
  V.divide(R);
  return R;
}

/** RᵀR = VᵀV + shift. If pivot `failed` is not positive, R's block from there on is the identity. */
export function factorGram(V: Tall, shift: number): { R: DenseMatrix; failed: number } {
  const n = V.cols;
  return withWorkspace(V.space.run.threads, (space) => {
    const L = space.load(V.gram());
    for (let j = 0; j < n; j++) L.set(j, j, L.get(j, j) + shift);
    const failed = factorCholesky(L);
    const R = space.copy(L.t);
    if (failed >= 0) {
      solveTriangular(L, "lower", R.part(0, failed, failed).assign(space.load(V.gram()).part(0, failed)));
      R.part(failed, failed).assign(space.identity(n - failed));
    }
    return { R: R.toUpper(), failed };
  });
}
