import { Stop } from "./errors.js";
import { availableCores, hasThreads, nextTurn } from "./host.js";
import { MAX_THREADS } from "./job-board.js";
import { type Checks, callback, instanceOfSignal, integerFrom, positive } from "./options.js";
import { Run } from "./run.js";

/** A solver's state after one iteration. */
export interface Progress {
  /** What the solver is doing, such as `"iterate"` or `"verify"`. The names may change. */
  phase: string;
  iteration: number;
  products: number;
  /** How many of the `wanted` results have converged. */
  converged: number;
  wanted: number;
  /** The method's estimate of the relative residual that it is working on. */
  residual: number;
  seconds: number;
}

/** The options that every solver takes. */
export interface RunOptions {
  /** Seeds the random start vectors. The same seed gives the same bits. Default 0. */
  seed?: number;
  /** Threads to use, the caller's included. The result does not depend on it. Default: the cores, up to 8. */
  threads?: number;
  /** Stops with a `ConvergenceError` after this many iterations. */
  maxIterations?: number;
  /** Stops with a `ConvergenceError` after this many seconds. */
  timeLimit?: number;
  /** Stops with a `ConvergenceError` whose `reason` is `"aborted"`. */
  signal?: AbortSignal;
  /** Called after each iteration. */
  onProgress?: (progress: Progress) => void;
}

/** @internal */
export const RUN_CHECKS: Checks<RunOptions> = {
  seed: integerFrom(0),
  threads: integerFrom(1),
  maxIterations: integerFrom(1),
  timeLimit: positive,
  signal: instanceOfSignal,
  onProgress: callback,
};

/** @internal What a method yields after an iteration. A bare `yield` is no iteration: it only offers a place to stop. */
export type Step = Pick<Progress, "converged" | "wanted" | "residual">;

/** @internal */
export type Steps<Result> = Generator<Step | undefined, Result, void>;

const MILLISECONDS_BETWEEN_BREATHS = 25;
/** Sparse products are bound by memory, which more threads than this rarely help. */
const DEFAULT_THREAD_LIMIT = 8;

/**
 * @internal Runs a solver to its end. The driver owns limits, cancellation, progress, the event loop and the run's
 * memory. It ends a solver early by throwing `Stop` into it, which the front door turns into a `ConvergenceError`.
 */
export async function drive<Result>(options: RunOptions, solver: (run: Run) => Steps<Result>): Promise<Result> {
  const threads = hasThreads() ? Math.min(options.threads ?? defaultThreads(), MAX_THREADS) : 1;
  const run = new Run(threads, options.seed ?? 0);
  try {
    const steps = solver(run);
    let lastBreath = performance.now();
    let state = steps.next();
    while (!state.done) {
      if (state.value) {
        const iteration = ++run.iterations;
        const { currentPhase: phase, products } = run;
        options.onProgress?.({ phase, iteration, products, ...state.value, seconds: run.seconds });
      }
      if (performance.now() - lastBreath > MILLISECONDS_BETWEEN_BREATHS) {
        await nextTurn();
        lastBreath = performance.now();
      }
      const stop = reasonToStop(options, run);
      state = stop ? steps.throw(stop) : steps.next();
    }
    return state.value;
  } catch (error) {
    run.peers?.fail(error);
    throw error;
  } finally {
    run.peers?.leave();
    run.scope.release();
  }
}

/** @internal */
export function defaultThreads(): number {
  return Math.min(availableCores(), DEFAULT_THREAD_LIMIT);
}

/** @internal Runs steps to their end at once, for work nested inside an operator. */
export function finish<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const state = steps.next();
    if (state.done) return state.value;
  }
}

function reasonToStop({ signal, timeLimit, maxIterations }: RunOptions, run: Run): Stop | undefined {
  const isLate = timeLimit !== undefined && run.seconds > timeLimit;
  const wish = signal?.aborted ? "aborted" : isLate ? "timeLimit" : undefined;
  const reason = run.peers ? run.peers.agree(wish) : wish;
  if (reason === "aborted") return new Stop("aborted", "The run was cancelled", { cause: signal?.reason });
  if (reason === "timeLimit") {
    return new Stop("timeLimit", `The time limit of ${timeLimit} s ran out`);
  }
  if (maxIterations !== undefined && run.iterations >= maxIterations) {
    return new Stop("maxIterations", `The limit of ${maxIterations} iterations was reached`);
  }
  return undefined;
}
