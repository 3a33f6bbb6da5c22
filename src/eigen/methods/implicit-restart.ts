// Sorensen, Implicit application of polynomial filters in a k-step Arnoldi method, 1992; Calvetti, Reichel and
// Sorensen, An implicitly restarted Lanczos method for large symmetric eigenvalue problems, 1994.
import type { Steps } from "../../runtime/driver.js";
import { runCycles } from "./krylov-cycle.js";
import type { EigenTask } from "./task.js";

export function implicitRestart(task: EigenTask): Steps<void> {
  return runCycles(
    task,
    ({ basis }, { ritz, verdict: { order, wanted, converged } }) => {
      // A few more than are wanted stay, and more as pairs converge, so that the last one keeps a gap to the shifts.
      const spare = Math.min(converged + 3, Math.floor((order.length - wanted) / 2));
      const unwanted = order.slice(Math.max(1, Math.min(wanted + spare, order.length - 1)));
      // The shifts that have converged least go first, which keeps the QR steps stable.
      unwanted.sort((i, j) => ritz.residuals[j] - ritz.residuals[i]);
      basis.filter(unwanted.map((i) => ritz.values[i]));
    },
    task.tuning.basisSize ?? Math.max(2 * task.k + 10, 30),
  );
}
