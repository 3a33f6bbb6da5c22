// The loop above the method: run it, measure what it found, and probe for what is missing, until all three hold.
import { orthonormalize } from "../../ortho/orthonormalize.js";
import type { Steps } from "../../runtime/driver.js";
import { Stop } from "../../runtime/errors.js";
import { type Scope, withScope } from "../../runtime/scope.js";
import type { Block } from "../../space/block.js";
import { arnoldi, type Outcome, type Round } from "./arnoldi.js";
import type { Ranking } from "./ranking.js";
import { follow, type Successor } from "./transform.js";

export interface SearchSetup extends Omit<Round, "goal" | "probe"> {
  ranking: Ranking;
  verify: boolean;
}

/** The search fails once true residuals have missed the tolerance this often. */
const MOST_MISSES = 8;
/** A probe may take this many steps, and a multiple of those that the search took. */
const PROBE_STEPS = { least: 1000, perSearchStep: 4 };

export class Search {
  readonly setup: SearchSetup;
  private startScope: Scope;
  /** How far below the tolerance the method aims. */
  private margin = 10;
  private misses = 0;
  private searchSteps = 0;

  constructor(setup: SearchSetup) {
    this.setup = setup;
    this.startScope = setup.problem.run.scope.child();
  }

  /** When this returns, the best k of `found` have converged. Returns whether a probe ruled out a skipped value. */
  *run(): Steps<boolean> {
    const { setup } = this;
    const { problem, found, k } = setup;
    const { run } = problem;
    for (let alarms = 0; ; ) {
      if (found.count < k) {
        const before = run.iterations;
        yield* this.round("iterate", setup);
        this.searchSteps += run.iterations - before;
        continue;
      }
      const level = this.threshold();
      if (found.room === 0 || (setup.ranking.kind === "nearest" && level <= 0)) return true;
      const imageLevel = setup.transform.imageLevel(level);
      if (imageLevel === undefined) {
        // The k strongest images were not those of the k most wanted values.
        found.truncate(0);
        yield* this.replace(setup.transform.fallback as Successor);
        continue;
      }
      if (!setup.verify) return false;
      const probe = { level: imageLevel, steps: PROBE_STEPS.least + PROBE_STEPS.perSearchStep * this.searchSteps };
      const kind = yield* this.round("verify", { ...setup, start: undefined, blockSize: 1, probe });
      if (kind === "ruled out") return true;
      if (kind === "undecided" || ++alarms > 4 * k + 20) {
        run.decisions.push("The probe could neither find a skipped eigenvalue nor rule one out");
        return false;
      }
      run.decisions.push("The probe found further values, which were added");
    }
  }

  private *round(phase: string, task: Omit<Round, "goal">): Steps<Outcome["kind"]> {
    const { problem, found, transform } = this.setup;
    const before = found.count;
    const goal = (modulus: number): number => Math.max(found.tol * modulus, found.floor(modulus) / 100) / this.margin;
    const outcome = yield* problem.run.during(phase, arnoldi({ ...task, goal }));
    this.setup.start = undefined;
    if (outcome.kind === "replaced") {
      this.startFrom(found.vectors.slice(before));
      found.count = before;
      yield* this.replace(outcome.successor);
    } else if (outcome.kind === "delivered") {
      problem.run.enter("refine");
      if (transform.purifies) this.purify(before);
      found.measure();
      yield* this.dropUnconverged();
    } else if (!task.probe) {
      throw new Stop("breakdown", "The method found no further eigenvalue");
    }
    return outcome.kind;
  }

  /** A step of subspace iteration on the vectors from `first` on. */
  private purify(first: number): void {
    const { problem, found, transform } = this.setup;
    const { space } = problem;
    const fresh = found.vectors.slice(first);
    withScope((scope) => {
      const image = space.block(fresh.cols, scope);
      transform.operator.apply(fresh, image);
      space.copy(fresh, image);
    });
    orthonormalize({ space, dimension: space.dimension }, found.vectors.slice(0, first), fresh);
  }

  /** If a wanted pair has missed the tolerance, its vector and those after it become the start of a stricter round. */
  private *dropUnconverged(): Steps<void> {
    const { problem, found, k, transform } = this.setup;
    const best = found.best(k);
    const failed = best.findIndex((pair) => !pair.convergedBy);
    if (failed < 0) return;
    if (++this.misses > MOST_MISSES)
      throw new Stop("stagnation", "The true residuals stopped falling above the tolerance");
    problem.run.decisions.push("Some true residuals missed the tolerance, so those pairs were refined");
    // The fault may lie in the vectors before it, whose own tolerance is wider.
    const kept = this.misses === 1 ? failed : 0;
    this.startFrom(found.vectors.slice(kept, best.length));
    found.truncate(kept);
    this.margin *= 30;
    if (transform.fallback && this.misses > 1) yield* this.replace(transform.fallback);
  }

  /** A missing value matters if it is closer than the k-th by more than that one's own uncertainty. */
  private threshold(): number {
    const { found, ranking, k } = this.setup;
    const { re, im, residual } = found.pairs[k - 1];
    const modulus = Math.hypot(re, im);
    return ranking.distance(re, im) - Math.max(found.tol * modulus, 2 * residual, found.floor(modulus), 1e-100);
  }

  private startFrom(vectors: Block): void {
    const { run, space } = this.setup.problem;
    this.startScope.release();
    this.startScope = run.scope.child();
    this.setup.start = space.block(vectors.cols, this.startScope);
    space.copy(this.setup.start, vectors);
  }

  private *replace(successor: Successor): Steps<void> {
    this.setup.transform = yield* follow(successor);
  }
}
