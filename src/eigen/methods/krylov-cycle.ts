// What the restarted forms of Lanczos share: the factorization, its steps, and handing over Ritz vectors.
import { LanczosFactorization, type NewtonBasis, type RitzPairs } from "../../krylov/lanczos-factorization.js";
import { lejaOrder } from "../../krylov/leja.js";
import { type Reorthogonalization, reorthogonalization } from "../../krylov/reorthogonalization.js";
import { orthonormalize } from "../../ortho/orthonormalize.js";
import type { Steps } from "../../runtime/driver.js";
import { Stop } from "../../runtime/errors.js";
import type { Scope } from "../../runtime/scope.js";
import type { Block } from "../../space/block.js";
import { largestMagnitude } from "../../space/scaling.js";
import { RestartPlanner } from "./restart-planner.js";
import { RitzJudge, type Verdict } from "./ritz-judge.js";
import type { EigenTask } from "./task.js";

/** A full basis, with its Ritz vectors. */
export interface CycleEnd {
  ritz: RitzPairs;
  verdict: Verdict;
}

/** Without reorthogonalization a converged vector turns up again. A copy keeps less than this of its length. */
const COPY = 0.1;

export class KrylovCycle {
  readonly planner: RestartPlanner;
  readonly basis: LanczosFactorization;
  private readonly task: EigenTask;
  private readonly scope: Scope;
  private readonly judge: RitzJudge;
  /** Until a first cycle gives Ritz values for shifts and scale, the steps are ordinary ones. */
  private polynomials: NewtonBasis = { shifts: [0], scale: 1 };
  private cycleScope: Scope;
  private guard: Reorthogonalization | undefined;

  constructor(task: EigenTask, planner: RestartPlanner, scope: Scope) {
    const { problem, transform, found, tuning } = task;
    const isLocal = (tuning.reorthogonalization ?? "full") !== "full";
    const setup = {
      geometry: problem.geometry,
      operator: transform.operator,
      locked: () => found.locked,
      sample: transform.sample,
      isLocal,
      orthogonalization: tuning.orthogonalization,
    };
    [this.task, this.planner, this.scope, this.cycleScope] = [task, planner, scope, scope.child()];
    this.judge = new RitzJudge(task);
    this.basis = new LanczosFactorization(setup, startBlock(task, planner.blockSize, scope), planner.capacity, scope);
  }

  /** Expands the basis to its limit. If the round is over first, it delivers the converged vectors and returns nothing. */
  *expand(): Steps<CycleEnd | undefined> {
    const { basis, planner, judge } = this;
    this.renewGuard();
    basis.prepare(Math.min(planner.limit, 2 * this.task.k - this.task.found.count));
    for (;;) {
      const { shifts, scale } = this.polynomials;
      const steps = Math.min(shifts.length, planner.stepsLeft(basis));
      const sound = basis.expand({ shifts: shifts.slice(0, steps), scale });
      if (sound < steps) this.polynomials = { shifts: shifts.slice(0, sound), scale };
      if (basis.width > 0) this.guard?.follow(basis, sound);

      const isFull = planner.stepsLeft(basis) === 0;
      const ritz = isFull || planner.isWorthLooking(basis, steps) ? basis.ritzPairs(isFull) : undefined;
      const verdict = ritz && judge.assess(ritz);
      if (verdict && (verdict.isFinal || basis.width === 0)) return this.deliver(() => verdict.converged);
      yield judge.progress(sound);
      if (ritz && verdict && isFull) return this.endCycle(ritz, verdict);
    }
  }

  /** Moves the chosen Ritz vectors to the found ones. */
  lock(ritz: RitzPairs, chosen: readonly number[]): void {
    const { problem, found, tuning } = this.task;
    if (tuning.reorthogonalization !== "local") {
      this.basis.extract(ritz, chosen, found.append(chosen.length));
      this.judge.noteLocked(ritz, chosen);
      return;
    }
    for (const pair of chosen) {
      if (found.room === 0) break;
      const [locked, column] = [found.locked, found.append(1)];
      this.basis.extract(ritz, [pair], column);
      if (orthonormalize(problem.geometry, locked, column).R.data[0] > COPY) this.judge.noteLocked(ritz, [pair]);
      else found.count--;
    }
  }

  /** Delivers the leading Ritz vectors of the basis as it is. */
  deliver(count: (verdict: Verdict) => number): undefined {
    if (this.basis.size === 0) return undefined;
    this.straighten();
    const ritz = this.basis.ritzPairs(true);
    const verdict = this.judge.assess(ritz);
    this.lock(ritz, verdict.order.slice(0, count(verdict)));
    return undefined;
  }

  private endCycle(ritz: RitzPairs, verdict: Verdict): CycleEnd {
    const { task, planner } = this;
    this.straighten();
    const { values } = ritz;
    // A quarter of the spectrum's width is its capacity: dividing by it keeps the Newton vectors near length one.
    if (planner.s > 1 && task.tuning.basis !== "monomial") {
      this.polynomials = {
        shifts: lejaOrder(values, planner.s),
        scale: (values[values.length - 1] - values[0]) / 4 || 1,
      };
    } else if (planner.s > 1) {
      this.polynomials = { shifts: Array(planner.s).fill(0), scale: largestMagnitude(values) || 1 };
    }
    task.problem.run.restarts++;
    return { ritz, verdict };
  }

  /** H is the projection onto a semi-orthogonal basis made orthonormal (Simon, 1984), so Ritz vectors are formed from that. */
  private straighten(): void {
    const { basis, guard, task } = this;
    if (guard && task.tuning.reorthogonalization !== "local") basis.reorthogonalize(basis.size + basis.width);
  }

  private renewGuard(): void {
    const { reorthogonalization: name = "full" } = this.task.tuning;
    if (name === "full") return;
    this.cycleScope.release();
    this.cycleScope = this.scope.child();
    this.guard = reorthogonalization(name, this.task.problem.geometry, this.planner.capacity, this.cycleScope);
  }
}

/** Runs cycles, with `restart` between them, until the round is over. `limit` fixes the length of every cycle. */
export function* runCycles(
  task: EigenTask,
  restart: (cycle: KrylovCycle, end: CycleEnd) => void,
  limit?: number,
): Steps<void> {
  const scope = task.problem.run.scope.child();
  const cycle = new KrylovCycle(task, new RestartPlanner(task, limit), scope);
  try {
    task.observe?.(cycle);
    for (let end = yield* cycle.expand(); end; end = yield* cycle.expand()) restart(cycle, end);
  } catch (error) {
    if (error instanceof Stop) cycle.deliver(({ wanted }) => wanted);
    throw error;
  } finally {
    scope.release();
  }
}

/** The given start vectors, folded together or filled up with random ones to make `width` columns. */
function startBlock({ problem: { space }, transform, start }: EigenTask, width: number, scope: Scope): Block {
  const block = space.block(width, scope);
  const given = start?.cols ?? 0;
  for (let j = 0; start && j < given; j++) {
    const column = block.column(j % width);
    space.combine(column, [1, start.column(j)], [j < width ? 0 : 1, column]);
  }
  if (given < width) transform.sample(block.slice(given));
  return block;
}
