import type { Steps } from "../../runtime/driver.js";
import { linearCombination } from "../../space/operator.js";
import type { Tuning } from "../methods/task.js";
import { type Problem, showValue } from "../problem.js";
import type { Toolbox } from "../toolbox.js";
import { iterativeInverse } from "../transforms/iterative-inverse.js";
import { invertingTransform } from "../transforms/shift-invert.js";
import { hasStandardForm } from "../transforms/standard.js";
import type { Transform } from "../transforms/transform.js";
import type { Wanted } from "../wanted.js";

const SURVEY_STEPS = 200;
/** An inner iteration cannot solve with a singular matrix, so the shift keeps this far from a target that is an eigenvalue. */
const OFF_TARGET = 1.234e-7;
const EXPECTED_STEPS = 100;

/** Shift-invert without a factorization: by CG where the shift is outside the spectrum, and by SYMMLQ inside it. */
export function* shiftInvertByInnerSolves(
  problem: Problem,
  tools: Toolbox,
  wanted: Wanted,
  k: number,
  { inner }: Tuning,
): Steps<Transform> {
  const { A, M, run } = problem;
  const { planner } = tools;
  const { typical } = planner.scales();
  const T = yield* tools.preconditioning().fixed();
  const side = wanted.kind === "nearest" ? 0 : wanted.kind === "largest" ? -1 : 1;
  let shift = T.shift - (side === 0 ? OFF_TARGET * (typical + Math.abs(T.shift)) : 0);
  if (side !== 0 && hasStandardForm(problem)) {
    const end = yield* (yield* planner.polynomial()).surveyEnd(wanted, k, SURVEY_STEPS);
    if (end && end.cut > end.lowest && (end.resolved || end.lowest < 0))
      shift = side * (end.lowest - (end.cut - end.lowest) / 2);
  }

  const [method, sign] = [inner ?? (side === 0 ? "symmlq" : "cg"), side || 1];
  const shifted = linearCombination(sign, A.operator, -sign * shift, M?.operator);
  const inverse = iterativeInverse(
    { method, A: shifted, preconditioner: T.operator },
    EXPECTED_STEPS,
    "the shifted matrix",
  );
  run.decisions.push(`shift-invert at ${showValue(problem, shift)}, by inner ${method}`);
  const signed = sign > 0 ? inverse : linearCombination(-1, inverse, 0);
  return { ...invertingTransform(problem, "shift-invert", shift, signed, side, typical), isInexact: true };
}
