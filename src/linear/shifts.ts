// Several shifts from one basis: a Krylov space is the same for A and for A − σ·I. Eijkhout, "The truth about conjugate
// gradients".
import type { Steps } from "../runtime/driver.js";
import type { Report } from "./campaign.js";
import type { Iterate } from "./iterate.js";
import { METHODS } from "./methods/table.js";
import { Monitor } from "./monitor.js";
import type { SolveOptions } from "./options.js";
import type { Coefficients } from "./problem.js";
import { DEEPEST_FALL, limitsOf, thenAlways } from "./refine.js";

/** With stored entries, `auto` has stronger plans for a single shift than this many more steps. */
const PATIENCE = 3000;

/** Offers each iterate its solution from the shared basis. One that falls short is then refined like any other system. */
export function* shareBasis(
  matrix: Coefficients,
  iterates: Iterate[],
  shifts: number[],
  options: SolveOptions,
  report: Report,
): Steps<void> {
  const { space, operator: A } = matrix;
  const [first] = iterates;
  const { method: named = "auto" } = options;
  const method = named !== "auto" ? named : matrix.symmetric() ? "minres" : "fom";
  Object.assign(report, { method, preconditioner: "none" });
  if (first.converged(0)) return;

  const scope = space.run.scope.child();
  const [X, R] = [space.block(shifts.length, scope), space.block(1, scope)];
  space.clear(X);
  space.copy(R, first.R);
  const lengths = new Float64Array(shifts.length).fill(first.lengths[0]);
  const monitor = new Monitor({
    ...limitsOf(first, report, options),
    lengths,
    targets: lengths.map((length) => Math.max(first.tol, DEEPEST_FALL.plain) * length),
    relative: shifts.map(() => 1),
    patience: named === "auto" && matrix.stored ? PATIENCE : undefined,
  });
  const system = {
    space,
    domain: space,
    scope,
    A,
    M: undefined,
    unit: matrix.scale,
    X,
    R,
    lengths,
    shifts,
    monitor,
    options,
  };
  yield* thenAlways(space.run.during("iterate", METHODS[method].run(system)), () => {
    for (const [j, iterate] of iterates.entries()) iterate.offer(0, X.column(j));
    scope.release();
  });
}
