// Why systems were left unsolved.
import type { Steps } from "../runtime/driver.js";
import { applyStep } from "../space/operator.js";
import { type Iterate, RESIDUAL_STEP } from "./iterate.js";
import { lsqr } from "./methods/lsqr.js";
import { minres } from "./methods/minres.js";
import { Monitor } from "./monitor.js";

/** A residual within this factor of its own rounding cannot be improved by any method. */
const ROUNDING_FACTOR = 4;
const ORTHOGONAL_TO_RANGE = 2e-7;
const FEWEST_PROBE_STEPS = 500;

export function isAtRounding(iterate: Iterate, column: number): boolean {
  const { residual } = iterate.qualities[column];
  return (
    iterate.criterion !== "componentwise" && residual < 1e-4 && residual <= ROUNDING_FACTOR * iterate.rounding(column)
  );
}

/**
 * Whether b has a part beyond the tolerance that is orthogonal to the range of A. A method that seeks the least residual
 * looks for it, in about as many steps as have been spent. What it finds names the cause, and does not change x.
 */
export function* isInconsistent(iterate: Iterate, column: number): Steps<boolean> {
  const { space, domain, transposable, symmetric, operator: A } = iterate.matrix;
  if (space !== domain || !transposable()) return false;
  const [scope, r] = [space.run.scope.child(), iterate.R.column(column)];
  const [X, R] = [space.block(1, scope), space.block(1, scope)];
  space.clear(X);
  space.copy(R, r);
  const [lengths, target] = [space.norms(R), iterate.tol * iterate.lengths[column]];
  const showsIt = (): boolean => {
    const rest = space.block(1, scope);
    applyStep(A, RESIDUAL_STEP, X, r, rest);
    return (
      space.norms(rest)[0] > Math.max(target, 1e-10 * lengths[0]) && iterate.normalResidual(rest) <= ORTHOGONAL_TO_RANGE
    );
  };
  let found = false;
  const monitor = new Monitor({
    journal: { history: [], scalars: [], wanted: 1, converged: 0 },
    dimension: space.dimension,
    lengths,
    targets: [target],
    relative: [1],
    mostSteps: FEWEST_PROBE_STEPS + 2 * space.run.iterations,
    keep: (kind) => {
      found ||= kind === "least-squares" && showsIt();
    },
  });
  const system = { space, domain, scope, A, M: undefined, unit: 1, X, R, lengths, shifts: [0], monitor, options: {} };
  for (const _ of (symmetric() ? minres : lsqr)(system)) {
    if (found) break;
    yield;
  }
  found ||= showsIt();
  scope.release();
  return found;
}
