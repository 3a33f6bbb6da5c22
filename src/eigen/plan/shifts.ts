import type { Steps } from "../../runtime/driver.js";
import { Stop } from "../../runtime/errors.js";
import type { Scope } from "../../runtime/scope.js";
import type { Pair } from "../found.js";
import type { Pencil, ShiftedFactor } from "../pencil.js";
import { type Problem, showValue } from "../problem.js";
import { type InverseKind, invertingTransform } from "../transforms/shift-invert.js";
import type { Transform } from "../transforms/transform.js";
import { factorCost, shiftInvertCost } from "./costs.js";

/** Where to try a shift outside the spectrum, and how far to back off if that turns out to be inside. */
export interface ShiftGuess {
  shift: number;
  step: number;
  /** Values already found, which may lie behind the shift. */
  known?: readonly number[];
}

/** A first shift this far below zero, relative to the diagonal, serves definite and singular matrices alike. */
const JUST_BELOW_ZERO = 1e-10;
const MOST_MOVES = 4;
/** Lanczos takes the fewest steps for the k lowest values when about this share of them lies below the shift. */
const SHARE_BELOW = { least: 0.35, best: 0.6, most: 0.85 };
/** The search for such a shift may take this share of the modelled cost of the solve, and needs room for a few tries. */
const [SEARCH_SHARE, FEWEST_TRIES, MOST_TRIES] = [0.3, 5, 7];
/** Fewer values than this leave too narrow a range to aim at. */
const FEWEST_TO_SHIFT_AMONG = 16;

/** Places the shift of an inverting transform. It holds one factor at a time. */
export class ShiftPlanner {
  private readonly problem: Problem;
  private readonly pencil: Pencil;
  private readonly kind: InverseKind;
  private scope: Scope;

  constructor(problem: Problem, pencil: Pencil, kind: InverseKind) {
    this.problem = problem;
    this.pencil = pencil;
    this.kind = kind;
    this.scope = problem.run.scope.child();
  }

  /** A shift just outside all values not yet found: below them for `side` 1, above for −1. The inertia shows that it is. */
  *outside(side: number, k: number, guess: ShiftGuess = this.firstGuess(side), moves: number = 0): Steps<Transform> {
    const { pencil } = this;
    const { typical, most } = pencil.scales;
    let { shift, step } = guess;
    for (; Math.abs(shift) < 1e20 * most; shift -= side * step, step *= step < 1e-3 * typical ? 100 : 6) {
      const factored = yield* pencil.factorNear(shift, -side * step, this.freshScope());
      const behind = guess.known?.filter((value) => side * (value - factored.shift) < 0).length ?? 0;
      if (yield* this.isOutside(factored, side, true, behind)) return this.transformAt(factored, side, k, moves);
    }
    throw new Stop("breakdown", "No shift lies outside the spectrum");
  }

  /**
   * A shift among the k lowest values of a semidefinite problem, found by counting, if factoring is cheap enough for
   * that. The values below it converge from an end of their own, and the k-th lies much nearer, which can halve the steps.
   */
  *amongLowest(k: number): Steps<Transform | undefined> {
    const { pencil, problem } = this;
    const { rows } = problem.space;
    if (k < FEWEST_TO_SHIFT_AMONG || 20 * k > rows || problem.geometry.trim) return undefined;
    const analysis = yield* pencil.analyze();
    const tries = (SEARCH_SHARE * shiftInvertCost(analysis, rows, k)) / factorCost(analysis, rows);
    if (tries < FEWEST_TRIES) return undefined;
    const goal = SHARE_BELOW.best * k;
    const counts: Count[] = [];
    // Between the laws by which the values of a flat and of a solid mesh grow.
    let shift = pencil.scales.typical * (goal / rows) ** 0.75;
    while (counts.length < Math.min(tries, MOST_TRIES)) {
      const factored = yield* pencil.factorNear(shift, 1e-9 * shift, this.freshScope());
      if (factored.below >= SHARE_BELOW.least * k && factored.below <= SHARE_BELOW.most * k) {
        const fallback = {
          steps: 5 * k + 80,
          next: (best: readonly Pair[]) => this.outside(1, k, this.beside(1, best)),
        };
        return { ...this.transformAt(factored, 0, k, 0), wantsAllBelow: true, fallback };
      }
      counts.push(factored);
      shift = aimAt(goal, counts);
    }
    return undefined;
  }

  *near(target: number, k: number): Steps<Transform> {
    const { pencil, problem } = this;
    // Far beyond the spectrum, any point there has the same nearest values.
    const limit = 1e12 * pencil.scales.most;
    const step = JUST_BELOW_ZERO * (pencil.scales.typical + Math.min(limit, Math.abs(target)));
    const factored = yield* pencil.factorNear(Math.max(-limit, Math.min(limit, target)), -step, this.freshScope());
    // Beyond an end, the nearest values are the outermost. With a singular M that takes a count, so only a far target gets one.
    const mayCount = !problem.geometry.trim || target < 0 || target > pencil.scales.typical;
    for (const side of this.isPlain ? [1, -1] : []) {
      if (yield* this.isOutside(factored, side, mayCount, 0)) return this.transformAt(factored, side, k, 0);
    }
    return this.transformAt(factored, 0, k, 0);
  }

  /** A shift just outside those of the best pairs that have not converged. They lie at that end of the spectrum. */
  beside(side: number, best: readonly Pair[]): ShiftGuess {
    const known = best.filter((pair) => pair.convergedBy).map((pair) => pair.value);
    const open = known.length < best.length ? best.filter((pair) => !pair.convergedBy) : best;
    // Where M is singular, an unfinished vector may lie in its null space, with a value and an error that are all rounding.
    const limit = this.problem.geometry.trim ? 10 * this.pencil.scales.most : Infinity;
    const clamp = (x: number): number => Math.max(-limit, Math.min(limit, x));
    const pending = open.map(({ value, error }) => ({ value: clamp(value), error: clamp(error) }));
    const values = pending.map((pair) => side * pair.value);
    const first = pending[values.indexOf(Math.min(...values))];
    const spread = Math.max(...values) - Math.min(...values);
    const step = Math.max(
      first.error,
      spread / 4,
      1e-10 * Math.abs(first.value),
      JUST_BELOW_ZERO * this.pencil.scales.typical,
    );
    return { shift: first.value - side * step, step: 2 * step, known };
  }

  /** Whether the transform is shift-invert itself, the only one that can sit outside the spectrum. */
  get isPlain(): boolean {
    return this.kind === "shift-invert";
  }

  release(): void {
    this.scope.release();
  }

  private firstGuess(side: number): ShiftGuess {
    const { typical, most } = this.pencil.scales;
    if (side > 0) return { shift: -JUST_BELOW_ZERO * typical, step: 100 * JUST_BELOW_ZERO * typical };
    // With a singular M, a diagonal's ratio may lie far above every finite value.
    const top = 2 * (this.problem.geometry.trim ? typical : most);
    return { shift: top, step: 2 * top };
  }

  private *isOutside(
    { factor, below }: ShiftedFactor,
    side: number,
    mayCount: boolean,
    behind: number,
  ): Steps<boolean> {
    if ((side > 0 ? factor.inertia.negative : factor.inertia.positive) === behind) return true;
    // Unknowns without mass keep their pivots' signs at every shift.
    return mayCount && below - side * behind === (yield* this.pencil.countBelow(-side * Infinity, 0)).below;
  }

  private transformAt(factored: ShiftedFactor, side: number, k: number, moves: number): Transform {
    const { problem, pencil, kind } = this;
    const { shift, factor } = factored;
    problem.run.decisions.push(`${kind} at ${showValue(problem, shift)}, with a factor of ${factor.entries} entries`);
    const transform = invertingTransform(
      problem,
      kind,
      shift,
      factor.inverse(problem.space),
      side,
      pencil.scales.typical,
    );
    if (side === 0 || moves >= MOST_MOVES) return transform;
    // A shift far from the spectrum crowds the wanted images together. By then the Ritz values show a better one.
    const next = (best: readonly Pair[]): Steps<Transform> => this.outside(side, k, this.beside(side, best), moves + 1);
    return { ...transform, fallback: { steps: 5 * k + 80, next } };
  }

  private freshScope(): Scope {
    this.scope.release();
    this.scope = this.problem.run.scope.child();
    return this.scope;
  }
}

type Count = Pick<ShiftedFactor, "shift" | "below">;

/** Where `goal` values should lie below, if their number is a power of the shift. */
function aimAt(goal: number, counts: readonly Count[]): number {
  const sorted = counts.toSorted((a, b) => a.shift - b.shift);
  const [low, high] = [sorted.findLast(({ below }) => below < goal), sorted.find(({ below }) => below > goal)];
  const ratio = ({ below }: Count): number => goal / Math.max(1, below);
  if (!high) return (low as Count).shift * Math.min(10, ratio(low as Count) ** 0.7);
  if (!low) return high.shift * ratio(high);
  return low.shift * (high.shift / low.shift) ** (Math.log(ratio(low)) / Math.log(ratio(low) / ratio(high)));
}
