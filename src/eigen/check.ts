// The check that no eigenvalue was skipped. Small residuals do not show that, so it sits above every method.
import type { Step, Steps } from "../runtime/driver.js";
import { OutOfMemory, Stop } from "../runtime/errors.js";
import { EPSILON } from "../space/scaling.js";
import type { Pencil } from "./pencil.js";
import { factorCost } from "./plan/costs.js";
import { preconditionedProbeFindsMore } from "./preconditioned-probe.js";
import { canProbe, probeFindsMore, weakestEdge } from "./probe.js";
import { COMPLETE, type Search, type Shortfall, widen } from "./search.js";
import { inStrides } from "./transforms/strides.js";
import type { Transform } from "./transforms/transform.js";
import type { Interval } from "./wanted.js";

export type Verification = "inertia" | "probe" | false;

const MOST_RECOUNTS = 6;

export class CompletenessCheck {
  /** How the last check was done. */
  used: Verification = false;
  private readonly request: Verification | true;
  private readonly pencil: Pencil | undefined;
  private alarms = 0;
  private lastLevel = Number.NaN;

  /** A `request` of true leaves the choice to the check. */
  constructor(request: Verification | true, pencil: Pencil | undefined) {
    this.request = request;
    this.pencil = pencil;
  }

  *run(state: Search): Steps<Shortfall> {
    const { request, pencil } = this;
    if (!request) return COMPLETE;
    const { level, slack } = this.threshold(state);
    const intervals = state.wanted.closerThan(level - slack);
    if (pencil && this.prefersInertia(state, pencil, intervals)) {
      const optional = request === true && !needsInertia(state.transform, intervals);
      try {
        const shortfall = yield* this.byInertia(state, pencil, level, slack, optional);
        if (shortfall.atLeast > 0) yield* lookBesideZero(state);
        return shortfall;
      } catch (error) {
        if (!(error instanceof OutOfMemory && request === true && state.transform?.name !== "buckling")) throw error;
      }
    }
    this.used = "probe";
    const isEnd = state.wanted.kind === "smallest" || state.wanted.kind === "largest";
    if (isEnd && (!state.transform || state.transform.isInexact))
      return yield* this.byPreconditionedProbe(state, level - slack);
    return yield* this.byProbe(state, intervals);
  }

  /**
   * A missing value matters if it is closer than the k-th by more than that one's own uncertainty. So where k cuts
   * through a cluster, the copies left out raise no alarm, however many they are.
   */
  private threshold({ found, wanted, k, transform, tools }: Search): { level: number; slack: number } {
    const { value, error, floor } = found.pairs[found.best(wanted, k)[k - 1]];
    const level = wanted.distance(value);
    const reference = transform ? Math.abs(value - (transform.pole ?? Infinity)) : tools.planner.scales().typical / 20;
    const rounding = Number.isFinite(reference) ? 1000 * EPSILON * reference : floor / 10;
    const slack = Math.max(found.tol * Math.abs(value), 2 * error, rounding, 4 * EPSILON * Math.abs(level), 1e-200);
    // An alarm that brought nothing closer was rounding in the check itself, which is allowed up to the floor.
    this.alarms = Math.abs(level - this.lastLevel) <= slack ? this.alarms + 1 : 0;
    this.lastLevel = level;
    return { level, slack: Math.max(slack, Math.min(floor, slack * 4 ** this.alarms)) };
  }

  private prefersInertia(
    { problem, transform, wanted, k }: Search,
    { analysis }: Pencil,
    intervals: readonly Interval[],
  ): boolean {
    if (needsInertia(transform, intervals)) return true;
    // Without a transform, a probe of the interior would first need a factorization or a band-pass filter.
    if (this.request === true && !transform && (wanted.kind === "nearest" || analysis)) return true;
    if (this.request !== true || !analysis || !transform) return this.request === "inertia";
    const { rows } = problem.space;
    const ends = intervals.flat().filter(Number.isFinite).length;
    return ends * factorCost(analysis, rows) < (25 + k / 2) * (transform.operator.cost + (2 * k + 10) * rows);
  }

  private *byProbe(state: Search, intervals: readonly Interval[]): Steps<Shortfall> {
    const { problem, found, wanted, k, tools } = state;
    // A method without a transform of its own gets one for the probe alone.
    const holder = state.transform
      ? state
      : { ...state, transform: yield* tools.planner.plan(wanted, k + found.deflated.cols) };
    while (!canProbe(holder.transform as Transform, intervals)) yield* widen(holder);
    const transform = holder.transform as Transform;
    const edge = weakestEdge(transform, intervals);
    const strided = inStrides(problem, transform, edge, found.knownValues, state.tuning.s ?? 1);
    if (!(yield* probeFindsMore(problem.geometry, strided, found.locked, intervals, progressOf(state))))
      return COMPLETE;
    // Only a transform that folds can rank a value that is not wanted above one that is.
    return { atLeast: 1, beyond: transform.unfold ? edge : Infinity };
  }

  private *byPreconditionedProbe(state: Search, level: number): Steps<Shortfall> {
    const { problem, found, wanted, tools } = state;
    const [T, sign] = [yield* tools.preconditioning().fixed(), wanted.kind === "largest" ? -1 : 1];
    const isMissing = yield* preconditionedProbeFindsMore(problem, found, T, sign, level, progressOf(state));
    return isMissing ? { atLeast: 1, beyond: Infinity } : COMPLETE;
  }

  /** Compares the number of eigenvalues closer than the k-th with the number found there. */
  private *byInertia(
    { found, wanted, k }: Search,
    pencil: Pencil,
    level: number,
    firstSlack: number,
    optional: boolean,
  ): Steps<Shortfall> {
    this.used = "inertia";
    const distances = found.knownValues.map(wanted.distance).sort((a, b) => b - a);
    for (let attempt = 0, slack = firstSlack; attempt < MOST_RECOUNTS; attempt++, slack *= 8) {
      // The count is taken clear of every known value, so that rounding cannot put one on the wrong side.
      const clear = distances.reduce(
        (edge, distance) => (Math.abs(distance - edge) < slack / 2 ? distance - slack : edge),
        level - slack,
      );
      let missing = 0;
      for (const [from, to] of wanted.closerThan(clear)) {
        const [low, high] = [
          yield* pencil.countBelow(from, slack, optional),
          yield* pencil.countBelow(to, -slack, optional),
        ];
        if (low.point < high.point) missing += high.below - low.below - found.countBetween(low.point, high.point);
      }
      if (missing >= 0) return { atLeast: Math.min(k, missing), beyond: Infinity };
    }
    throw new Stop("breakdown", "The inertia counts fewer eigenvalues than were found");
  }
}

/** Copies of a zero come a round each from a shift among the lowest values, and in a few steps from one beside them. */
function* lookBesideZero(state: Search): Steps<void> {
  const { transform, found, tools, k } = state;
  const { shifts } = tools.planner;
  if (shifts && transform?.wantsAllBelow && found.pairs.some(({ value, floor }) => Math.abs(value) <= floor))
    state.transform = yield* shifts.outside(1, k);
}

function needsInertia(transform: Transform | undefined, intervals: readonly Interval[]): boolean {
  return transform?.name === "buckling" || (transform?.pole !== undefined && !canProbe(transform, intervals));
}

function progressOf({ k, found }: Search): Step {
  return { converged: k, wanted: k, residual: found.tol };
}
