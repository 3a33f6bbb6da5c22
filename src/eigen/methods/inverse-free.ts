// Golub and Ye, An inverse free preconditioned Krylov subspace method for symmetric generalized eigenvalue problems, 2002;
// Liang and Ye, Deflation by restriction for the inverse-free preconditioned Krylov subspace method, 2016.
import { range } from "../../dense/small.js";
import { orthonormalize } from "../../ortho/orthonormalize.js";
import type { Steps } from "../../runtime/driver.js";
import { withScope } from "../../runtime/scope.js";
import type { Block } from "../../space/block.js";
import type { Operator } from "../../space/operator.js";
import { columnsOf } from "../../space/space.js";
import { wielandt } from "../wielandt.js";
import type { Descent } from "./descent/descent.js";
import { Subspace } from "./descent/subspace.js";

const BASIS_SIZE = 21;

export function* inverseFree(descent: Descent): Steps<void> {
  const { space, sign, round } = descent;
  const { basisSize = BASIS_SIZE, deflation = "restriction" } = round.tuning;
  const basis = new Subspace(descent, basisSize);
  const [x, r, w] = range(0, 3).map(() => descent.block(1));
  let T = yield* round.tools.preconditioning().fixed();

  for (;;) {
    descent.fillStart(x);
    let value = Infinity;
    for (;;) {
      basis.clear(deflation === "wielandt" ? raisedAbove(descent, x, value) : undefined);
      basis.append(x);
      const [estimate] = descent.residuals(basis.V, basis.AV, r);
      value = estimate.value;
      if (descent.countConverged([estimate]) === 1) break;

      // Each new vector is restricted as it is made: restricting the finished space would not converge.
      for (let j = 0; j + 1 === basis.size && basis.size < basisSize; j++) {
        space.combine(r, [1, basis.AV.column(j)], [-value, descent.weigh(basis.V.column(j), r)]);
        if (deflation === "restriction") descent.projectResidual(r);
        descent.precondition(T, r, w);
        basis.append(w);
      }
      basis.combine(basis.ritz().vectors, 0, x);
      yield* descent.step(x);
    }
    descent.lock(basis.V);
    if (descent.needed <= 0) return;
    T = yield* round.tools.preconditioning().movedTo(sign * value);
  }
}

/**
 * Wielandt's deflation: A with the locked values raised above the next wanted one. `bound` is at or above that. Without
 * one, x is made orthogonal to the locked vectors, and its Rayleigh quotient serves.
 */
export function raisedAbove(descent: Descent, x: Block, bound: number): Operator {
  const { space, geometry, A, sign, round } = descent;
  if (columnsOf(descent.locked) === 0) return A;
  round.found.measure(round.found.pairs.length);
  const quotient = (): number =>
    withScope((scope) => {
      const Ax = space.block(1, scope);
      orthonormalize(geometry, descent.locked, x);
      A.apply(x, Ax);
      return space.dots([x, Ax])[0];
    });
  const top = bound < Infinity ? bound : quotient();
  // A larger rise would slow the inner iteration, and a smaller one would leave the raised values too close.
  const margin = Math.abs(top - sign * round.tools.preconditioning().base);
  return wielandt(round.problem, A, round.found, sign, (value) => Math.max(0, top + margin - value));
}
