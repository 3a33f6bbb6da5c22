import { type InnerSolver, innerSolve } from "../../../linear/inner-solve.js";
import { project } from "../../../ortho/orthonormalize.js";
import type { Steps } from "../../../runtime/driver.js";
import type { Block } from "../../../space/block.js";
import { linearCombination, type Operator } from "../../../space/operator.js";
import type { ShiftedPreconditioner } from "../../preconditioning.js";
import type { Descent } from "./descent.js";

export interface Correction extends Pick<InnerSolver, "method" | "tol" | "mostSteps"> {
  shift: number;
  T: ShiftedPreconditioner;
}

/**
 * Solves (I − M·Q·Qᵀ)(A − shift·M)·t = r for t orthogonal to Q, which holds u and the locked vectors. At the Rayleigh
 * quotient, u − t is the next vector of Rayleigh quotient iteration, but this system does not become singular.
 */
export function* solveCorrection(
  descent: Descent,
  { shift, T, ...solver }: Correction,
  u: Block,
  r: Block,
  t: Block,
): Steps<void> {
  const { space, geometry, locked } = descent;
  const scope = descent.scope.child();
  const [Mu, TMu] = [descent.weigh(u, space.block(1, scope)), space.block(1, scope)];
  descent.precondition(T, Mu, TMu);
  const [weight] = space.dots([Mu, TMu]);
  const shifted = linearCombination(1, descent.A, -shift, descent.M);

  const A: Operator = {
    ...shifted,
    apply(X, Y) {
      shifted.apply(X, Y);
      descent.projectResidual(Y, [...locked, u]);
    },
  };
  // The inverse of the preconditioner once it is projected in the same way.
  const preconditioner: Operator = {
    ...shifted,
    apply(X, Y) {
      descent.precondition(T, X, Y);
      space.combine(Y, [1, Y], [-space.dots([Mu, Y])[0] / weight, TMu]);
      project(geometry, [...locked, u], Y);
    },
  };
  yield* innerSolve({ ...solver, A, preconditioner }, r, t);
  // A solver that broke down at once leaves the preconditioned residual as the best direction.
  const [length] = space.norms(t);
  if (!(length > 0 && length < 1e100)) preconditioner.apply(r, t);
  scope.release();
}
