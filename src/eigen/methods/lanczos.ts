// Thick-restart Lanczos: Wu and Simon, Thick-restart Lanczos method for large symmetric eigenvalue problems, 2000.
// In s steps: Yamazaki and Wu, A communication-avoiding thick-restart Lanczos method on a distributed-memory system, 2011.
// By blocks: Shimizu, Mizusaki, Utsuno and Tsunoda, Thick-restart block Lanczos method for large-scale shell-model
// calculations, 2019.
import { LanczosFactorization, type NewtonBasis } from "../../krylov/lanczos-factorization.js";
import { lejaOrder } from "../../krylov/leja.js";
import type { Steps } from "../../runtime/driver.js";
import { Stop } from "../../runtime/errors.js";
import type { Scope } from "../../runtime/scope.js";
import type { Block } from "../../space/block.js";
import { RestartPlanner } from "./restart-planner.js";
import { RitzJudge, type Verdict } from "./ritz-judge.js";
import type { EigenTask } from "./task.js";

export function* lanczos(task: EigenTask): Steps<void> {
  const { problem, transform, found } = task;
  const scope = problem.run.scope.child();
  const planner = new RestartPlanner(task);
  const judge = new RitzJudge(task);
  const setup = {
    geometry: problem.geometry,
    operator: transform.operator,
    locked: () => found.locked,
    sample: transform.sample,
  };
  const basis = new LanczosFactorization(setup, startBlock(task, planner.blockSize, scope), planner.capacity, scope);

  const lock = (count: (verdict: Verdict) => number): void => {
    const ritz = basis.ritzPairs(true);
    const verdict = judge.assess(ritz);
    const chosen = verdict.order.slice(0, count(verdict));
    basis.extract(ritz, chosen, found.append(chosen.length));
  };

  // Until the first restart gives Ritz values for shifts, the steps are ordinary ones.
  let newton: NewtonBasis = { shifts: [0], scale: 1 };
  try {
    for (;;) {
      const steps = Math.min(newton.shifts.length, planner.stepsLeft(basis));
      const sound = basis.expand({ shifts: newton.shifts.slice(0, steps), scale: newton.scale });
      if (sound < steps) newton = { ...newton, shifts: newton.shifts.slice(0, sound) };

      const isFull = planner.stepsLeft(basis) === 0;
      if (isFull || planner.isWorthLooking(basis, steps)) {
        const ritz = basis.ritzPairs(isFull);
        const verdict = judge.assess(ritz);
        if (verdict.isFinal || basis.width === 0) return lock(({ converged }) => converged);
        if (isFull) {
          const converged = verdict.order.slice(0, verdict.converged);
          basis.extract(ritz, converged, found.append(converged.length));
          judge.noteLocked(ritz, converged);
          basis.shrink(ritz, planner.restart(ritz, verdict));
          if (planner.s > 1) newton = newtonBasis(ritz.values, planner.s);
          problem.run.restarts++;
        }
      }
      yield judge.progress(sound);
    }
  } catch (error) {
    if (error instanceof Stop) lock(({ wanted }) => wanted);
    throw error;
  } finally {
    scope.release();
  }
}

/** The given start vectors, folded together or filled up with random ones to make `width` columns. */
function startBlock({ problem: { space }, transform, start }: EigenTask, width: number, scope: Scope): Block {
  const block = space.block(width, scope);
  for (let j = 0; j < Math.max(width, start?.cols ?? 0); j++) {
    const column = block.column(j % width);
    if (start && j < start.cols) space.combine(column, [1, start.column(j)], [j < width ? 0 : 1, column]);
    else transform.sample(column);
  }
  return block;
}

/** A quarter of the spectrum's width is its capacity: dividing by it keeps the Newton vectors near length one. */
function newtonBasis(ritzValues: Float64Array, s: number): NewtonBasis {
  return { shifts: lejaOrder(ritzValues, s), scale: (ritzValues[ritzValues.length - 1] - ritzValues[0]) / 4 || 1 };
}
