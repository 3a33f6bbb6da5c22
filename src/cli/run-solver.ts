import type { RunOptions } from "../runtime/driver.js";
import { ConvergenceError } from "../runtime/errors.js";
import { progressBar } from "./progress.js";
import { pick, type SolverFlags } from "./solver-flags.js";

/**
 * Runs a solver with the common flags, a progress bar and Ctrl-C, and has `show` print the result. A solver that stops
 * early has its partial result shown, and then its error goes on to set the exit code.
 */
export async function runSolver<Result>(
  flags: SolverFlags,
  solve: (options: RunOptions & { tol?: number }) => Promise<Result>,
  show: (result: Result, isComplete: boolean) => void | Promise<void>,
): Promise<void> {
  const bar = await progressBar(flags.tol ?? 1e-8);
  const cancel = new AbortController();
  const onInterrupt = (): void => cancel.abort();
  // A second Ctrl-C finds no handler, and ends the process at once.
  process.once("SIGINT", onInterrupt);
  const common = pick(flags, ["tol", "seed", "threads", "maxIterations", "timeLimit"]);
  const outcome = solve({ ...common, signal: cancel.signal, ...(bar && { onProgress: bar.update }) }).finally(() => {
    bar?.stop();
    process.off("SIGINT", onInterrupt);
  });
  const result = await outcome.catch(async (error: unknown) => {
    if (error instanceof ConvergenceError) await show(error.partial as Result, false);
    throw error;
  });
  await show(result, true);
}
