import { range } from "../../dense/small.js";
import type { RitzPairs } from "../../krylov/lanczos-factorization.js";
import type { Step } from "../../runtime/driver.js";
import { Stop } from "../../runtime/errors.js";
import { EPSILON, largestMagnitude } from "../../space/scaling.js";
import { strength } from "../transforms/transform.js";
import type { EigenTask } from "./task.js";

/** Where a set of Ritz pairs stands. */
export interface Verdict {
  /** The pairs, most wanted first. */
  order: number[];
  /** How many of those, from the first, the task still needs. */
  wanted: number;
  /** How many, from the first, have converged. */
  converged: number;
  /** The first unconverged pair's residual, and its tolerance. */
  residual: number;
  tolerance: number;
  /** Whether the round should end with the converged pairs. */
  isFinal: boolean;
}

/** A value within a transform's reach shows above it after this many steps from a random start. */
const STEPS_TO_SHOW = 25;
/** Beside an image this many times larger, the others lose too many digits. They get a round of their own. */
const DOMINANCE = 1e4;

/** Decides which Ritz pairs of a transformed operator are wanted, which have converged, and when progress has ended. */
export class RitzJudge {
  private readonly task: EigenTask;
  /** The strengths of the vectors found, highest first. */
  private readonly locked: number[];
  private readonly lockedBefore: number;
  private latest: Step;
  private steps = 0;
  private best = { count: -1, residual: Infinity, strength: -Infinity, step: 0 };

  constructor(task: EigenTask) {
    const { transform, found, k } = task;
    this.task = task;
    this.locked = found.pairs.map((pair) => strength(transform, transform.image(pair.value))).sort((a, b) => b - a);
    this.lockedBefore = found.count;
    this.latest = { converged: Math.min(k, found.count), wanted: k, residual: 1 };
  }

  assess({ values, residuals }: RitzPairs): Verdict {
    const { transform, tol, k } = this.task;
    const strengths = values.map((image) => strength(transform, image));
    const order = range(0, values.length).sort((i, j) => strengths[j] - strengths[i]);
    const rounding = 0.5 * EPSILON * largestMagnitude(values);
    const isInReach = (i: number): boolean => strengths[i] > transform.reach;
    const toleranceOf = (i: number): number =>
      Math.max(rounding, isInReach(i) ? transform.tolerance(values[i], tol) : 0);
    const size = (i: number): number => (transform.wantsAllBelow ? Math.abs(values[i]) : strengths[i]);
    const isDominated = (i: number): boolean => transform.pole !== undefined && size(order[0]) > DOMINANCE * size(i);

    let converged = order.findIndex((i) => !isInReach(i) || isDominated(i) || !(residuals[i] <= toleranceOf(i)));
    if (converged < 0) converged = order.length;
    const wanted = this.countWanted(
      order.map((i) => strengths[i]),
      100 * rounding,
    );
    const next = order[Math.min(converged, order.length - 1)];
    const hasDelivered = converged > 0 || this.locked.length > this.lockedBefore;
    const isBeyondReach = !isInReach(next) && (hasDelivered || this.steps >= STEPS_TO_SHOW);
    const isFinal = converged >= wanted || isBeyondReach || (converged > 0 && isDominated(next));

    const [residual, tolerance] = [residuals[next], toleranceOf(next)];
    const relative = isInReach(next) && tolerance > 0 ? Math.min(1, (tol * residual) / tolerance) : 1;
    this.latest = { converged: Math.max(0, Math.min(k, k - wanted + converged)), wanted: k, residual: relative };
    const count = this.locked.length + converged;
    const { best } = this;
    if (count > best.count || residual < 0.9 * best.residual || strengths[next] > best.strength + 1000 * rounding) {
      this.best = { count, residual, strength: strengths[next], step: this.steps };
    }
    return { order, wanted: Math.min(wanted, order.length), converged, residual, tolerance, isFinal };
  }

  noteLocked({ values }: RitzPairs, pairs: readonly number[]): void {
    this.locked.push(...pairs.map((i) => strength(this.task.transform, values[i])));
    this.locked.sort((a, b) => b - a);
  }

  /** Counts `steps` more, and throws once far more have passed without progress than any Krylov method should need. */
  progress(steps: number): Step {
    this.steps += steps;
    const idle = this.steps - this.best.step;
    if (idle > 2000 + 10 * this.task.problem.geometry.dimension) {
      throw new Stop("stagnation", `The residual has not fallen in ${idle} steps`);
    }
    return this.latest;
  }

  /** The places among the best k that no locked vector holds against these Ritz values. A tie goes to the locked one. */
  private countWanted(strengths: readonly number[], margin: number): number {
    const { k, atLeast, beyond } = this.task;
    let wanted = Math.max(0, k - this.locked.length);
    while (wanted < k && strengths[wanted] > this.locked[k - 1 - wanted] + margin) wanted++;
    while (wanted < k && strengths[wanted] > beyond + margin) wanted++;
    return Math.max(wanted, atLeast - (this.locked.length - this.lockedBefore));
  }
}
