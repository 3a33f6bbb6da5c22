// Deflation-accelerated conjugate gradients: Bergamaschi, Gambolati and Pini, Asymptotic convergence of conjugate gradient
// methods for the partial symmetric eigenproblem, 1997.
import { range } from "../../dense/small.js";
import { orthonormalize, project } from "../../ortho/orthonormalize.js";
import type { Steps } from "../../runtime/driver.js";
import type { Descent } from "./descent/descent.js";

/** A·x follows x by a recurrence, and is computed anew this often. */
const STEPS_BETWEEN_PRODUCTS = 50;

export function* dacg(descent: Descent): Steps<void> {
  const { space, geometry, A } = descent;
  const T = yield* descent.round.tools.preconditioning().fixed();
  const [x, Ax, g, Tg, oldTg, p, q, Aq] = range(0, 8).map(() => descent.block(1));

  while (descent.needed > 0) {
    descent.fillStart(x);
    space.clear(oldTg);
    for (let step = 0, oldProduct = Infinity; ; step++) {
      if (step % STEPS_BETWEEN_PRODUCTS === 0) {
        orthonormalize(geometry, descent.locked, x);
        A.apply(x, Ax);
      }
      const [estimate] = descent.residuals(x, Ax, g);
      if (descent.countConverged([estimate]) === 1 || descent.round.found.room === 1) break;

      // Polak and Ribière's direction, kept clear of the pairs already found.
      descent.precondition(T, g, Tg);
      const [product, overlap] = space.dots([g, Tg], [g, oldTg]);
      space.combine(p, [-1, Tg], [Math.max(0, (product - overlap) / oldProduct), p]);
      project(geometry, descent.locked, p);
      space.copy(oldTg, Tg);
      oldProduct = product || Infinity;

      // The least Rayleigh quotient in the plane of x and p.
      space.copy(q, p);
      orthonormalize(geometry, [...descent.locked, x], q);
      A.apply(q, Aq);
      const [coupling, far] = space.dots([q, g], [q, Aq]);
      const angle = Math.atan2(-2 * coupling, far - estimate.value) / 2;
      space.combine(x, [Math.cos(angle), x], [Math.sin(angle), q]);
      space.combine(Ax, [Math.cos(angle), Ax], [Math.sin(angle), Aq]);
      yield* descent.step(x);
    }
    descent.lock(x);
  }
}
