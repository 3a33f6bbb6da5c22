import { range } from "../../dense/small.js";
import { drive, type Steps } from "../../runtime/driver.js";
import { InputError, Stop } from "../../runtime/errors.js";
import type { Stats } from "../../runtime/run.js";
import { leadingSign } from "../../space/vectors.js";
import { checkMatrix, type Matrix } from "../../sparse/matrix-argument.js";
import { denseCost, solveDense } from "./dense-path.js";
import { InverseFree } from "./inverse-free.js";
import { checkSvdsOptions, chooseCount, type SvdsOptions } from "./options.js";
import { type SvdProblem, setUpSvd } from "./problem.js";
import { type Outcome, searchTriplets } from "./search.js";
import { ThickRestart } from "./thick-restart.js";
import { measure } from "./triplets.js";

export interface SvdsResult {
  /** Descending. Each is uᵀAv for its vectors. */
  values: Float64Array;
  /** The orthonormal left vectors. */
  u: Float64Array[];
  /** The orthonormal right vectors. Each one's first entry of largest magnitude is positive. */
  v: Float64Array[];
  /** The larger of ‖Av − σu‖ and ‖Aᵀu − σv‖ for each triplet, against the caller's matrix. */
  residuals: Float64Array;
  /** `"rounding"` where the residual stopped falling at rounding level. `null` occurs only in a partial result. */
  convergedBy: ("tolerance" | "rounding" | null)[];
  /** How it was shown that no value was skipped. `"inertia"` stands for a decomposition of the whole matrix. */
  verified: "inertia" | "probe" | false;
  /** `"golub-kahan"`, `"inverse-free"` or `"dense"`. */
  method: string;
  /** Under `center`, the column means that were subtracted. */
  means?: Float64Array;
  /** What was chosen and why, for people to read. The wording may change. */
  decisions: string[];
  stats: Stats;
}

/**
 * Singular values and vectors of a real matrix. Every returned triplet has had both true residuals computed, and the set
 * is checked for skipped values. Otherwise it throws a `ConvergenceError`.
 *
 * @example
 * const { values, u, v } = await svds(A, { k: 10 });               // the ten largest
 * const pca = await svds(samples, { k: 2, center: true });         // pca.v holds the principal axes
 */
export async function svds(A: Matrix, options: SvdsOptions = {}): Promise<SvdsResult> {
  checkSvdsOptions(options);
  const matrix = checkMatrix(A, "A");
  const { which = "largest", tol = 1e-8, center = false } = options;
  const k = chooseCount(options, matrix.rows, matrix.cols);
  return drive(options, (run) => solve(setUpSvd(run, matrix, { k, which, tol, center }), options));
}

function* solve(problem: SvdProblem, options: SvdsOptions): Steps<SvdsResult> {
  const { method = "auto", basisSize } = options;
  const verify = options.verify !== false;
  const { run, k, backward } = problem;
  const budget = method === "auto" && !basisSize ? denseCost(problem) : Number.POSITIVE_INFINITY;
  const isSmall = Number.isFinite(budget) && backward.space.dimension <= Math.max(3 * k, k + 40);
  const name = method === "auto" ? "golub-kahan" : method;
  const start = (): ThickRestart =>
    name === "inverse-free" ? new InverseFree(problem, options) : new ThickRestart(problem, basisSize, run.scope);
  const iteration = isSmall ? undefined : start();
  try {
    const outcome = iteration && (yield* withinBudget(iteration, budget, searchTriplets(problem, iteration, verify)));
    if (outcome) return collect(problem, name, outcome);
    const reason = isSmall ? "the matrix is small, or many of its values are wanted" : "the iteration was costing more";
    run.decisions.push(`A dense decomposition: ${reason}`);
    const whole = yield* run.during("dense", solveDense(problem));
    return collect(problem, "dense", { ...whole, verified: verify && whole.verified });
  } catch (error) {
    if (!(error instanceof Stop)) throw error;
    iteration?.salvage();
    const { U, V } = iteration?.basis ?? { U: problem.forward.space.block(0), V: backward.space.block(0) };
    const partial = collect(problem, iteration ? name : "dense", {
      ...measure(problem, U, V, 0),
      verified: false,
    });
    throw error.withPartial(partial, `${partial.convergedBy.filter(Boolean).length} triplets had converged`);
  }
}

/** Gives up once the steps have cost as much as the dense path would, or have stalled where that path is open. */
function* withinBudget(iteration: ThickRestart, budget: number, steps: Steps<Outcome>): Steps<Outcome | undefined> {
  try {
    for (let state = steps.next(); ; state = steps.next()) {
      if (state.done) return state.value;
      if (iteration.work > budget) return undefined;
      yield state.value;
    }
  } catch (error) {
    if (error instanceof Stop && error.reason === "stagnation" && Number.isFinite(budget)) return undefined;
    throw error;
  } finally {
    steps.return(undefined as never);
  }
}

function collect(problem: SvdProblem, method: string, { U, V, measured, verified }: Outcome): SvdsResult {
  const { run, scale, isTurned, means, forward, backward } = problem;
  const order = range(0, measured.length).sort((i, j) => measured[j].value - measured[i].value);
  const values = Float64Array.from(order, (j) => measured[j].value / scale);
  if (values[0] === Number.POSITIVE_INFINITY) {
    throw new InputError("A singular value is beyond the range of doubles: scale the matrix down");
  }
  const [left, right] = isTurned ? [V, U] : [U, V];
  const signs = measured.map((_, j) => leadingSign(right.entries(j), (isTurned ? forward : backward).space));
  forward.space.combine(U, [signs, U]);
  backward.space.combine(V, [signs, V]);
  return {
    values,
    u: order.map((j) => left.entries(j).slice()),
    v: order.map((j) => right.entries(j).slice()),
    residuals: Float64Array.from(order, (j) => measured[j].residual / scale),
    convergedBy: order.map((j) => measured[j].convergedBy),
    verified,
    method,
    ...(means && { means }),
    decisions: run.decisions,
    stats: run.stats(),
  };
}
