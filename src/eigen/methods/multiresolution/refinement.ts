// Refinement across levels (the paper's Algorithm 5): orthogonal iteration with Ritz acceleration.
import { innerProducts, project } from "../../../ortho/orthonormalize.js";
import type { Steps } from "../../../runtime/driver.js";
import { type Scope, withScope } from "../../../runtime/scope.js";
import { accuracy, type Compressed, countFrom, leading, type Pairs } from "./compressed.js";

const MOST_SWEEPS = 8;
const DETAIL_TOL = 0.05;

/**
 * Turns prolonged pairs of the level below into pairs of this one, and keeps those with μ from `threshold` up. The first
 * `wanted` of them must settle. The others only widen the gap.
 */
export function* refine(
  problem: Compressed,
  coarse: Pairs,
  threshold: number,
  wanted: number,
  scope: Scope,
): Steps<Pairs> {
  const { space } = problem;
  if (coarse.mu.length === 0) return coarse;
  const [Q, F] = [coarse.V, space.block(coarse.V.cols, scope)];
  // The coarse part of the first product is known already.
  space.combine(F, [coarse.mu, Q]);
  yield* problem.addDetail(Q, F, DETAIL_TOL);
  for (let sweep = 0, isSettled = false; ; sweep++) {
    space.copy(Q, F);
    const pairs = problem.rayleighRitz(Q);
    const kept = countFrom(pairs.mu, threshold);
    if (isSettled || kept === 0 || sweep === MOST_SWEEPS) return leading(pairs, kept);

    const last = pairs.mu[kept - 1];
    space.combine(F, [pairs.mu, Q]);
    yield* problem.applyInverse(Q, F, accuracy(problem, last) / last);
    isSettled = withScope((passing) => {
      const outside = space.block(Math.min(kept, wanted), passing);
      space.copy(outside, F.slice(0, outside.cols));
      project(problem, Q, outside);
      const { data, rows } = innerProducts(problem, outside, outside);
      return pairs.mu.slice(0, rows).every((mu, j) => data[j + j * rows] <= accuracy(problem, mu) ** 2);
    });
  }
}
