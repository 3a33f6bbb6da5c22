// What the methods that descend on the Rayleigh quotient share: residuals, the test of convergence, and locking.
import { range } from "../../../dense/small.js";
import { type Geometry, orthonormalize } from "../../../ortho/orthonormalize.js";
import type { Steps } from "../../../runtime/driver.js";
import { Stop } from "../../../runtime/errors.js";
import { type Scope, withScope } from "../../../runtime/scope.js";
import type { Block } from "../../../space/block.js";
import { linearCombination, type Operator } from "../../../space/operator.js";
import { EPSILON } from "../../../space/scaling.js";
import { type Blocks, columnsOf, type Space } from "../../../space/space.js";
import { roundingFloor } from "../../found.js";
import type { ShiftedPreconditioner } from "../../preconditioning.js";
import type { EigenMethod, Round } from "../task.js";

/** A vector's Rayleigh quotient, its residual in the units of an eigenvalue, and the residual to aim for. */
export interface Estimate {
  value: number;
  error: number;
  goal: number;
  floor: number;
}

/** Under the rounding floor, a pair has converged once it has gained nothing for this many iterations. */
const STALL = 10;
const MOST_IDLE_ITERATIONS = 1000;

/** A method for semidefinite matrices has met a negative value. The front door names the methods that can go on. */
export class FoundIndefinite extends Error {}

/** A round of such a method. It always looks for the lowest values: for the largest, A has its sign changed. */
export class Descent {
  readonly round: Round;
  readonly space: Space;
  readonly geometry: Geometry;
  readonly scope: Scope;
  readonly sign: 1 | -1;
  readonly A: Operator;
  readonly M: Operator | undefined;
  /** A typical eigenvalue. */
  readonly scale: number;
  private readonly foundBefore: number;
  /** For each place among the pairs: its best state so far, and the iterations since. */
  private readonly records: { value: number; error: number; idle: number }[] = [];
  private latest = { converged: 0, residual: 1 };

  constructor(round: Round, scope: Scope) {
    const { problem, wanted, found, tools } = round;
    [this.round, this.scope, this.space, this.geometry] = [round, scope, problem.space, problem.geometry];
    this.sign = wanted.kind === "largest" ? -1 : 1;
    this.A = this.sign > 0 ? problem.A.operator : linearCombination(-1, problem.A.operator, 0);
    this.M = problem.M?.operator;
    this.scale = tools.planner.scales().typical;
    this.foundBefore = found.count;
  }

  /** The pairs still to deliver. */
  get needed(): number {
    const { k, atLeast, found } = this.round;
    return Math.min(found.room, Math.max(k - found.count, atLeast - (found.count - this.foundBefore)));
  }

  get locked(): Block[] {
    return this.round.found.locked;
  }

  block(cols: number): Block {
    return this.space.block(cols, this.scope);
  }

  /** Fills X with the start vectors for the pairs from `skipped` past the next on, or with random ones. */
  fillStart(X: Block, skipped: number = 0): Block {
    const { start, found } = this.round;
    const first = found.count - this.foundBefore + skipped;
    for (let j = 0; j < X.cols; j++) {
      if (start && first + j < start.cols) this.space.copy(X.column(j), start.column(first + j));
      else this.space.randomize(X.column(j));
    }
    return X;
  }

  /** Whether the caller or an earlier round gave a start for the next pair. */
  get hasStart(): boolean {
    return this.round.found.count - this.foundBefore < (this.round.start?.cols ?? 0);
  }

  /** Y = T·X */
  precondition(T: ShiftedPreconditioner, X: Block, Y: Block): void {
    if (T.operator) T.operator.apply(X, Y);
    else this.space.copy(Y, X);
  }

  /** M·X, which is written into `spare` unless it is X itself. */
  weigh(X: Block, spare: Block): Block {
    if (!this.M) return X;
    this.M.apply(X, spare);
    return spare;
  }

  /** R ← R − M·Q·Qᵀ·R, which makes a residual orthogonal to Q. */
  projectResidual(R: Block, Q: Blocks = this.locked): void {
    const { space, M } = this;
    if (columnsOf(Q) === 0) return;
    const C = space.gram(Q, R);
    if (!M) {
      space.update(R, Q, C, -1, 1);
      return;
    }
    withScope((scope) => {
      const [along, weighted] = [space.block(R.cols, scope), space.block(R.cols, scope)];
      space.update(along, Q, C, 1, 0);
      space.combine(R, [1, R], [-1, this.weigh(along, weighted)]);
    });
  }

  /** Writes the residuals of normalized vectors into R, without the part that the locked vectors' own errors cause. */
  residuals(X: Block, AX: Block, R: Block): Estimate[] {
    const { space, round } = this;
    const MX = this.weigh(X, R);
    const products = space.dots([X, AX], [MX, MX], [X, X]);
    const [values, weights, squares] = range(0, 3).map((part) => products.subarray(part * X.cols, (part + 1) * X.cols));
    space.combine(R, [1, AX], [values.map((value) => -value), MX]);
    this.projectResidual(R);
    return Array.from(space.norms(R), (residual, j) => ({
      value: values[j],
      error: residual / Math.sqrt(weights[j]),
      goal: Math.max((round.tol / 2) * Math.abs(values[j]), EPSILON * this.scale),
      floor: roundingFloor(round.problem, values[j], Math.sqrt(squares[j] / weights[j])),
    }));
  }

  /** How many of the estimates, from the first, have converged. Call it once an iteration. */
  countConverged(estimates: readonly Estimate[]): number {
    const first = this.round.found.count - this.foundBefore;
    const idleness = estimates.map(({ value, error }, j) => {
      const record = this.records[first + j];
      const hasMoved = !record || Math.abs(value - record.value) > 1e-13 * (Math.abs(value) + this.scale);
      this.records[first + j] =
        hasMoved || error < 0.9 * record.error ? { value, error, idle: 0 } : { ...record, idle: record.idle + 1 };
      return this.records[first + j].idle;
    });
    const open = estimates.findIndex(
      ({ error, goal, floor }, j) => !(error <= goal || (error <= floor / 2 && idleness[j] >= STALL)),
    );
    if (open < 0) return estimates.length;
    const { error, goal } = estimates[open];
    if (!Number.isFinite(error)) throw new Stop("breakdown", "The iteration broke down");
    if (idleness[open] > MOST_IDLE_ITERATIONS)
      throw new Stop("stagnation", `The residual has not fallen in ${idleness[open]} iterations`);
    this.latest = { converged: open, residual: Math.min(1, (this.round.tol * error) / goal) };
    return open;
  }

  /** Moves vectors to the found ones. */
  lock(X: Block): void {
    const { found } = this.round;
    const count = Math.min(X.cols, found.room);
    const fresh = found.append(count);
    this.space.copy(fresh, X.slice(0, count));
    orthonormalize(this.geometry, [found.deflated, found.vectors.slice(0, found.count - count)], fresh);
    this.latest = { converged: 0, residual: 1 };
  }

  /** Counts an iteration. If the run is stopped here, X is delivered as it is. */
  *step(X: Block): Steps<void> {
    const { k, found, observe } = this.round;
    observe?.(X);
    try {
      yield { converged: Math.min(k, found.count + this.latest.converged), wanted: k, residual: this.latest.residual };
    } catch (error) {
      if (error instanceof Stop) this.lock(X);
      throw error;
    }
  }
}

export function onPencil(method: (descent: Descent) => Steps<void>): EigenMethod {
  return function* (round) {
    const scope = round.problem.run.scope.child();
    try {
      yield* method(new Descent(round, scope));
    } finally {
      scope.release();
    }
  };
}
