// A separate GMRES for each right-hand side, all sharing each product with A. Higgins, "Analysis and implementation
// considerations of Krylov subspace methods on modern heterogeneous computing architectures", 2024. Unlike the paper's, it
// restarts, and a system that has converged leaves while the others go on.
import { range } from "../../dense/small.js";
import { Arnoldi } from "../../krylov/arnoldi.js";
import { ProjectedProblem } from "../../krylov/projected-problem.js";
import type { Steps } from "../../runtime/driver.js";
import { blocksLike, type System } from "../system.js";
import { cycleLength, namedScheme, restarted } from "./restarts.js";

export function lockstepGmres(system: System): Steps<void> {
  const { space, scope, A, X, R, monitor } = system;
  const [length, { targets }] = [cycleLength(system, R.cols), monitor.watch];
  const bases = range(0, R.cols).map(() => new Arnoldi(space, length, 1, scope, namedScheme(system)));
  const [newest, products] = blocksLike(system, 2);

  return restarted(system, function* (lengths) {
    const problems = bases.map((basis, j) => new ProjectedProblem(basis.start(R.column(j))));
    const residuals = lengths.slice();
    let open = range(0, R.cols).filter((j) => residuals[j] > targets[j]);
    try {
      for (let step = 0; step < length && open.length > 0; step++) {
        for (const [place, j] of open.entries()) space.copy(newest.column(place), bases[j].newest);
        A.apply(newest.slice(0, open.length), products.slice(0, open.length));
        open = open.filter((j, place) => {
          const isRegular = problems[j].add(
            bases[j].step((_, product) => space.copy(product, products.column(place)))[0],
          );
          [residuals[j]] = problems[j].residuals();
          return isRegular && residuals[j] > targets[j];
        });
        if (yield* monitor.step(residuals)) return true;
      }
      return false;
    } finally {
      for (const [j, problem] of problems.entries())
        space.update(X.column(j), bases[j].V.slice(0, problem.size), problem.solve(), 1, 1);
    }
  });
}
