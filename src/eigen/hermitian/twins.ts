// The real form of a Hermitian problem has each eigenvalue twice, for a vector and for i times it. The search and its check
// see that real problem whole. A method is asked for one of each two, and the other comes without work.

import { range } from "../../dense/small.js";
import { dropTwins, pairWithTwins } from "../../ortho/twins.js";
import { withScope } from "../../runtime/scope.js";
import type { Block } from "../../space/block.js";
import { Found } from "../found.js";
import type { EigenMethod } from "../methods/task.js";
import type { Problem } from "../problem.js";
import { relay } from "../relay.js";

/** Once measured, each vector is followed by its twin and both have the same pair, so they are kept or dropped together. */
export class FoundWithTwins extends Found {
  override measure(from: number, finished: boolean = true): void {
    const { geometry, space } = this.problem;
    if (from < this.count) {
      withScope((scope) => {
        const basis = [this.deflated, this.vectors.slice(Math.min(this.lockedFrom, from), from)];
        const paired = pairWithTwins(geometry, basis, this.vectors.slice(from), scope);
        this.count = from;
        space.copy(this.append(paired.cols), paired);
      });
    }
    super.measure(from, finished);
    for (let j = from; j < this.count; j += 2) this.pairs[j + 1] = this.pairs[j];
  }
}

/** Runs the method on the problem with the twins deflated, and so with half the counts. */
export function withoutTwins(method: EigenMethod): EigenMethod {
  return function* (round, transform) {
    const { found, start } = round;
    const { space, geometry } = round.problem;
    const problem: Problem = {
      ...round.problem,
      geometry: { ...geometry, dropTwins: (W, basis) => dropTwins(geometry, W, basis) },
    };
    const scope = problem.run.scope.child();
    const everyOther = (target: Block, source: Block): Block => {
      for (const j of range(0, target.cols)) space.copy(target.column(j), source.column(2 * j));
      return target;
    };
    const [known, given] = [found.count / 2, found.deflated.cols];
    const pairs = range(0, known).map((j) => found.pairs[2 * j]);
    const nearby = pairs.slice(found.lockedFrom / 2);
    const deflated = space.block(given + nearby.length, scope);
    space.copy(deflated.slice(0, given), found.deflated);
    if (nearby.length > 0) everyOther(deflated.slice(given), found.vectors.slice(found.lockedFrom + 1));
    const values = [...found.deflatedValues, ...nearby.map(({ value }) => value)];

    const half = new Found(problem, found.tol, { vectors: deflated, values });
    everyOther(half.append(known), found.vectors);
    [half.pairs, half.lockedFrom] = [pairs, found.lockedFrom / 2];
    const [k, atLeast] = [round.k, round.atLeast].map((count) => Math.ceil(count / 2));
    const guesses = start && everyOther(space.block(Math.ceil(start.cols / 2), scope), start);
    try {
      yield* doubled(method({ ...round, problem, found: half, k, atLeast, start: guesses }, transform));
    } finally {
      space.copy(found.append(half.count - known), half.vectors.slice(known));
      half.release();
      scope.release();
    }
  };
}

/** The same steps, with their progress in the real form's counts. */
function doubled(steps: ReturnType<EigenMethod>): ReturnType<EigenMethod> {
  return relay(steps, function* (step) {
    yield step && { ...step, converged: 2 * step.converged, wanted: 2 * step.wanted };
  });
}
