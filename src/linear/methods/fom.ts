// The full orthogonalization method: Saad, "Krylov subspace methods for solving large unsymmetric linear systems", 1981.
// Every shift's residual is a multiple of the newest basis vector, so they can share restarts too: Simoncini, "Restarted
// full orthogonalization method for shifted linear systems", 2003.
import { Arnoldi } from "../../krylov/arnoldi.js";
import { ProjectedProblem } from "../../krylov/projected-problem.js";
import type { Steps } from "../../runtime/driver.js";
import type { System } from "../system.js";
import { cycleLength, namedScheme } from "./restarts.js";

/** A square system whose residual is this many times the cycle's first has no solution worth the name. */
const SINGULAR_GROWTH = 1e11;

export function* fom(system: System): Steps<void> {
  const { space, scope, A, X, R, shifts, monitor } = system;
  const arnoldi = new Arnoldi(space, cycleLength(system, 1), 1, scope, namedScheme(system));
  const [length] = arnoldi.start(R).data;
  /** Each residual, as a multiple of the newest basis vector. */
  const residuals = shifts.map(() => length);
  for (; ; space.run.restarts++) {
    const [problems, first] = [residuals.map(ProjectedProblem.ofLength), [...residuals]];
    const exists = shifts.map(() => false);
    try {
      while (arnoldi.steps < arnoldi.length) {
        const [column] = arnoldi.step((newest, product) => A.apply(newest, product));
        const k = arnoldi.steps;
        for (const [j, problem] of problems.entries()) {
          const isRegular = problem.size === k - 1 && problem.add(column.with(k - 1, column[k - 1] - shifts[j]));
          const residual = -column[k] * problem.lastOfSquare();
          exists[j] = isRegular && Math.abs(residual) <= SINGULAR_GROWTH * Math.abs(first[j]);
          if (exists[j]) residuals[j] = residual;
        }
        if (yield* monitor.step(residuals.map(Math.abs))) return;
      }
    } finally {
      for (const [j, problem] of problems.entries()) {
        if (exists[j]) space.update(X.column(j), arnoldi.V.slice(0, problem.size), problem.solveSquare(), 1, 1);
      }
    }
    if (exists.includes(false))
      return void monitor.fail(
        "breakdown",
        "The projected matrix is singular: the system may be inconsistent. Use gmres",
      );
    arnoldi.start(arnoldi.newest);
  }
}
