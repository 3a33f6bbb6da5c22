// Conjugate gradients without directions: each iterate combines the two before. Concus, Golub and O'Leary, "A generalized
// conjugate gradient method for the numerical solution of elliptic partial differential equations", 1976.
import type { Steps } from "../../runtime/driver.js";
import { blocksLike, preconditioned, type System } from "../system.js";
import { StepLengths } from "./conjugate.js";

export function* cgThreeTerm(system: System): Steps<void> {
  const { space, A, M, X: x, R: r, monitor } = system;
  const [s, lastX, lastR, next] = blocksLike(system, 4);
  const z = preconditioned(system, r);
  const lengths = new StepLengths(monitor, true);
  for (let [first, before, sigma] = [true, 0, 0]; ; first = false) {
    M?.apply(r, z);
    A.apply(z, s);
    const [square, gamma, eta] = space.dots([r, r], [r, z], [z, s]);
    if (!first && (yield* monitor.step(Math.sqrt(square)))) return;
    const beta = first ? 0 : gamma / before;
    [before, sigma] = [gamma, eta - beta * beta * sigma];
    const alpha = lengths.next(gamma, sigma, beta);
    if (alpha === 0) return;
    const rho = eta / sigma;
    for (const [current, last, step, factor] of [
      [x, lastX, z, alpha],
      [r, lastR, s, -alpha],
    ] as const) {
      space.combine(next, [rho, current], [factor, step], [1 - rho, last]);
      space.copy(last, current);
      space.copy(current, next);
    }
  }
}
