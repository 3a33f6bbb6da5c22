import { decomposeTall } from "../../dense/svd.js";
import { View, withWorkspace } from "../../dense/view.js";
import { ARENA_LIMIT } from "../../runtime/arena.js";
import type { Steps } from "../../runtime/driver.js";
import { roundingFloor, type SvdProblem } from "./problem.js";
import { missedTolerance, type Outcome } from "./search.js";
import { SVD_COST } from "./thick-restart.js";
import { measure } from "./triplets.js";

/** The decomposition cannot be interrupted, so it must not take long. */
const MOST_COLUMNS = 2000;

/** In the units of `Operator.cost`. Infinite where the dense path is out of reach. */
export function denseCost({ forward, backward }: SvdProblem): number {
  const [m, n] = [forward.space.dimension, backward.space.dimension];
  if (forward.space.distribution || n > MOST_COLUMNS || 32 * m * n > ARENA_LIMIT / 2) return Number.POSITIVE_INFINITY;
  return n * forward.cost + 2 * m * n * n + SVD_COST * n ** 3;
}

/** The whole decomposition, which shows that nothing is skipped. */
export function* solveDense(problem: SvdProblem): Steps<Outcome> {
  const { forward, backward, k, run } = problem;
  const n = backward.space.dimension;
  const [A, unit] = [forward.space.block(n), backward.space.block(1)];
  for (let j = 0; j < n; j++) {
    unit.entries(0).fill(0)[j] = 1;
    forward.apply(unit, A.column(j));
    yield;
  }
  const [U, V] = [forward.space.block(k), backward.space.block(k)];
  const norm = withWorkspace(run.threads, (space) => {
    const [values, left, right] = decomposeTall(View.over(space, A), true);
    const first = problem.which === "largest" ? 0 : n - k;
    View.over(space, U).assign(left.part(0, first));
    View.over(space, V).assign(right.part(0, first));
    return values[0];
  });
  const found = measure(problem, U, V, roundingFloor(problem, norm));
  if (found.measured.some((triplet) => !triplet.convergedBy)) throw missedTolerance();
  return { ...found, verified: "inertia" };
}
