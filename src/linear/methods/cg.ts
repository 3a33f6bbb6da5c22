// Hestenes and Stiefel, "Methods of conjugate gradients for solving linear systems", 1952.
import { productDot } from "../../krylov/product-dot.js";
import type { Steps } from "../../runtime/driver.js";
import { descend, turn } from "../../space/conjugate-steps.js";
import { blocksLike, type System } from "../system.js";
import { StepLengths } from "./conjugate.js";

export function* cg(system: System): Steps<void> {
  const { space, A, M, X: x, R: r, monitor } = system;
  const [p, q] = blocksLike(system, 2);
  const lengths = new StepLengths(monitor);
  // A diagonal preconditioner is applied within the other passes. Any other writes over q, which is free by then.
  const d = M?.diagonal;
  const z = M && !d ? q : r;
  if (M) M.apply(r, p);
  else space.copy(p, r);
  let [gamma] = space.dots([r, p]);
  for (let beta = 0; ; ) {
    const alpha = lengths.next(gamma, productDot(A, p, q), beta);
    if (alpha === 0) return;
    let square: number;
    let next: number;
    if (M && !d) {
      space.combine(r, [1, r], [-alpha, q]);
      M.apply(r, z);
      [square, next] = space.dots([r, r], [r, z]);
    } else {
      [square, next] = descend(space, r, alpha, q, d);
    }
    [beta, gamma] = [next / gamma, next];
    turn(space, x, alpha, p, beta, z, d);
    if (yield* monitor.step(Math.sqrt(square))) return;
  }
}
