import type { LanczosScalars } from "../precondition/spectrum.js";
import type { Steps } from "../runtime/driver.js";
import { Stop, type StopReason } from "../runtime/errors.js";

/** What a failure says about the matrix, for the choice of the next method. */
export type Finding = "indefinite" | "singular" | "slow" | "factored";

/** Why a method could not go on. A fresh start from the true residual may still help. */
export class Setback extends Stop {
  readonly finding: Finding | undefined;

  constructor(reason: StopReason, message: string, finding?: Finding) {
    super(reason, message);
    this.finding = finding;
  }
}

/** What a solve gathers across its methods and restarts. */
export interface Journal {
  history: number[];
  scalars: LanczosScalars[];
  /** Right-hand sides in all, and those that need no more work. */
  wanted: number;
  converged: number;
}

export interface Watch {
  journal: Journal;
  dimension: number;
  /** For each column: its residual at the start, where it must get to, and the caller's relative residual at the start. */
  lengths: ArrayLike<number>;
  targets: ArrayLike<number>;
  relative: ArrayLike<number>;
  mostSteps: number;
  /** Gives up when more steps than this seem to remain, because a stronger method is waiting. */
  patience?: number;
  /** An earlier way to be done, asked whenever the residual has halved. */
  isGoodEnough?(): boolean;
  /** Saves the present X, as what follows may spoil it. Each kind replaces the last one of its kind. */
  keep?(kind: "milestone" | "least-squares"): void;
}

const DIVERGED = 1e12;
/** Progress is a fall of one percent. */
const PROGRESS = 0.01;
/** After a fall by this much, a level residual is taken for rounding and not waited out. */
const NEAR_ROUNDING = Math.log(1e10);
const MILESTONE = Math.log(300);
const JUDGED_FROM = 100;

/** A method that would need this many times its limit of steps does not wait for the limit. */
const HOPELESS = 100;

/** Follows a method's residuals, and says when to end: at the target, or when they show that it will not be met. */
export class Monitor {
  setback: Setback | undefined;
  readonly watch: Watch;
  /** After each step, the least distance so far: the sum over the columns of ln(residual / target). */
  private readonly distances: number[];
  private lastProgress = 0;
  private lastAsked = 0;
  private lastKept = 0;
  private finished = false;

  constructor(watch: Watch) {
    this.watch = watch;
    this.distances = [this.distanceOf(watch.lengths)];
  }

  /** Whether these residuals, one for each column, would end the method. */
  reaches(residuals: ArrayLike<number>): boolean {
    return this.distanceOf(residuals) === 0;
  }

  /** Counts an iteration. True when the method should return. */
  *step(estimate: number | ArrayLike<number>): Steps<boolean> {
    const { journal, lengths, targets, relative } = this.watch;
    const residuals = typeof estimate === "number" ? [estimate] : estimate;
    let [residual, converged] = [0, journal.converged];
    for (let j = 0; j < residuals.length; j++) {
      if (residuals[j] <= targets[j]) converged++;
      if (lengths[j] === 0) continue;
      if (!(residuals[j] < DIVERGED * lengths[j])) return this.fail("breakdown", "The iteration diverged");
      residual = Math.max(residual, (relative[j] * residuals[j]) / lengths[j]);
    }
    journal.history.push(residual);
    yield { converged, wanted: journal.wanted, residual };
    this.finished ||= this.judge(this.distanceOf(residuals));
    return this.finished;
  }

  fail(reason: StopReason, message: string, finding?: Finding): true {
    this.setback ??= new Setback(reason, message, finding);
    return true;
  }

  private distanceOf(residuals: ArrayLike<number>): number {
    let distance = 0;
    for (let j = 0; j < residuals.length; j++) {
      if (!(residuals[j] <= this.watch.targets[j])) distance += Math.log(residuals[j] / this.watch.targets[j]);
    }
    return distance;
  }

  private judge(distance: number): boolean {
    if (distance === 0) return true;
    const { distances, watch } = this;
    const steps = distances.length;
    const best = Math.min(distance, distances[steps - 1]);
    distances.push(best);
    if (watch.isGoodEnough && best < distances[this.lastAsked] - Math.LN2) {
      this.lastAsked = steps;
      if (watch.isGoodEnough()) return true;
    }
    if (best < distances[this.lastKept] - MILESTONE) {
      this.lastKept = steps;
      watch.keep?.("milestone");
    }
    if (best < distances[this.lastProgress] - PROGRESS) this.lastProgress = steps;
    // The residual of a short recurrence can stay level for a few times the dimension while its error falls.
    const plateau = 200 + Math.min(10 * watch.dimension, 10_000);
    const nearRounding = distances[0] - best > NEAR_ROUNDING * watch.lengths.length;
    const wait = nearRounding ? 50 + steps / 8 : Math.max(plateau, 2 * this.lastProgress);
    if (steps - this.lastProgress > wait) return this.fail("stagnation", "The residual stagnated");
    if (steps >= watch.mostSteps) {
      return this.fail("maxIterations", `${steps} iterations were not enough; set maxIterations to allow more`, "slow");
    }
    if (steps < Math.min(JUDGED_FROM, (watch.patience ?? Number.POSITIVE_INFINITY) / 4)) return false;
    const rate = (distances[steps >> 1] - best) / (steps / 2);
    const limit = steps > plateau ? HOPELESS * watch.mostSteps : Number.POSITIVE_INFINITY;
    // A rate that keeps slowing always promises an end soon, so the steps already spent count against it.
    const patience = watch.patience ? Math.max(watch.patience / 8, watch.patience - steps) : limit;
    return best > rate * patience && this.fail("stagnation", "The residual stagnated, or fell too slowly", "slow");
  }
}
