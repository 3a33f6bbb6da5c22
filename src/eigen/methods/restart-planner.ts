// Sizes for thick-restart Lanczos, after Yamazaki, Bai, Simon, Wang and Wu, Adaptive projection subspace dimension for
// the thick-restart Lanczos method, 2010. Their timed coefficients are fixed here, so that runs repeat.
import type { LanczosFactorization, RitzPairs } from "../../krylov/lanczos-factorization.js";
import { ARENA_LIMIT } from "../../runtime/arena.js";
import { columnsOf } from "../../space/space.js";
import { strength } from "../transforms/transform.js";
import type { Verdict } from "./ritz-judge.js";
import type { EigenTask } from "./task.js";

// Costs in the units of `Operator.cost`: a multiply-add inside a matrix product; the Ritz values of order m, per m²;
// and their vectors, per m³.
const MULTIPLY_ADD = 0.3;
const RITZ_VALUES = 100;
const RITZ_VECTORS = 3;
/** Looking at the Ritz values takes at most this share of the time. */
const LOOKING_SHARE = 0.1;
/** Unwanted Ritz vectors at the far end are worth keeping only when they are outliers, which are few. */
const MOST_FAR_VECTORS = 4;
const LEAST_SHARE_DISCARDED = 0.7;
const DEFAULT_S = 5;

export class RestartPlanner {
  readonly blockSize: number;
  readonly s: number;
  /** The largest basis of any cycle. */
  readonly capacity: number;
  /** The size at which this cycle ends. */
  limit: number;
  private readonly task: EigenTask;
  private readonly isFixed: boolean;
  private workSinceLook = 0;
  private lastCycle = { residual: Infinity, steps: 0 };
  private sizes = { sum: 0, count: 0 };

  /** With a `fixedLimit`, every cycle has that length and one vector advances. */
  constructor(task: EigenTask, fixedLimit?: number) {
    const { problem, transform, found, k, start, tuning } = task;
    const room = problem.geometry.dimension - columnsOf(found.locked);
    const affordable = Math.max(k + 10, Math.floor((0.8 * ARENA_LIMIT) / (8 * problem.space.footprint)) - 2 * k - 20);
    const isSingle = fixedLimit !== undefined || (tuning.reorthogonalization ?? "full") !== "full";
    const block = isSingle
      ? 1
      : (tuning.blockSize ?? Math.min(start?.cols || 1, Math.ceil((tuning.basisSize ?? affordable) / 4)));
    this.task = task;
    this.isFixed = fixedLimit !== undefined;
    this.blockSize = Math.min(block, room);
    this.capacity = Math.min(
      room,
      fixedLimit ?? tuning.basisSize ?? Math.min(affordable, Math.max(3 * k, k + 120) + 8 * (block - 1)),
    );
    this.limit = Math.min(this.capacity, fixedLimit ?? Math.max(2 * k, k + 20) + 4 * (block - 1));
    // A transform makes each step dear beside its orthogonalization, which is all that s steps at a time save.
    const s = tuning.s ?? (transform.name === "none" && block === 1 && !isSingle ? DEFAULT_S : 1);
    // A singular metric needs its trimming after every step.
    this.s = problem.geometry.trim ? 1 : s;
  }

  /** Block steps until the next restart. The last one may run past the end of the space. */
  stepsLeft({ size, width, room }: LanczosFactorization): number {
    if (width === 0) return 0;
    return Math.min(Math.floor((Math.max(this.limit, width) - size) / width), Math.max(1, Math.floor(room / width)));
  }

  isWorthLooking({ size, width }: LanczosFactorization, steps: number): boolean {
    this.workSinceLook += steps * width * this.stepCost(size);
    // With fewer than k vectors in all, a look serves little but to report progress.
    const share = size + this.task.found.count < this.task.k ? LOOKING_SHARE / 8 : LOOKING_SHARE;
    if (share * this.workSinceLook < RITZ_VALUES * size * size + size ** 3 / 4) return false;
    this.workSinceLook = 0;
    return true;
  }

  /** Chooses the Ritz vectors to keep and the next basis size together, for the most convergence per unit of work. */
  restart(ritz: RitzPairs, verdict: Verdict): number[] {
    const { transform } = this.task;
    const order = verdict.order.slice(verdict.converged);
    const strengths = order.map((i) => strength(transform, ritz.values[i]));
    const most = Math.min(order.length - 1, this.capacity - this.blockSize);
    const least = Math.max(Math.min(1, most), Math.min(verdict.wanted - verdict.converged, Math.floor(0.7 * most)));
    const spare = Math.round((1 - this.shareDiscarded(verdict, ritz.values.length)) * (most - least));
    const mostFar = transform.centre === undefined ? MOST_FAR_VECTORS : 0;

    let best = { near: Math.max(0, least), far: 0, limit: this.capacity, rate: 0 };
    for (let near = least; near <= least + spare; near++) {
      for (let far = 0; far <= Math.min(mostFar, least + spare - near); far++) {
        const gap = (strengths[0] - strengths[near]) / (strengths[near] - strengths[order.length - 1 - far]);
        for (const limit of this.candidateLimits(near + far)) {
          const rate =
            logCosh((2 * (limit - near - far) * Math.sqrt(gap)) / this.blockSize) / this.cycleCost(near + far, limit);
          if (rate > best.rate && rate < Infinity) best = { near, far, limit, rate };
        }
      }
    }
    this.limit = best.limit;
    this.lastCycle = { residual: verdict.residual, steps: (best.limit - best.near - best.far) / this.blockSize };
    this.workSinceLook = 0;
    return [...order.slice(0, best.near), ...order.slice(order.length - best.far)];
  }

  /** The gap to a Ritz value is overrated, so most must go: the fewer, the slower the last cycle was. */
  private shareDiscarded({ residual, tolerance }: Verdict, size: number): number {
    this.sizes = { sum: this.sizes.sum + size, count: this.sizes.count + 1 };
    const fall = this.lastCycle.residual / residual;
    if (!(fall > 1 && fall < Infinity && residual > tolerance)) return LEAST_SHARE_DISCARDED;
    const observed = Math.acosh(fall) / (2 * this.lastCycle.steps);
    const desired = Math.acosh(residual / tolerance) / ((4 * this.sizes.sum) / this.sizes.count);
    return LEAST_SHARE_DISCARDED + (1 - LEAST_SHARE_DISCARDED) * (2 / Math.PI) * Math.atan((observed / desired) ** 2);
  }

  private candidateLimits(kept: number): number[] {
    if (this.isFixed) return [this.capacity];
    const shortest = Math.min(this.capacity, kept + Math.max(12 * this.blockSize, Math.ceil(kept / 2)));
    return [0, 0.15, 0.3, 0.6, 1].map((share) => Math.round(shortest + share * (this.capacity - shortest)));
  }

  private stepCost(size: number): number {
    const { problem, transform, found } = this.task;
    const passes = 2 / Math.min(3, Math.sqrt(this.s * this.blockSize));
    return transform.operator.cost + passes * (size + columnsOf(found.locked) + 4) * problem.space.share;
  }

  private cycleCost(kept: number, limit: number): number {
    const rotation = MULTIPLY_ADD * this.task.problem.space.share * limit * kept;
    return (limit - kept) * this.stepCost((kept + limit) / 2) + rotation + RITZ_VECTORS * limit ** 3;
  }
}

/** The logarithm of a Chebyshev polynomial's growth. Unlike the paper's straight line, it sees that short cycles waste steps. */
function logCosh(x: number): number {
  return x > 20 ? x - Math.LN2 : Math.log(Math.cosh(x));
}
