import { History } from "../report/history.js";
import type { Progress, RunOptions } from "../runtime/driver.js";
import { ConvergenceError } from "../runtime/errors.js";
import { progressBar } from "./progress.js";
import { prepareReport, type Reporting } from "./report.js";
import { pick, type SolverFlags } from "./solver-flags.js";

/**
 * Runs a solver with the common flags, a progress bar and Ctrl-C, has `show` print the result, and writes the report.
 * A solver that stops early has its partial result shown, and then its error goes on to set the exit code.
 */
export async function runSolver<Result>(
  flags: SolverFlags,
  solve: (options: RunOptions & { tol?: number }) => Promise<Result>,
  show: (result: Result, isComplete: boolean) => void | Promise<void>,
  reporting: Reporting<Result>,
): Promise<void> {
  const { tol = 1e-8 } = flags;
  const writeReport = flags.report === undefined ? undefined : await prepareReport(flags.report, flags, reporting);
  const bar = await progressBar(tol);
  const history = new History();
  const onProgress = (progress: Progress): void => {
    bar?.update(progress);
    history.record(progress);
  };
  const present = async (result: Result, stopped?: string): Promise<void> => {
    await show(result, stopped === undefined);
    if (result) await writeReport?.(result, { history: history.points, tol, stopped });
  };

  const cancel = new AbortController();
  const onInterrupt = (): void => cancel.abort();
  // A second Ctrl-C finds no handler, and ends the process at once.
  process.once("SIGINT", onInterrupt);
  const common = pick(flags, ["tol", "seed", "threads", "maxIterations", "timeLimit"]);
  const outcome = solve({ ...common, signal: cancel.signal, ...((bar || writeReport) && { onProgress }) }).finally(
    () => {
      bar?.stop();
      process.off("SIGINT", onInterrupt);
    },
  );
  const result = await outcome.catch(async (error: unknown) => {
    if (error instanceof ConvergenceError) await present(error.partial as Result, error.message);
    throw error;
  });
  await present(result);
}
