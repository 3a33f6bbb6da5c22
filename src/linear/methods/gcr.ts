// Eisenstat, Elman and Schultz, "Variational iterative methods for nonsymmetric systems of linear equations", 1983; van der
// Vorst and Vuik, "GMRESR: a family of nested GMRES methods", 1994.
import { columnNorm } from "../../dense/small.js";
import { Arnoldi } from "../../krylov/arnoldi.js";
import { ProjectedProblem } from "../../krylov/projected-problem.js";
import { orthonormalize } from "../../ortho/orthonormalize.js";
import type { Steps } from "../../runtime/driver.js";
import type { Block } from "../../space/block.js";
import { blocksLike, type System } from "../system.js";
import { cycleLength, restarted } from "./restarts.js";

const DEFAULT_INNER = 10;
/** A direction whose product keeps less than this share of its length adds nothing to the others. */
const DEPENDENT = 1e-12;

export function gcr(system: System): Steps<void> {
  const { space, M } = system;
  return conjugateResiduals(system, (r, p) => (M ? M.apply(r, p) : space.copy(p, r)));
}

/** Each direction is a few steps of GMRES on the residual. Where those gain nothing, it is Aᵀ·r, which always does. */
export function gmresr(system: System): Steps<void> {
  const { space, scope, A, M, options } = system;
  const arnoldi = new Arnoldi(space, options.innerSteps ?? DEFAULT_INNER, 1, scope);
  const [z] = blocksLike(system, 1);
  const multiply = (v: Block, product: Block): void => {
    M?.apply(v, z);
    A.apply(M ? z : v, product);
  };
  return conjugateResiduals(system, (r, p) => {
    const problem = new ProjectedProblem(arnoldi.start(r));
    const [before] = problem.residuals();
    while (arnoldi.steps < arnoldi.length && problem.add(arnoldi.step(multiply)[0])) {
      if (system.monitor.reaches(problem.residuals())) break;
    }
    space.run.solves++;
    if (problem.residuals()[0] > (1 - 1e-12) * before) return A.transposed().apply(r, p);
    space.update(M ? z : p, arnoldi.V.slice(0, problem.size), problem.solve(), 1, 0);
    M?.apply(z, p);
  });
}

/** Keeps Q = A·P orthonormal, so that each step along a direction is final. */
function conjugateResiduals(system: System, direction: (r: Block, p: Block) => void): Steps<void> {
  const { space, scope, A, X: x, R: r, monitor } = system;
  const length = cycleLength(system, 2);
  const [P, Q] = [space.block(length, scope), space.block(length, scope)];
  return restarted(system, function* () {
    for (let k = 0; k < length; k++) {
      const [p, q] = [P.column(k), Q.column(k)];
      direction(r, p);
      A.apply(p, q);
      const { C, R } = orthonormalize({ space, dimension: space.dimension }, Q.slice(0, k), q);
      if (!(R.data[0] > DEPENDENT * columnNorm(C, 0))) {
        return monitor.fail(
          "breakdown",
          "The method broke down on a direction that adds nothing: the system may be inconsistent. Use gmres",
        );
      }
      space.update(p, P.slice(0, k), C, -1 / R.data[0], 1 / R.data[0]);
      const [alpha] = space.dots([q, r]);
      space.combine(x, [1, x], [alpha, p]);
      space.combine(r, [1, r], [-alpha, q]);
      if (yield* monitor.step(space.norms(r))) return true;
    }
    return false;
  });
}
