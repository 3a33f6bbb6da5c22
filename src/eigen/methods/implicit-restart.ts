// Sorensen, Implicit application of polynomial filters in a k-step Arnoldi method, 1992; Calvetti, Reichel and
// Sorensen, An implicitly restarted Lanczos method for large symmetric eigenvalue problems, 1994.
import { identity } from "../../dense/small.js";
import type { LanczosFactorization } from "../../krylov/lanczos-factorization.js";
import type { Steps } from "../../runtime/driver.js";
import type { DenseMatrix } from "../../space/dense-matrix.js";
import { largestMagnitude } from "../../space/scaling.js";
import type { Space } from "../../space/space.js";
import { runCycles } from "./krylov-cycle.js";
import type { EigenTask } from "./task.js";

/** A Ritz pair with a residual below this share of the norm has split off, where no shift reaches it. */
const SPLIT_OFF = 1e-13;

export function implicitRestart(task: EigenTask): Steps<void> {
  return runCycles(
    task,
    ({ basis }, { ritz, verdict: { order, wanted, converged } }) => {
      // A few more than are wanted stay, and more as pairs converge, so that the last one keeps a gap to the shifts.
      const spare = Math.min(converged + 3, Math.floor((order.length - wanted) / 2));
      const unwanted = order.slice(Math.max(1, Math.min(wanted + spare, order.length - 1)));
      const split = SPLIT_OFF * largestMagnitude(ritz.values);
      if (unwanted.some((i) => ritz.residuals[i] <= split)) {
        // Purging, after Lehoucq and Sorensen, Deflation techniques for an implicitly restarted Arnoldi iteration, 1996.
        basis.shrink(ritz, order.slice(0, order.length - unwanted.length));
        return straightenArrowhead(task.problem.space, basis);
      }
      // The shifts that have converged least go first, which keeps the QR steps stable.
      unwanted.sort((i, j) => ritz.residuals[j] - ritz.residuals[i]);
      basis.filter(unwanted.map((i) => ritz.values[i]));
    },
    task.tuning.basisSize ?? Math.max(2 * task.k + 10, 30),
  );
}

/** Rotates a single vector's basis of Ritz vectors into one whose H is tridiagonal, as the QR steps need. */
export function straightenArrowhead(space: Space, basis: LanczosFactorization): void {
  const { V, H } = basis.relation;
  space.transform(V, tridiagonalize(H));
  basis.resume(V, H);
}

/** In place, by plane rotations. Returns their product. */
function tridiagonalize({ rows, cols, data }: DenseMatrix): DenseMatrix {
  const Q = identity(cols);
  for (let row = cols; row > 1; row--) {
    for (let j = 0; j < row - 1; j++) {
      const angle = Math.atan2(data[row + j * rows], data[row + (j + 1) * rows]);
      const [c, s] = [Math.cos(angle), Math.sin(angle)];
      const turn = (x: Float64Array, p: number, q: number): void => {
        [x[p], x[q]] = [c * x[p] - s * x[q], s * x[p] + c * x[q]];
      };
      for (let i = 0; i < rows; i++) turn(data, i + j * rows, i + (j + 1) * rows);
      for (let i = 0; i < cols; i++) {
        turn(data, j + i * rows, j + 1 + i * rows);
        turn(Q.data, i + j * cols, i + (j + 1) * cols);
      }
      data[row + j * rows] = 0;
    }
  }
  return Q;
}
