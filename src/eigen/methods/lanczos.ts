// Thick-restart Lanczos: Wu and Simon, Thick-restart Lanczos method for large symmetric eigenvalue problems, 2000.
// In s steps: Yamazaki and Wu, A communication-avoiding thick-restart Lanczos method on a distributed-memory system, 2011.
// By blocks: Shimizu, Mizusaki, Utsuno and Tsunoda, Thick-restart block Lanczos method for large-scale shell-model
// calculations, 2019.
import type { Steps } from "../../runtime/driver.js";
import { explicitRestart } from "./explicit-restart.js";
import { runCycles } from "./krylov-cycle.js";
import type { EigenTask } from "./task.js";

/** With a `fixedLimit`, the basis has that size in every cycle, as in the original method. */
export function lanczos(task: EigenTask, fixedLimit?: number): Steps<void> {
  // A thick restart needs an orthogonal basis, which local orthogonalization does not give.
  if (task.tuning.reorthogonalization === "local") return explicitRestart(task);
  return runCycles(
    task,
    (cycle, { ritz, verdict }) => {
      cycle.lock(ritz, verdict.order.slice(0, verdict.converged));
      cycle.basis.shrink(ritz, cycle.planner.restart(ritz, verdict));
    },
    fixedLimit,
  );
}
