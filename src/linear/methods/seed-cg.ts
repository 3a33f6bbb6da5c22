// Conjugate gradients on one seed system at a time, whose directions also improve the others. Chan and Wan, "Analysis of
// projection methods for solving linear systems with multiple right-hand sides", 1997.
import { productDot } from "../../krylov/product-dot.js";
import type { Steps } from "../../runtime/driver.js";
import type { System } from "../system.js";
import { StepLengths } from "./conjugate.js";

export function* seedCg({ space, scope, A, M, X, R, lengths, monitor }: System): Steps<void> {
  const [p, q] = [space.block(1, scope), space.block(1, scope)];
  const residuals = lengths.slice();
  for (let seed = 0; seed < R.cols; seed++) {
    const [openX, openR, r] = [X.slice(seed), R.slice(seed), R.column(seed)];
    const z = M ? q : r;
    const steps = new StepLengths(monitor);
    for (let before = Number.POSITIVE_INFINITY; residuals[seed] > monitor.watch.targets[seed]; ) {
      M?.apply(r, z);
      const [gamma] = space.dots([r, z]);
      space.combine(p, [1, z], [gamma / before, p]);
      const sigma = productDot(A, p, q);
      if (steps.next(gamma, sigma, gamma / before) === 0) return;
      before = gamma;
      // The Galerkin step along p, for every system that is still open.
      const shares = space.gram(p, openR);
      space.update(openX, p, shares, 1 / sigma, 1);
      space.update(openR, q, shares, -1 / sigma, 1);
      residuals.set(space.norms(openR), seed);
      if (yield* monitor.step(residuals)) return;
    }
  }
}
