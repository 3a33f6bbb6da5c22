// Saad and Schultz, "GMRES: a generalized minimal residual algorithm for solving nonsymmetric linear systems", 1986. Given
// several right-hand sides it is the block form, and given a preconditioner the flexible one: Saad, "A flexible
// inner-outer preconditioned GMRES algorithm", 1993.
import { Arnoldi } from "../../krylov/arnoldi.js";
import { ProjectedProblem } from "../../krylov/projected-problem.js";
import type { Steps } from "../../runtime/driver.js";
import type { Block } from "../../space/block.js";
import type { System } from "../system.js";
import { SINGULAR } from "./conjugate.js";
import { cycleLength, namedScheme, restarted } from "./restarts.js";

export function gmres(system: System): Steps<void> {
  const { space, scope, A, M, X, R, monitor } = system;
  const width = R.cols;
  const arnoldi = new Arnoldi(space, cycleLength(system, M ? 2 * width : width), width, scope, namedScheme(system));
  // A preconditioner that varies cannot be applied once at the end, so what it gave is kept.
  const directions = M ? space.block(arnoldi.length * width, scope) : arnoldi.V;
  const multiply = (newest: Block, product: Block): void => {
    const Z = directions.slice((arnoldi.steps - 1) * width, arnoldi.steps * width);
    M?.apply(newest, Z);
    A.apply(Z, product);
  };

  return restarted(system, function* () {
    const problem = new ProjectedProblem(arnoldi.start(R));
    try {
      while (arnoldi.steps < arnoldi.length) {
        const isRegular = arnoldi.step(multiply).every((column) => problem.add(column));
        if (yield* monitor.step(problem.residuals())) return true;
        if (!isRegular) return monitor.fail("breakdown", SINGULAR, "singular");
      }
      return false;
    } finally {
      space.update(X, directions.slice(0, problem.size), problem.solve(), 1, 1);
    }
  });
}
