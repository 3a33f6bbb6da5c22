// The loop above the methods: run one, measure what it found, and check that nothing is missing, until all three hold.
import { range } from "../dense/small.js";
import { orthonormalize } from "../ortho/orthonormalize.js";
import type { Steps } from "../runtime/driver.js";
import { Stop } from "../runtime/errors.js";
import type { Scope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import type { Found } from "./found.js";
import type { EigenMethod, Tuning } from "./methods/task.js";
import type { Problem } from "./problem.js";
import { relay } from "./relay.js";
import type { Toolbox } from "./toolbox.js";
import type { Transform } from "./transforms/transform.js";
import type { Wanted } from "./wanted.js";

/** What a check found lacking, as `EigenTask` takes it. */
export interface Shortfall {
  atLeast: number;
  beyond: number;
}

export const COMPLETE: Shortfall = { atLeast: 0, beyond: Infinity };

export interface Search {
  problem: Problem;
  found: Found;
  wanted: Wanted;
  k: number;
  method: EigenMethod;
  tuning: Tuning;
  tools: Toolbox;
  /** Replaced when it reaches too few values, or crawls. A method that works on the pencil itself has none. */
  transform?: Transform | undefined;
  start?: Block | undefined;
  /** Looks for values that are missing from the best k found. */
  check(search: Search): Steps<Shortfall>;
}

/** The search fails after this many rounds in a row that bring nothing. */
const PATIENCE = 5;
/** The width of a block for the copies of a value, and the short rounds after which one is tried without a check. */
const COPIES = { fewest: 8, most: 48, rounds: 4 };

/** When this returns, the best k of `found` have converged and passed the check. */
export function* search(state: Search): Steps<void> {
  const { problem, found, wanted, k, method, tools } = state;
  const { run } = problem;
  let { start, tuning } = state;
  let startScope = run.scope.child();
  let [shortfall, tol, idleRounds, mostFound] = [COMPLETE, found.tol, 0, found.count];
  found.reserve(found.count + k);

  for (let round = 1; ; round++) {
    const before = found.count;
    const { transform } = state;
    const hasWork = found.room > 0 && (shortfall.atLeast > 0 || found.count < k);
    const steps = method({ problem, found, wanted, k, ...shortfall, tol, start, tuning, tools }, transform);
    const crawled = hasWork && !(yield* run.during("iterate", within(transform?.fallback?.steps ?? Infinity, steps)));
    startScope.release();
    startScope = run.scope.child();

    run.enter("refine");
    const settled = settle(state, before, crawled, startScope);
    // Residuals that stay high through a second try are the transform's own rounding.
    if (transform?.fallback && (crawled || idleRounds > 1)) {
      run.decisions.push(`The "${transform.name}" transform ${crawled ? "crawled" : "lost too many digits"}`);
      [tol, idleRounds] = [found.tol, crawled ? idleRounds : 0];
      state.transform = yield* run.during("plan", transform.fallback.next(settled.best));
      [start, shortfall] = [
        sumOfColumns(state, settled.retry),
        { ...shortfall, atLeast: Math.min(1, settled.retry.cols) },
      ];
      continue;
    }
    if (hasWork && settled.delivered === 0 && !start) {
      yield* widen(state);
      continue;
    }

    idleRounds = found.count > mostFound ? 0 : idleRounds + 1;
    mostFound = Math.max(mostFound, found.count);
    if (idleRounds > PATIENCE) throw new Stop("stagnation", "The true residuals stopped falling above the tolerance");
    start = settled.retry.cols > 0 ? settled.retry : undefined;
    if (start) {
      // Whatever spoiled these vectors, a run that starts from them has far less to do, and does it in single steps.
      [shortfall, tuning] = [
        { atLeast: start.cols, beyond: Infinity },
        { ...tuning, s: 1, blockSize: undefined, reorthogonalization: "full" },
      ];
      tol /= Math.min(100, 4 * settled.excess);
      run.decisions.push("Some true residuals missed the tolerance, so those pairs were refined");
    } else if (found.count >= k) {
      shortfall = yield* run.during("verify", state.check(state));
      if (shortfall.atLeast === 0) return;
      run.decisions.push("The check found values missing, so the search went on from a fresh start");
    }
    if (!start && transform && isUntuned(state.tuning)) {
      // One Krylov sequence holds one copy of a value. Where rounds leave many missing, many sequences run at once.
      const missing = Math.max(shortfall.atLeast, k - found.count);
      const isSlow = hasWork && missing >= COPIES.fewest && (found.count >= k || round >= COPIES.rounds);
      const blockSize = isSlow ? Math.min(COPIES.most, missing) : undefined;
      tuning = { ...tuning, blockSize };
      shortfall = { ...shortfall, atLeast: Math.min(blockSize ?? Infinity, shortfall.atLeast) };
    }
  }
}

function isUntuned({ basisSize, blockSize, reorthogonalization, s }: Tuning): boolean {
  return (basisSize ?? blockSize ?? reorthogonalization ?? s) === undefined;
}

/** Replaces the transform by one that reaches further. */
export function* widen(state: Search): Steps<void> {
  const { widen: wider, fallback } = state.transform ?? {};
  const transform = wider && (yield* state.problem.run.during("plan", wider()));
  if (!transform) throw new Stop("stagnation", "The method found no further eigenvalue");
  state.transform = { ...transform, fallback };
}

/** Runs `steps`, but stops them after `limit` iterations. Returns whether they finished. */
export function* within(limit: number, steps: Steps<unknown>): Steps<boolean> {
  const crawl = new Stop("stagnation", "The method crawled");
  let count = 0;
  try {
    yield* relay(steps, function* (step) {
      yield step;
      if (step && ++count > limit) throw crawl;
    });
    return true;
  } catch (error) {
    if (error === crawl) return false;
    throw error;
  }
}

interface Settled {
  delivered: number;
  /** The best k pairs, converged or not. */
  best: Found["pairs"];
  /** A start for the wanted pairs that have not converged, and the most that one's residual exceeds the tolerance by. */
  retry: Block;
  excess: number;
}

/** Measures the vectors from `first` on, and takes out all that have not converged. */
function settle(
  { problem, found, wanted, k, transform }: Search,
  first: number,
  crawled: boolean,
  scope: Scope,
): Settled {
  const { space, geometry } = problem;
  const delivered = found.count - first;
  // Most vectors end well within the tolerance, and need no purifying unless the metric is blind to part of them.
  const mayBePure = !crawled && !geometry.trim && !problem.hasTwins && found.lockedFrom === 0;
  if (transform?.purify && mayBePure) found.measure(first);
  const pure =
    transform?.purify && mayBePure ? found.moveBack(first, (pair) => pair.convergedBy !== "tolerance") : first;
  if (transform?.purify && pure < found.count) {
    const fresh = found.vectors.slice(pure);
    transform.purify(fresh);
    orthonormalize(geometry, [found.deflated, found.vectors.slice(0, pure)], fresh);
  }
  found.measure(pure, !crawled);
  const unconverged = (indices: number[]): number[] => indices.filter((i) => !found.pairs[i].convergedBy);
  if (!crawled && unconverged(found.best(wanted, k)).length > 0) found.rayleighRitz();

  const best = found.best(wanted, k);
  const failed = unconverged(best);
  const unfold = crawled ? undefined : transform?.unfold;
  const retry = space.block((unfold ? 2 : 1) * failed.length, scope);
  for (const [j, index] of failed.entries()) space.copy(retry.column(j), found.vectors.column(index));
  // A mix of two eigenvectors with one image, and its product with the matrix, span both.
  unfold?.apply(retry.slice(0, failed.length), retry.slice(failed.length));
  const excesses = failed
    .map((i) => found.pairs[i])
    .map(({ error, value, floor }) => error / Math.max(floor, found.tol * Math.abs(value)));
  const settled = { delivered, best: best.map((i) => found.pairs[i]), retry, excess: Math.max(1, ...excesses) };
  found.remove(unconverged(range(0, found.count)));
  return settled;
}

function sumOfColumns({ problem: { space } }: Search, X: Block): Block | undefined {
  for (let j = 1; j < X.cols; j++) space.combine(X.column(0), [1, X.column(0)], [1, X.column(j)]);
  return X.cols > 0 ? X.column(0) : undefined;
}
