// GMRES that generates and orthogonalizes s vectors at a time. Hoemmen, "Communication-avoiding Krylov subspace methods",
// 2010; Higgins, "Analysis and implementation considerations of Krylov subspace methods on modern heterogeneous computing
// architectures", 2024.
import { ProjectedProblem } from "../../krylov/projected-problem.js";
import { SStepArnoldi } from "../../krylov/s-step-arnoldi.js";
import { BLOCK_SCHEMES } from "../../ortho/block-gram-schmidt.js";
import type { Steps } from "../../runtime/driver.js";
import type { DenseMatrix } from "../../space/dense-matrix.js";
import type { System } from "../system.js";
import { cycleLength, restarted } from "./restarts.js";

export const DEFAULT_S = 10;
/** A recomputed residual this far above the cycle's own estimate shows that the basis was too ill conditioned. */
const DRIFT = 1.5;

export function* sStepGmres(system: System): Steps<void> {
  const { space, scope, A, X: x, R: r, monitor, options } = system;
  const { s = DEFAULT_S, basis = "newton", orthogonalization = "auto" } = options;
  const scheme = BLOCK_SCHEMES[orthogonalization === "auto" ? "two-stage" : orthogonalization];
  const arnoldi = new SStepArnoldi(A, { ...scheme, length: cycleLength(system, 1), s, basis }, scope);
  const { panel = arnoldi.length } = options;
  // The paper's two-stage form always has a second stage, and tests for convergence only after it. By default the first
  // stage is believed, and the second is left out when it would change nothing.
  const waitsForPanel = orthogonalization === "two-stage";
  const full = arnoldi.s;
  let [longest, shortest, promised] = [full, full, Number.POSITIVE_INFINITY];

  function* cycle([length]: Float64Array): Steps<boolean> {
    if (length > DRIFT * promised) longest = Math.max(1, Math.floor(arnoldi.s / 2));
    // A block may have been cut short by the residual of the moment, so s recovers, a step each cycle.
    arnoldi.s = Math.min(longest, arnoldi.s + 1);
    arnoldi.start(r, length);
    let [problem, isDone, goesOn] = [ProjectedProblem.ofLength(length), false, true];
    try {
      while (goesOn && arnoldi.steps < arnoldi.length) {
        const before = arnoldi.steps;
        shortest = Math.min(shortest, arnoldi.s);
        arnoldi.expand();
        for (let j = before; j < arnoldi.steps && goesOn; j++) {
          goesOn = problem.add(arnoldi.column(j));
          isDone = yield* monitor.step(problem.residuals());
        }
        const isStuck = arnoldi.steps === before;
        const isDue = isStuck || arnoldi.steps - arnoldi.settled + 1 >= panel;
        if (isDone && (isDue || !waitsForPanel || monitor.setback || arnoldi.s < full)) break;
        if (!isDue || !scheme.firstStage || arnoldi.steps === arnoldi.length) continue;
        goesOn &&= arnoldi.settle();
        problem = leastSquares(arnoldi.hessenberg(), length);
      }
    } finally {
      const isSound = !waitsForPanel && arnoldi.seemsOrthonormal();
      problem = leastSquares(isSound ? arnoldi.hessenberg() : arnoldi.orthonormalImage(), length);
      space.update(x, arnoldi.Q.slice(0, problem.size), problem.solve(), 1, 1);
    }
    [promised] = problem.residuals();
    return isDone;
  }

  try {
    yield* restarted(system, cycle);
  } finally {
    if (shortest < full)
      space.run.decisions.push(`s-step-gmres: the basis degraded, so s was shortened from ${full} to ${shortest}`);
  }
}

function leastSquares({ rows, cols, data }: DenseMatrix, length: number): ProjectedProblem {
  const problem = ProjectedProblem.ofLength(length);
  for (let j = 0; j < cols && problem.add(data.subarray(j * rows, (j + 1) * rows)); ) j++;
  return problem;
}
