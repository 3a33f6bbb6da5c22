// Fletcher, "Conjugate gradient methods for indefinite systems", 1976.
import type { Steps } from "../../runtime/driver.js";
import { turn } from "../../space/conjugate-steps.js";
import { blocksLike, type System } from "../system.js";

export const BREAKDOWN = "The two-sided recurrence broke down on a zero inner product. Use gmres";

/** Whether a quotient of inner products can serve as a step. */
export function isUsable(quotient: number): boolean {
  return Math.abs(quotient) > 1e-60 && Math.abs(quotient) < 1e60;
}

export function* bicg(system: System): Steps<void> {
  const { space, A, X: x, R: r, monitor } = system;
  const transposed = A.transposed();
  const [shadow, p, shadowP, q] = blocksLike(system, 4);
  for (const block of [shadow, p, shadowP]) space.copy(block, r);
  for (let rho = system.lengths[0] ** 2; ; ) {
    A.apply(p, q);
    const alpha = rho / space.dots([shadowP, q])[0];
    if (!isUsable(alpha)) return void monitor.fail("breakdown", BREAKDOWN);
    space.combine(r, [1, r], [-alpha, q]);
    transposed.apply(shadowP, q);
    space.combine(shadow, [1, shadow], [-alpha, q]);
    const [square, next] = space.dots([r, r], [shadow, r]);
    turn(space, x, alpha, p, next / rho, r);
    space.combine(shadowP, [1, shadow], [next / rho, shadowP]);
    rho = next;
    if (yield* monitor.step(Math.sqrt(square))) return;
  }
}
