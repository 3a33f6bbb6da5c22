import { type InnerSolver, innerSolve } from "../../linear/inner-solve.js";
import { finish } from "../../runtime/driver.js";
import { Stop } from "../../runtime/errors.js";
import { withScope } from "../../runtime/scope.js";
import type { Operator } from "../../space/operator.js";

/** The outer method takes the inverse for a fixed linear operator, so the inner one runs to rounding level. */
const INNER_TOL = 1e-15;

/** A⁻¹ by an inner iteration. It may be applied in place. `name` says what A is. */
export function iterativeInverse(
  solver: Pick<InnerSolver, "method" | "A" | "preconditioner">,
  expectedSteps: number,
  name: string,
): Operator {
  const { A, preconditioner, method } = solver;
  const { space } = A;
  const settings = { ...solver, tol: INNER_TOL, mostSteps: 1000 + 20 * space.dimension };
  return {
    space,
    cost: expectedSteps * (A.cost + (preconditioner?.cost ?? 0) + 10 * space.share),
    apply: (X, Y) =>
      withScope((scope) => {
        const x = space.block(1, scope);
        for (let j = 0; j < X.cols; j++) {
          const setback = finish(innerSolve(settings, X.column(j), x));
          // A residual that levels off is left to the true residuals above to judge.
          if (setback?.reason === "breakdown")
            throw new Stop("breakdown", `${method} could not solve with ${name}: ${setback.message}`);
          space.copy(Y.column(j), x);
        }
      }),
  };
}
