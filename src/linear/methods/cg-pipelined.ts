// Ghysels and Vanroose, "Hiding global synchronization latency in the preconditioned conjugate gradient algorithm", 2014.
// The one global sum of a step and its products do not depend on each other.
import type { Steps } from "../../runtime/driver.js";
import { blocksLike, preconditioned, type System } from "../system.js";
import { StepLengths } from "./conjugate.js";

export function* cgPipelined(system: System): Steps<void> {
  const { space, A, M, X: x, R: r, monitor } = system;
  // u = M·r, w = A·u, m = M·w and n = A·m; then s, q and z are the same three of the direction p.
  const [w, n, p, s, z] = blocksLike(system, 5);
  const [u, m, q] = [r, w, s].map((block) => preconditioned(system, block));
  const lengths = new StepLengths(monitor, true);
  const multiply = (): void => {
    M?.apply(w, m);
    A.apply(m, n);
  };
  M?.apply(r, u);
  A.apply(u, w);
  for (let [first, before, sigma] = [true, 0, 0]; ; first = false) {
    // With no latency to hide, the products wait until they are known to be needed.
    const [square, gamma, eta] = space.dotsDuring(() => space.distribution && multiply(), [r, r], [r, u], [u, w]);
    if (!first && (yield* monitor.step(Math.sqrt(square)))) return;
    if (!space.distribution) multiply();
    const beta = first ? 0 : gamma / before;
    [before, sigma] = [gamma, eta - beta * beta * sigma];
    const alpha = lengths.next(gamma, sigma, beta);
    if (alpha === 0) return;
    space.combine(p, [1, u], [beta, p]);
    space.combine(s, [1, w], [beta, s]);
    space.combine(z, [1, n], [beta, z]);
    space.combine(x, [1, x], [alpha, p]);
    space.combine(r, [1, r], [-alpha, s]);
    space.combine(w, [1, w], [-alpha, z]);
    if (!M) continue;
    space.combine(q, [1, m], [beta, q]);
    space.combine(u, [1, u], [-alpha, q]);
  }
}
