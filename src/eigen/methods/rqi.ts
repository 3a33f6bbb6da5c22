// Rayleigh quotient iteration: Parlett, The symmetric eigenvalue problem, chapter 4. With inner solves, as in Morgan and
// Scott, Preconditioning the Lanczos algorithm for sparse symmetric eigenvalue problems, 1993.
import { range } from "../../dense/small.js";
import { orthonormalize } from "../../ortho/orthonormalize.js";
import type { Steps } from "../../runtime/driver.js";
import type { Block } from "../../space/block.js";
import { solveCorrection } from "./descent/correction.js";
import type { Descent } from "./descent/descent.js";

export function* rqi(descent: Descent): Steps<void> {
  const x = descent.block(1);
  while (descent.needed > 0 && descent.hasStart) yield* refineAndLock(descent, descent.fillStart(x));
}

/** Iterates from x, clear of the locked vectors, to whichever eigenvector that leads to. */
export function* refineAndLock(descent: Descent, x: Block): Steps<void> {
  const { space, geometry, A, round } = descent;
  const { inner } = round.tuning;
  const scope = descent.scope.child();
  const [Ax, r, t] = range(0, 3).map(() => space.block(1, scope));
  for (;;) {
    orthonormalize(geometry, descent.locked, x);
    A.apply(x, Ax);
    const [estimate] = descent.residuals(x, Ax, r);
    if (descent.countConverged([estimate]) === 1 || round.found.room === 1) break;
    yield* descent.step(x);

    const { value: shift, error, goal } = estimate;
    if (round.tools.planner.pencil && !inner) {
      yield* invertAt(descent, shift, x);
      continue;
    }
    // An inner tolerance that falls with the residual keeps the convergence cubic.
    const tol = Math.max(Math.min(0.01, (error / (Math.abs(shift) || descent.scale)) ** 2), (0.1 * goal) / error);
    const T = yield* round.tools.preconditioning().following(descent.sign * shift);
    yield* solveCorrection(
      descent,
      { method: inner ?? "symmlq", tol, mostSteps: 10 * space.dimension, shift, T },
      x,
      r,
      t,
    );
    space.combine(x, [1, x], [-1, t]);
  }
  descent.lock(x);
  scope.release();
}

/** x ← (A − shift·M)⁻¹·M·x by a factorization. Without x, only the determinant is wanted. */
export function* invertAt(
  descent: Descent,
  shift: number,
  x?: Block,
): Steps<{ logDeterminant: number; below: number }> {
  const { space, sign, scale, round } = descent;
  const scope = descent.scope.child();
  const pencil = round.tools.planner.pencil as NonNullable<typeof round.tools.planner.pencil>;
  const { factor, below } = yield* pencil.factorNear(
    sign * shift,
    -sign * 1e-13 * (Math.abs(shift) + scale),
    x && scope,
  );
  if (x) factor.inverse(space).apply(descent.weigh(x, space.block(1, scope)), x);
  scope.release();
  return { logDeterminant: factor.logDeterminant, below };
}
