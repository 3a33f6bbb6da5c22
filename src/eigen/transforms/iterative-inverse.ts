import { range } from "../../dense/small.js";
import { InputError, Stop } from "../../runtime/errors.js";
import { withScope } from "../../runtime/scope.js";
import type { Block } from "../../space/block.js";
import type { Operator } from "../../space/operator.js";
import { EPSILON } from "../../space/scaling.js";

/** M⁻¹ by preconditioned conjugate gradients, run to rounding level so that it acts as a fixed linear operator. */
export function iterativeInverse(M: Operator, preconditioner: Operator, condition: number): Operator {
  const { space } = M;
  const expectedSteps = Math.ceil(18 * Math.sqrt(condition));

  const solve = (b: Block, x: Block, work: Block): void => {
    const [r, z, p, Mp] = range(0, 4).map((j) => work.column(j));
    space.clear(x);
    space.copy(r, b);
    for (let step = 0, goal = 0, before = Infinity; step < 100 + 10 * expectedSteps; step++) {
      preconditioner.apply(r, z);
      const [rz] = space.dots([r, z]);
      goal ||= EPSILON ** 2 * rz;
      if (rz <= goal) return;
      space.combine(p, [1, z], [rz / before, p]);
      M.apply(p, Mp);
      const [curvature] = space.dots([p, Mp]);
      if (!(curvature > 0))
        throw new InputError("M is not positive definite, which it must be without a factorization");
      space.combine(x, [1, x], [rz / curvature, p]);
      space.combine(r, [1, r], [-rz / curvature, Mp]);
      before = rz;
    }
    throw new Stop("stagnation", "Conjugate gradients could not solve with M");
  };

  return {
    space,
    cost: expectedSteps * (M.cost + preconditioner.cost + 10 * space.rows),
    apply: (X, Y) =>
      withScope((scope) => {
        const work = space.block(4, scope);
        for (let j = 0; j < X.cols; j++) solve(X.column(j), Y.column(j), work);
        space.run.solves += X.cols;
      }),
  };
}
