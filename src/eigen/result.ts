import { InputError } from "../runtime/errors.js";
import type { Run, Stats } from "../runtime/run.js";
import { leadingSign } from "../space/vectors.js";
import type { Found, Pair } from "./found.js";
import { type Problem, toExternal } from "./problem.js";

export interface EigshResult<Vector = Float64Array> {
  /** Ascending. Each is its vector's Rayleigh quotient. */
  values: Float64Array;
  /** Orthonormal, in M if it was given. Each one's first entry of largest magnitude is positive. */
  vectors: Vector[];
  /** ‖Ax − λMx‖ for each pair, against the caller's matrices. */
  residuals: Float64Array;
  /** `"rounding"` where the residual stopped falling at rounding level. `null` occurs only in a partial result. */
  convergedBy: ("tolerance" | "rounding" | null)[];
  /** How it was shown that no eigenvalue was skipped. */
  verified: "inertia" | "probe" | false;
  /** The method that ran, or `"dense"`. */
  method: string;
  /** The transform that it ran on. */
  transform: string;
  /** What was chosen and why, for people to read. The wording may change. */
  decisions: string[];
  stats: Stats;
}

/** @internal */
export interface Outcome extends Pick<EigshResult, "verified" | "method" | "transform"> {
  problem: Problem;
  found: Found;
  chosen: readonly number[];
}

/** @internal Copies the chosen pairs out of the arena, in the caller's units. Without an outcome there are none. */
export function collectResult(run: Run, outcome?: Outcome): EigshResult {
  const order = outcome?.chosen.toSorted((i, j) => outcome.found.pairs[i].value - outcome.found.pairs[j].value) ?? [];
  const pairs = order.map((index) => exportPair(outcome as Outcome, index));
  return {
    values: Float64Array.from(pairs, (pair) => pair.value),
    vectors: pairs.map((pair) => pair.vector),
    residuals: Float64Array.from(pairs, (pair) => pair.residual),
    convergedBy: pairs.map((pair) => pair.convergedBy),
    verified: outcome?.verified ?? false,
    method: outcome?.method ?? "none",
    transform: outcome?.transform ?? "none",
    decisions: run.decisions,
    stats: run.stats(),
  };
}

function exportPair({ problem, found }: Outcome, index: number): Pair & { vector: Float64Array } {
  const { A, M, geometry, space } = problem;
  const [pair, column] = [found.pairs[index], found.vectors.column(index)];
  const stretch = Math.sqrt(geometry.metric === A.operator ? A.scale : (M?.scale ?? 1));
  space.combine(column, [stretch * leadingSign(column.entries(0), space), column]);
  // Adding zero turns −0 into 0.
  const value = toExternal(problem, pair.value) + 0;
  if (!Number.isFinite(value))
    throw new InputError("An eigenvalue is beyond the range of doubles: scale the matrix down");
  return { ...pair, value, residual: (pair.residual * stretch) / A.scale, vector: column.entries(0).slice() };
}
