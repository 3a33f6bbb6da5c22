import { geometryOf } from "../../krylov/golub-kahan.js";
import { RISK } from "../../krylov/three-term-lanczos.js";
import { project } from "../../ortho/orthonormalize.js";
import type { Steps } from "../../runtime/driver.js";
import { Stop } from "../../runtime/errors.js";
import { applyStep } from "../../space/operator.js";
import type { SvdProblem } from "./problem.js";
import type { Triplets } from "./triplets.js";

/** A value this many times the edge would amplify the rounding along its left vector, which is then removed too. */
const DOMINANT = 1e3;
/** Without its old vectors, the recurrence finds large values again and again, so in a space this small it keeps them. */
const KEEPS_ALL_UP_TO = 400;

/**
 * Whether a singular vector orthogonal to those found has its value beyond `edge`.
 *
 * This is the probe of `eigsh`, with the same bound, for the Lanczos matrix BᵀB of the Golub-Kahan recurrence. The pivots
 * of BᵀB − edge² come from B's own entries by the stationary qd transform, so small values keep their digits.
 */
export function* probeFindsMore(problem: SvdProblem, { U, V, measured }: Triplets, edge: number): Steps<boolean> {
  const { forward, backward, thereAndBack, k, tol, run } = problem;
  const [left, right] = [geometryOf(forward.space), geometryOf(backward.space)];
  const side = problem.which === "largest" ? -1 : 1;
  const dominant = U.slice(0, side < 0 ? measured.filter(({ value }) => value > DOMINANT * edge).length : 0);
  const scope = run.scope.child();
  try {
    // The vectors are stored as they were before normalizing: u has length alpha, and v has length beta.
    const [u, v, image] = [left, right, right].map(({ space }) => space.block(1, scope));
    const room = side > 0 && right.dimension <= KEEPS_ALL_UP_TO ? right.dimension - V.cols : 0;
    const kept = right.space.reserve(room, scope);
    right.space.randomize(v);
    for (let pass = 0; pass < 2; pass++) project(right, V, v);
    let [alpha, beta] = [Number.POSITIVE_INFINITY, right.space.norms(v)[0]];
    const leastWeight = (RISK / beta) ** 2 / 2;

    for (let step = 0, shift = -(edge ** 2), polynomial = 1, sum = 1; step < 10_000 + 100 * right.dimension; step++) {
      if (room > 0) right.space.combine(kept(step + 1).column(step), [1 / beta, v]);
      if (thereAndBack && dominant.cols === 0) thereAndBack(1 / beta, v, -beta / alpha, u, u, image);
      else {
        applyStep(forward, { product: 1 / beta, current: 0, previous: -beta / alpha }, v, u, u);
        project(left, dominant, u);
        backward.apply(u, image);
      }
      [alpha] = left.space.norms(u);
      const pivot = alpha ** 2 + shift;
      if (side * pivot < 0) return true;
      if (alpha === 0 || step + 1 === room) return false;

      right.space.combine(v, [1 / alpha, image], [-alpha / beta, v]);
      if (room === 0) project(right, V, v);
      else for (let pass = 0; pass < 2; pass++) project(right, [V, kept(step + 1)], v);
      [beta] = right.space.norms(v);
      polynomial *= Math.abs(pivot) / (alpha * beta);
      sum += polynomial ** 2;
      if (1 / sum < leastWeight) return false;
      shift = (beta ** 2 * shift) / pivot - edge ** 2;
      yield { converged: k, wanted: k, residual: tol };
    }
    throw new Stop("stagnation", "The probe could not rule out a skipped singular value");
  } finally {
    scope.release();
  }
}
