import { fraction, integerFrom, oneOf } from "../../runtime/options.js";
import type { DenseMatrix } from "../../space/dense-matrix.js";
import { EPSILON } from "../../space/scaling.js";
import { checkDenseOptions, type DenseOptions, withScaled } from "../argument.js";
import { makeDiagonalPositive } from "../factorizations.js";
import type { View } from "../view.js";
import { belowLongest, belowNorm, ColumnPivoting, columnBasis } from "./pivoting.js";
import { conditionedRank, POSTPROCESSING, postprocess, settleRank } from "./postprocess.js";

export interface PivotedQrOptions extends DenseOptions {
  /** The most columns that Q may have. */
  rank?: number;
  /** The reciprocal of the condition number that the kept columns may have. Without it and `rank`, nothing is cut off. */
  tol?: number;
  /** `"qp3"`, the default, takes the longest of all columns next, and `"restricted"` the longest in a window. */
  method?: "qp3" | "restricted";
  /** Column moves that reveal a rank which pivoting missed. Default `"none"` for `"qp3"`, and otherwise `"hybrid"`. */
  postprocess?: "none" | "golub" | "chan" | "hybrid";
}

/** Column j of Q·R is column `columnOrder[j]` of A, but for a remainder whose Frobenius norm is `error`. */
export interface PivotedQr {
  /** rows×rank, with orthonormal columns. */
  Q: DenseMatrix;
  /** rank×cols, upper trapezoidal, with no negative entry on its diagonal. */
  R: DenseMatrix;
  columnOrder: Int32Array;
  rank: number;
  error: number;
}

/** Rank-revealing QR. */
export function pivotedQr(A: DenseMatrix, options: PivotedQrOptions = {}): PivotedQr {
  const threads = checkDenseOptions("pivotedQr", options, {
    rank: integerFrom(0),
    tol: fraction,
    method: oneOf(["qp3", "restricted"]),
    postprocess: oneOf(["none", ...Object.keys(POSTPROCESSING)]),
  });
  const { tol, method = "qp3", postprocess: moves = method === "qp3" ? "none" : "hybrid" } = options;
  return withScaled(A, "any", threads, (copy, scale) => {
    const { space } = copy;
    const most = Math.min(A.rows, A.cols, options.rank ?? A.rows);
    const pivoting = new ColumnPivoting(copy);
    const cut = (Q: View, R: View, rank: number): PivotedQr => {
      makeDiagonalPositive(R.part(0, 0, rank), Q);
      const [columnOrder, error] = [Int32Array.from(pivoting.order), R.part(rank, rank).norm() / scale];
      return {
        Q: Q.part(0, 0, Q.rows, rank).toMatrix(),
        R: R.part(0, 0, rank).toUpper(1 / scale),
        columnOrder,
        rank,
        error,
      };
    };
    if (method === "qp3" && moves === "none") {
      const isSmall = belowLongest(tol ?? 0);
      pivoting.byLength((rank, squares) => rank === most || (tol !== undefined && isSmall(rank, squares)));
      return cut(pivoting.basis(space), copy, pivoting.rank);
    }

    if (method === "restricted") pivoting.inWindows(1 / (tol ?? EPSILON * Math.max(A.rows, A.cols)));
    const Q = pivoting.byLength(() => false).basis(space);
    const R = space.load(copy.part(0, 0, Q.cols).toUpper());
    const factor = { Q, R, order: pivoting.order };
    if (moves === "none") return cut(Q, R, tol ? Math.min(most, conditionedRank(R, 1 / tol)) : most);
    if (tol) return cut(Q, R, settleRank(factor, moves, 1 / tol, most));
    postprocess(factor, moves, most);
    return cut(Q, R, most);
  });
}

export interface LowRankOptions extends DenseOptions {
  /** The highest rank allowed. */
  rank?: number;
  /** The error allowed, as a share of A's Frobenius norm. Default: rounding level. */
  tol?: number;
}

/** A ≈ left·right, where `left` has `rank` orthonormal columns. `error` is the Frobenius norm of the difference. */
export interface LowRank {
  left: DenseMatrix;
  right: DenseMatrix;
  rank: number;
  error: number;
}

/** A low-rank approximation, by pivoted QR that stops as soon as it may. */
export function lowRank(A: DenseMatrix, options: LowRankOptions = {}): LowRank {
  const threads = checkDenseOptions("lowRank", options, { rank: integerFrom(0), tol: fraction });
  return withScaled(A, "any", threads, (copy, scale) => {
    const isSmall = belowNorm((options.tol ?? EPSILON * Math.max(A.rows, A.cols)) * copy.norm());
    const left = columnBasis(copy.space, copy, (rank, squares) => rank === options.rank || isSmall(rank, squares));
    const right = copy.space.product(left.t, copy);
    const error = copy.addProduct(-1, left, right).norm() / scale;
    return { left: left.toMatrix(), right: right.toMatrix(1 / scale), rank: left.cols, error };
  });
}
