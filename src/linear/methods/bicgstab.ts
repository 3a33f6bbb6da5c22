// Van der Vorst, "Bi-CGSTAB: a fast and smoothly converging variant of Bi-CG for the solution of nonsymmetric linear
// systems", 1992.
import type { Steps } from "../../runtime/driver.js";
import { blocksLike, type System } from "../system.js";
import { BREAKDOWN, isUsable } from "./bicg.js";

export function* bicgstab(system: System): Steps<void> {
  const { space, A, X: x, R: r, monitor } = system;
  const [shadow, p, v, t] = blocksLike(system, 4);
  for (const block of [shadow, p]) space.copy(block, r);
  for (let rho = system.lengths[0] ** 2; ; ) {
    A.apply(p, v);
    const alpha = rho / space.dots([shadow, v])[0];
    if (!isUsable(alpha)) return void monitor.fail("breakdown", BREAKDOWN);
    space.combine(r, [1, r], [-alpha, v]);
    A.apply(r, t);
    const [along, size] = space.dots([t, r], [t, t]);
    const omega = size > 0 ? along / size : 0;
    space.combine(x, [1, x], [alpha, p], [omega, r]);
    space.combine(r, [1, r], [-omega, t]);
    const [square, next] = space.dots([r, r], [shadow, r]);
    if (yield* monitor.step(Math.sqrt(square))) return;
    const beta = (next / rho) * (alpha / omega);
    if (!isUsable(beta)) return void monitor.fail("breakdown", BREAKDOWN);
    space.combine(p, [1, r], [beta, p], [-beta * omega, v]);
    rho = next;
  }
}
