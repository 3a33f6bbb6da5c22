// A complex matrix, or a complex sigma, in real form. That has each eigenvalue together with its conjugate, at the same
// distance, so the 2k most wanted of its values hold the k most wanted of the matrix.
import { orderedSchur } from "../../dense/schur-order.js";
import { schurEigenvector } from "../../dense/schur-vectors.js";
import { columnNorm, multiply, range, submatrix } from "../../dense/small.js";
import { pairWithTwins } from "../../ortho/twins.js";
import { InputError } from "../../runtime/errors.js";
import { withScope } from "../../runtime/scope.js";
import type { LinearOperator } from "../../space/callback-operator.js";
import { separate, timesI } from "../../space/complex.js";
import { largestMagnitude } from "../../space/scaling.js";
import { realForm, realFormOf } from "../../sparse/real-form.js";
import { SparseMatrix } from "../../sparse/sparse-matrix.js";
import { addMatrices, diagonalMatrix } from "../../sparse/sum.js";
import type { PartialSchur } from "./partial-schur.js";
import type { Problem } from "./problem.js";
import type { Ranking } from "./ranking.js";
import type { Eigenpair } from "./result.js";

/** A tie can mix the vectors of conjugate values in any proportion, so even a faint direction is needed to part them. */
const DEPENDENT = 1e-11;
const FAINTEST = 1e-6;

/** The real form of A − i·lift. */
export function loweredRealForm(A: SparseMatrix | LinearOperator, lift: number): SparseMatrix | LinearOperator {
  const form = realForm(A);
  if (lift === 0) return form;
  if (form instanceof SparseMatrix) {
    const i = realFormOf({ ...diagonalMatrix(new Float64Array(A.rows)), imag: new Float64Array(A.rows).fill(1) });
    return SparseMatrix.adopt(addMatrices(1, form.csr, -lift, i));
  }
  const apply: LinearOperator["apply"] = (x, y) => {
    const returned = form.apply(x, y);
    for (const [p, turned] of timesI(x, new Float64Array(x.length)).entries()) y[p] -= lift * turned;
    return returned;
  };
  return { rows: form.rows, cols: form.cols, apply };
}

/** The matrix is known only through A − i·lift, so a lift that dwarfs it would leave the values to rounding. */
export function requireVisible({ space, operator }: Problem, lift: number): void {
  withScope((scope) => {
    const [x, turned, image] = range(0, 3).map(() => space.block(1, scope));
    space.randomize(x);
    operator.apply(x, image);
    timesI(x.entries(0), turned.entries(0));
    space.combine(image, [1, image], [lift, turned]);
    if (space.norms(image)[0] > FAINTEST * Math.abs(lift) * space.norms(x)[0]) return;
    throw new InputError(
      "The imaginary part of sigma is a million times A's size or more: take a point nearer the spectrum",
    );
  });
}

export interface ComplexRequest {
  k: number;
  tol: number;
  /** The imaginary part of sigma, in the problem's units. */
  lift: number;
}

/** The k most wanted pairs of the complex matrix, by Rayleigh-Ritz on the complex span of the best vectors found. */
export function complexPairs(
  problem: Problem,
  found: PartialSchur,
  ranking: Ranking,
  { k, tol, lift }: ComplexRequest,
): Eigenpair[] {
  const { space, operator } = problem;
  const best = found.best(2 * k);
  if (best.length === 0) return [];
  return withScope((scope) => {
    const W = pairWithTwins(
      { space, dimension: space.dimension },
      [],
      found.vectors.slice(0, best.length),
      scope,
      DEPENDENT,
    );
    const [image, work] = [space.block(W.cols, scope), space.block(3, scope)];
    operator.apply(W, image);
    // Raised far enough, the matrix's own values are all above the axis and their conjugates all below.
    const T = space.gram(W, image);
    const raise =
      2 * Math.max(largestMagnitude(best.map(({ re, im }) => Math.hypot(re, im))), 1e-3 * problem.norm) || 1;
    for (let j = 0; j < T.rows; j += 2) {
      T.data[j + 1 + j * T.rows] += raise;
      T.data[j + (j + 1) * T.rows] -= raise;
    }
    const form = orderedSchur(T, (re, im) => ranking.distance(re, im - raise));
    const [x, turned, r] = range(0, 3).map((j) => work.column(j));
    const uppers = range(0, T.rows).filter((j) => form.im[j] > 0);
    return uppers.slice(0, k).map((j) => {
      const y = schurEigenvector(form, j, found.negligible(Math.hypot(form.re[j], form.im[j] - raise)));
      // The real part of such an eigenvector is already the real form of the complex one.
      const coordinates = multiply(form.Q, submatrix(y, 0, 0, y.rows, 1));
      space.update(x, W, coordinates, 1 / columnNorm(coordinates, 0), 0);
      timesI(x.entries(0), turned.entries(0));
      operator.apply(x, r);
      const [re, im] = space.dots([x, r], [turned, r]);
      space.combine(r, [1, r], [-re, x], [-im, turned]);
      const [[residual], modulus] = [space.norms(r), Math.hypot(re, im + lift)];
      const isRounding = best.every((pair) => pair.convergedBy) && residual <= found.floor(modulus);
      const convergedBy = residual <= tol * modulus ? "tolerance" : isRounding ? "rounding" : null;
      return { re, im: im + lift, residual, convergedBy, vector: separate(x.entries(0)) };
    });
  });
}
