// Sonneveld, "CGS, a fast Lanczos-type solver for nonsymmetric linear systems", 1989; Freund, "A transpose-free
// quasi-minimal residual algorithm for non-Hermitian linear systems", 1993.
import type { Steps } from "../../runtime/driver.js";
import { blocksLike, type System } from "../system.js";
import { BREAKDOWN, isUsable } from "./bicg.js";

export function* cgs(system: System): Steps<void> {
  const { space, A, X: x, R: r, monitor } = system;
  const [shadow, u, p, q, v] = blocksLike(system, 5);
  for (const block of [shadow, u, p]) space.copy(block, r);
  for (let rho = system.lengths[0] ** 2; ; ) {
    A.apply(p, v);
    const alpha = rho / space.dots([shadow, v])[0];
    if (!isUsable(alpha)) return void monitor.fail("breakdown", BREAKDOWN);
    space.combine(q, [1, u], [-alpha, v]);
    space.combine(u, [1, u], [1, q]);
    A.apply(u, v);
    space.combine(x, [1, x], [alpha, u]);
    space.combine(r, [1, r], [-alpha, v]);
    const [square, next] = space.dots([r, r], [shadow, r]);
    if (yield* monitor.step(Math.sqrt(square))) return;
    const beta = next / rho;
    space.combine(u, [1, r], [beta, q]);
    space.combine(p, [1, u], [beta, q], [beta * beta, p]);
    rho = next;
  }
}

/** The same iterates with one more between each two, for one product a step. TFQMR smooths these. */
export function* cgsByHalves(system: System): Steps<void> {
  const { space, A, X: x, R: r, monitor } = system;
  const [shadow, u, Au, v] = blocksLike(system, 4);
  for (const block of [shadow, u]) space.copy(block, r);
  for (let [rho, beta] = [system.lengths[0] ** 2, 0]; ; ) {
    space.combine(v, [beta, Au], [beta * beta, v]);
    A.apply(u, Au);
    space.combine(v, [1, Au], [1, v]);
    const alpha = rho / space.dots([shadow, v])[0];
    if (!isUsable(alpha)) return void monitor.fail("breakdown", BREAKDOWN);
    let [square, next] = [0, 0];
    for (let half = 0; half < 2; half++) {
      if (half === 1) {
        space.combine(u, [1, u], [-alpha, v]);
        A.apply(u, Au);
      }
      space.combine(x, [1, x], [alpha, u]);
      space.combine(r, [1, r], [-alpha, Au]);
      [square, next] = space.dots([r, r], [shadow, r]);
      if (yield* monitor.step(Math.sqrt(square))) return;
    }
    [rho, beta] = [next, next / rho];
    space.combine(u, [1, r], [beta, u]);
  }
}
