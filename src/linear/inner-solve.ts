// The linear solvers as parts of other methods, which judge the result for themselves.
import type { Steps } from "../runtime/driver.js";
import type { Block } from "../space/block.js";
import { compose, type Operator } from "../space/operator.js";
import { withTranspose } from "../space/transposable.js";
import { cg } from "./methods/cg.js";
import { cgs } from "./methods/cgs.js";
import { symmlq } from "./methods/symmlq.js";
import { Monitor, type Setback } from "./monitor.js";

const INNER_METHODS = { cg, symmlq, cgs };
export const INNER_NAMES = Object.keys(INNER_METHODS);

export interface InnerSolver {
  method: keyof typeof INNER_METHODS;
  A: Operator;
  preconditioner: Operator | undefined;
  /** The factor by which the residual should fall. */
  tol: number;
  mostSteps: number;
}

/** x ≈ A⁻¹·b for one column. Its steps count as no iterations of the caller. Returns why it ended early, if it did. */
export function* innerSolve(
  { method, A, preconditioner, tol, mostSteps }: InnerSolver,
  b: Block,
  x: Block,
): Steps<Setback | undefined> {
  const { space } = A;
  const scope = space.run.scope.child();
  try {
    // CGS has no preconditioner of its own, so it gets one on the right.
    const right = method === "cgs" ? preconditioner : undefined;
    const [R, X, lengths] = [space.block(1, scope), right ? space.block(1, scope) : x, space.norms(b)];
    space.copy(R, b);
    space.clear(X);
    const journal = { history: [], scalars: [], wanted: 1, converged: 0 };
    const monitor = new Monitor({
      journal,
      dimension: space.dimension,
      lengths,
      targets: [tol * lengths[0]],
      relative: [1],
      mostSteps,
    });
    const operators = {
      A: withTranspose(right ? compose(A, right) : plain(A)),
      M: preconditioner && !right ? withTranspose(plain(preconditioner)) : undefined,
    };
    const system = {
      space,
      domain: space,
      scope,
      ...operators,
      unit: 1,
      X,
      R,
      lengths,
      shifts: [0],
      monitor,
      options: {},
    };
    if (lengths[0] > 0) for (const _ of INNER_METHODS[method](system)) yield;
    right?.apply(X, x);
    space.run.solves++;
    return monitor.setback;
  } finally {
    scope.release();
  }
}

/** A copy that may be given a transpose. */
function plain(A: Operator): Operator {
  return { space: A.space, cost: A.cost, apply: (X, Y) => A.apply(X, Y) };
}
