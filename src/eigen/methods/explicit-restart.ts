// Lanczos that starts over from the first unconverged Ritz vector, and locks those before it. Gustafsson, Demmel and
// Holmgren, Numerical evaluation of the communication-avoiding Lanczos algorithm, 2012. With shift-invert, it is the
// inverse variant of Zhang and Guo, Generalized-restart Lanczos method for Schrödinger equation in semiconductor
// simulation, 2015.
import type { Steps } from "../../runtime/driver.js";
import { runCycles } from "./krylov-cycle.js";
import type { EigenTask } from "./task.js";

const BASIS_SIZE = 60;

export function explicitRestart(task: EigenTask): Steps<void> {
  return runCycles(
    task,
    (cycle, { ritz, verdict: { order, converged } }) => {
      cycle.lock(ritz, order.slice(0, converged));
      cycle.basis.startOver(ritz, order[Math.min(converged, order.length - 1)]);
    },
    task.tuning.basisSize ?? Math.max(BASIS_SIZE, 2 * task.k),
  );
}
