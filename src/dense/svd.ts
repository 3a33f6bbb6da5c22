// The singular value decomposition, by bidiagonal reduction and the Golub-Kahan QR iteration.
import { ConvergenceError } from "../runtime/errors.js";
import { kernels } from "../runtime/kernels.js";
import { flag } from "../runtime/options.js";
import { type DenseMatrix, zeros } from "../space/dense-matrix.js";
import { EPSILON, largestMagnitude } from "../space/scaling.js";
import { checkDenseOptions, type DenseOptions, withScaled } from "./argument.js";
import { reduceToBidiagonal } from "./bidiagonal.js";
import { factorQr } from "./blocked.js";
import { fixSigns } from "./eigh.js";
import { ascendingOrder } from "./tridiagonal-qr.js";
import type { View } from "./view.js";

export interface SvdOptions extends DenseOptions {
  /** With `false`, U and V have no columns. */
  vectors?: boolean;
}

/** A = U·diag(values)·Vᵀ, with min(rows, cols) descending values. */
export interface SvdResult {
  values: Float64Array;
  U: DenseMatrix;
  V: DenseMatrix;
}

const MOST_STEPS_FOR_A_VALUE = 300;

/** The thin singular value decomposition of a dense matrix. */
export function svd(A: DenseMatrix, options: SvdOptions = {}): SvdResult {
  return withScaled(A, "any", checkDenseOptions("svd", options, { vectors: flag }), (copy, scale) => {
    const [isWide, vectors] = [A.rows < A.cols, options.vectors ?? true];
    const [scaled, left, right] = decomposeTall(isWide ? copy.space.copy(copy.t) : copy, vectors);
    const values = scaled.map((value) => value / scale);
    if (!vectors) return { values, U: zeros(A.rows, 0), V: zeros(A.cols, 0) };
    const [U, V] = isWide ? [right, left] : [left, right];
    fixSigns(V, U);
    return { values, U: U.toMatrix(), V: V.toMatrix() };
  });
}

/** @internal Overwrites A, which is not wide and has entries of about one at most. */
export function decomposeTall(A: View, vectors: boolean): [values: Float64Array, U: View, V: View] {
  const { space, rows, cols: n } = A;
  // Of a really tall matrix, only the triangular factor needs the slower two-sided reduction.
  const outer = rows > 1.5 * n ? factorQr(A) : undefined;
  const { diagonal, above, Q, P } = reduceToBidiagonal(outer ? space.load(A.part(0, 0, n).toUpper()) : A);
  const [U, V] = vectors ? [Q.form(Q.stored.rows, n), P.form(n)] : [space.matrix(0, n), space.matrix(0, n)];
  diagonalize(diagonal, above, U, V);
  for (let j = 0; j < n; j++) if (diagonal[j] < 0) V.column(j).assign(V.column(j), -1);
  const order = ascendingOrder(diagonal.map((value) => -Math.abs(value)));
  let left = space.gather(U, order);
  if (outer && vectors) {
    const padded = space.zeros(rows, n);
    padded.part(0, 0, n).assign(left);
    left = outer.apply(padded);
  }
  return [Float64Array.from(order, (j) => Math.abs(diagonal[j])), left, space.gather(V, order)];
}

function diagonalize(d: Float64Array, e: Float64Array, U: View, V: View): void {
  const unit = (EPSILON / 2) * Math.max(largestMagnitude(d), largestMagnitude(e));
  for (let last = d.length - 1, steps = 0; last > 0; ) {
    // No shift tells apart two values that differ in their last bits, so a stalled block accepts a few more roundings.
    const negligible = unit * Math.max(1, Math.min(steps, 16));
    let first = last;
    while (first > 0 && Math.abs(e[first - 1]) > negligible && Math.abs(d[first - 1]) > negligible) first--;
    if (first > 0 && Math.abs(e[first - 1]) > negligible) clearRow(d, e, first - 1, last, U);
    if (first > 0) e[first - 1] = 0;
    if (first === last) {
      last--;
      steps = 0;
    } else if (++steps > MOST_STEPS_FOR_A_VALUE) {
      throw new ConvergenceError("The bidiagonal QR iteration did not converge", "maxIterations", undefined);
    } else {
      const shift = smallerValue(d[last - 1], e[last - 1], d[last]);
      kernels().bidiagonalStep(d.byteOffset, e.byteOffset, first, last, shift, U.pointer, U.rows, V.pointer, V.rows);
    }
  }
}

/** A zero on the diagonal would stop the bulge, so the entry beside it is rotated into the rows below. */
function clearRow(d: Float64Array, e: Float64Array, row: number, last: number, U: View): void {
  d[row] = 0;
  for (let i = row + 1, entry = e[row]; i <= last && Math.abs(entry) > 1e-150; i++) {
    const length = Math.hypot(d[i], entry);
    const [c, s] = [d[i] / length, entry / length];
    d[i] = length;
    kernels().rotateColumns(U.rows, U.at(0, i), U.at(0, row), c, s);
    if (i < last) [entry, e[i]] = [-s * e[i], c * e[i]];
  }
}

/** The smaller singular value of [a b; 0 c]. */
function smallerValue(a: number, b: number, c: number): number {
  const [sum, difference] = [Math.abs(a) + Math.abs(c), Math.abs(a) - Math.abs(c)];
  return (2 * Math.abs(a * c)) / (Math.sqrt(sum * sum + b * b) + Math.sqrt(difference * difference + b * b));
}
