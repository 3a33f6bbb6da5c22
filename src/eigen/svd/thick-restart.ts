// Thick-restart Golub-Kahan: Baglama and Reichel, Augmented implicitly restarted Lanczos bidiagonalization methods, 2005.
import { range } from "../../dense/small.js";
import { GolubKahan, type RitzTriplets } from "../../krylov/golub-kahan.js";
import { ARENA_LIMIT } from "../../runtime/arena.js";
import type { Steps } from "../../runtime/driver.js";
import { Stop } from "../../runtime/errors.js";
import type { Scope } from "../../runtime/scope.js";
import { roundingFloor, type SvdProblem } from "./problem.js";

/** The iteration goes on until this many Ritz values are more wanted than `edge`. */
export interface Demand {
  edge: number;
  count: number;
}

const NO_DEMAND: Demand = { edge: 0, count: 0 };
/** The decomposition of B costs this much per size³, in the units of `Operator.cost`. */
export const SVD_COST = 12;
/** What the calls around a product cost, however short the vectors. */
const STEP_COST = 20_000;
const LOOKING_SHARE = 0.1;
/** A basis that has not converged after this many restarts is doubled, within the two limits below. */
export const RESTARTS_BEFORE_GROWTH = 15;
export const LARGEST_BASIS = 400;
export const BASIS_BYTES: number = ARENA_LIMIT / 4;
/** The iteration gives up after this many restarts in which no wanted value or residual has moved. */
const PATIENCE = 100;

export class ThickRestart {
  readonly basis: GolubKahan;
  /** The modelled work so far, but for the products. */
  private overhead = 0;
  private readonly problem: SvdProblem;
  private readonly mostVectors: number;
  private restarts = 0;

  constructor(problem: SvdProblem, basisSize: number | undefined, scope: Scope) {
    const { forward, backward, k } = problem;
    const room = Math.min(forward.space.dimension + 1, backward.space.dimension);
    const first = Math.min(room, basisSize ?? Math.max(2 * k, k + 35));
    const affordable = Math.floor(BASIS_BYTES / (8 * (forward.space.dimension + backward.space.dimension)));
    this.problem = problem;
    this.mostVectors = basisSize ? first : Math.min(room, Math.max(first, Math.min(affordable, LARGEST_BASIS)));
    this.basis = new GolubKahan(problem, first, scope);
  }

  /** The modelled work of the run so far. */
  get work(): number {
    const { run, forward, backward } = this.problem;
    return this.overhead + run.products * ((forward.cost + backward.cost) / 2 + STEP_COST);
  }

  get floor(): number {
    return roundingFloor(this.problem, this.basis.norm);
  }

  /**
   * Leaves the k most wanted Ritz triplets in the basis, best first, with estimated residuals within `share` of what is
   * allowed. A zero value's left vector is not waited for. Returns whether the basis came to span the whole space.
   */
  *converge(share: number, demand: Demand = NO_DEMAND): Steps<boolean> {
    const { basis, problem } = this;
    const { k, forward, backward } = problem;
    const watch = new ProgressWatch();
    let progress = { converged: 0, wanted: k, residual: 1 };
    const forecast = new Forecast();
    for (let [steps, workAtLook] = [1, this.work]; ; steps++) {
      basis.expand();
      this.overhead += 4 * forward.space.share + 4 * basis.size * backward.space.share;
      const isFull = basis.size === basis.capacity;
      const lookingCost = SVD_COST * basis.size ** 3;
      const isWorthALook = steps >= forecast.soonest && LOOKING_SHARE * (this.work - workAtLook) > lookingCost;
      if (isFull || (basis.size >= k && isWorthALook)) {
        this.overhead += lookingCost;
        workAtLook = this.work;
        const ritz = basis.ritzTriplets();
        const order = this.byPreference();
        const open = order.slice(0, k).filter((j) => !this.isSettled(ritz, j, share));
        const isWhole = basis.size === backward.space.dimension;
        const beyond = ritz.values.filter((value) => isBeyond(problem, value, demand.edge)).length;
        if (isWhole || (open.length === 0 && beyond >= demand.count)) {
          basis.shrink(ritz, order.slice(0, k));
          return isWhole;
        }
        forecast.note(
          steps,
          Math.max(1, ...open.map((j) => Math.abs(ritz.coupling[j]) / this.allowed(ritz.values[j], share))),
        );
        const next = open[0] ?? order[k];
        progress = {
          converged: k - open.length,
          wanted: k,
          residual: Math.abs(ritz.coupling[next]) / (ritz.values[next] || 1),
        };
        if (isFull) {
          watch.note(progress.converged, ritz.values[next], Math.abs(ritz.coupling[next]));
          this.restart(ritz, order, progress.converged);
        }
      }
      yield progress;
    }
  }

  /** Leaves the best triplets so far in the basis, after a stop. */
  salvage(): void {
    const { basis, problem } = this;
    if (basis.size > 0) basis.shrink(basis.ritzTriplets(), this.byPreference().slice(0, problem.k));
  }

  private byPreference(): number[] {
    const descending = range(0, this.basis.size);
    return this.problem.which === "largest" ? descending : descending.reverse();
  }

  private isSettled({ values, coupling }: RitzTriplets, j: number, share: number): boolean {
    const isZero = this.problem.which === "smallest" && values[j] <= this.floor / 3;
    return isZero || Math.abs(coupling[j]) <= this.allowed(values[j], share);
  }

  /** Under the floor, the estimate is driven on to rounding level: only then has the true residual stopped falling. */
  private allowed(value: number, share: number): number {
    return Math.max(share * this.problem.tol * value, this.floor / 30);
  }

  private restart(ritz: RitzTriplets, order: readonly number[], converged: number): void {
    const { basis, problem } = this;
    // Neighbours of the wanted values widen their gap. Varying their number keeps the restarts from repeating themselves.
    const spare = basis.size - problem.k;
    const extra = Math.floor(spare * (0.15 + (0.2 * converged) / problem.k + 0.1 * (this.restarts % 3)));
    const grows = ++this.restarts % RESTARTS_BEFORE_GROWTH === 0;
    const capacity = grows ? Math.min(2 * basis.capacity, this.mostVectors) : basis.capacity;
    const kept = Math.min(basis.size - 1, problem.k + Math.max(1, extra));
    basis.shrink(ritz, order.slice(0, kept), capacity);
    this.overhead += (0.2 * kept + 4) * ritz.values.length * problem.forward.space.share;
    problem.run.restarts++;
  }
}

export function isBeyond({ which }: SvdProblem, value: number, edge: number): boolean {
  return which === "largest" ? value > edge : value < edge;
}

/** The first step at which a look could find convergence, if that came three times as fast as of late. */
class Forecast {
  soonest = 0;
  private last = { steps: 0, distance: Number.POSITIVE_INFINITY };

  /** `excess` is the worst residual over what it is allowed. */
  note(steps: number, excess: number): void {
    const { last } = this;
    const distance = Math.log(excess);
    const rate = Math.abs(last.distance - distance) / (steps - last.steps);
    this.soonest = steps + Math.min(steps / 4, distance / (3 * rate) || 0);
    this.last = { steps, distance };
  }
}

/** Stops an iteration whose first open triplet has stopped improving. */
export class ProgressWatch {
  private mark = { converged: -1, value: 0, residual: 0 };
  private idle = 0;

  note(converged: number, value: number, residual: number): void {
    const { mark } = this;
    if (converged > mark.converged || residual < 0.9 * mark.residual || Math.abs(value - mark.value) > 0.01 * value) {
      [this.mark, this.idle] = [{ converged: Math.max(converged, mark.converged), value, residual }, 0];
    } else if (++this.idle > PATIENCE)
      throw new Stop("stagnation", "The residuals stopped falling above the tolerance. A larger basisSize may help");
  }
}
