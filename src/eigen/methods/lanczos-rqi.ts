// Yu and Axelsson, A process for solving a few extreme eigenpairs of large sparse positive definite generalized
// eigenvalue problem, in its form with short cycles.
// Inverse iteration with shifts that close in from outside leaves an error made mostly of
// the next eigenvectors, so the Lanczos vectors from it are good starts for Rayleigh quotient iteration.
import { range } from "../../dense/small.js";
import { ThreeTermLanczos } from "../../krylov/three-term-lanczos.js";
import { orthonormalize } from "../../ortho/orthonormalize.js";
import type { Steps } from "../../runtime/driver.js";
import type { Block } from "../../space/block.js";
import type { ShiftPlanner } from "../plan/shifts.js";
import type { Descent } from "./descent/descent.js";
import { invertAt, refineAndLock } from "./rqi.js";
import { SHIFT_RULES } from "./shift-rules.js";

const CYCLE = 5;
/** Converging further would leave only rounding in the error, and the starts would be lost. */
const SEED_ACCURACY = 1e-5;
const MOST_SHIFTS = 30;
const BOUND_STEPS = 20;
const MOST_MOVES = 4;

export function* lanczosRqi(descent: Descent): Steps<void> {
  const { geometry, round } = descent;
  const { operator } = yield* round.tools.planner.standardForm();
  const seeds = descent.block(CYCLE);
  while (descent.needed > 0) {
    const Q = seeds.slice(0, Math.min(CYCLE, descent.needed));
    yield* approachLowest(descent, descent.fillStart(Q.column(0)));
    for (let i = 1; i < Q.cols; i++) {
      operator.apply(Q.column(i - 1), Q.column(i));
      orthonormalize(geometry, [...descent.locked, Q.slice(0, i)], Q.column(i));
    }
    // Each runs clear of those before it, so no copy can arise.
    for (let i = 0; i < Q.cols; i++) yield* refineAndLock(descent, Q.column(i));
    descent.space.run.restarts++;
  }
}

/** Inverse iteration on u, with shifts that rise towards the lowest value not yet found. */
function* approachLowest(descent: Descent, u: Block): Steps<void> {
  const { space, geometry, sign, round } = descent;
  const scope = descent.scope.child();
  const [Au, r] = range(0, 2).map(() => space.block(1, scope));
  round.found.measure(round.found.pairs.length);
  const known = round.found.knownValues;
  // Dividing the found values out of the determinant leaves the next one as its first root.
  function* logDeterminant(shift: number, x?: Block): Steps<number> {
    const whole = (yield* invertAt(descent, shift, x)).logDeterminant;
    return known.reduce((sum, value) => sum - Math.log(Math.abs(sign * value - shift)), whole);
  }

  const rule = SHIFT_RULES[round.tuning.shiftRule ?? "secant"](logDeterminant);
  let shift = yield* lowerBound(descent, known);
  for (let step = 0; step < MOST_SHIFTS; step++) {
    orthonormalize(geometry, descent.locked, u);
    const level = yield* logDeterminant(shift, u);
    orthonormalize(geometry, descent.locked, u);
    descent.A.apply(u, Au);
    const [{ value, error }] = descent.residuals(u, Au, r);
    yield* descent.step(u);
    if (error <= SEED_ACCURACY * Math.abs(value) + 1e-12 * descent.scale || !(value > shift)) break;
    const next = yield* rule(shift, level, value - shift);
    if (!(next > shift && next < value)) break;
    shift = next;
  }
  scope.release();
}

/** A shift a little below every value not yet found, as the inertia shows. From far off, the rules gain only 1/n a step. */
function* lowerBound(descent: Descent, known: readonly number[]): Steps<number> {
  const { space, geometry, sign, round } = descent;
  const shifts = round.tools.planner.shifts as ShiftPlanner;
  const scope = descent.scope.child();
  const start = space.block(1, scope);
  let { operator, pole = 0 } = yield* shifts.outside(sign, round.k);
  for (let move = 0, isCrowded = true; isCrowded && move < MOST_MOVES; move++) {
    space.randomize(start);
    const lanczos = new ThreeTermLanczos(geometry, operator, start, descent.locked, scope);
    while (lanczos.steps < BOUND_STEPS && !lanczos.exhausted) lanczos.step();
    const { values } = lanczos.ritzValues();
    const distance = 1 / values[values.length - 1];
    isCrowded = values[0] * distance > 0.5 && distance > 1e-6 * Math.abs(pole);
    const guess = { shift: pole + sign * 0.995 * distance, step: 0.02 * distance, known };
    ({ operator, pole = 0 } = yield* shifts.outside(sign, round.k, guess));
  }
  scope.release();
  shifts.release();
  return sign * pole;
}
