import type { Progress } from "../runtime/driver.js";

export interface ProgressBar {
  update(progress: Progress): void;
  stop(): void;
}

/** A solve that ends sooner than this shows no bar. */
const QUIET_SECONDS = 0.3;

/** A bar on standard error, or undefined when that is not a terminal. */
export async function progressBar(tol: number): Promise<ProgressBar | undefined> {
  if (!process.stderr.isTTY) return undefined;
  const { SingleBar } = await import("cli-progress");
  const bar = new SingleBar({
    format: "{bar} {converged}/{wanted} {phase}, residual {residual}, {products} products, {seconds} s",
    barCompleteChar: "█",
    barIncompleteChar: "░",
    barsize: 20,
    clearOnComplete: true,
    stream: process.stderr,
    // Its own signal handlers would take Ctrl-C from the solver.
    gracefulExit: false,
  });
  let started = false;
  return {
    update({ converged, wanted, residual, seconds, ...rest }) {
      if (seconds < QUIET_SECONDS) return;
      const digits = Math.max(0, Math.min(1, Math.log(residual) / Math.log(tol) || 0));
      const done = Math.min(1, (converged + digits) / wanted);
      const payload = { ...rest, converged, wanted, residual: residual.toExponential(0), seconds: seconds.toFixed(0) };
      if (started) bar.update(done, payload);
      else bar.start(1, done, payload);
      started = true;
    },
    stop: () => bar.stop(),
  };
}
