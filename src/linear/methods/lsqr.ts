// Paige and Saunders, "LSQR: an algorithm for sparse linear equations and sparse least squares", 1982.
import type { Steps } from "../../runtime/driver.js";
import type { Block } from "../../space/block.js";
import { turn } from "../../space/conjugate-steps.js";
import { applyStep, type Operator } from "../../space/operator.js";
import type { System } from "../system.js";
import { SINGULAR } from "./conjugate.js";

/** For a square matrix, ‖Aᵀ·r‖ at this share of ‖A‖·‖r‖ means that r cannot fall further. */
const SINGULAR_LEVEL = 1e-13;

export function* lsqr({ space, domain, scope, A, X: x, R: u, lengths, monitor }: System): Steps<void> {
  const transposed = A.transposed();
  const [v, w] = [domain.block(1, scope), domain.block(1, scope)];
  /** One half of a Golub-Kahan step: `to` = B·`from` − kept·`to`, normalized. Returns the length it had. */
  const extend = (B: Operator, from: Block, kept: number, to: Block): number => {
    applyStep(B, { product: 1, current: 0, previous: -kept }, from, to, to);
    const [length] = B.space.norms(to);
    if (length > 0) B.space.combine(to, [1 / length, to]);
    return length;
  };
  let [residual] = lengths;
  space.combine(u, [1 / residual, u]);
  let alpha = extend(transposed, u, 0, v);
  domain.copy(w, v);
  // The caller's ‖b‖, by which the two tests of a least-squares problem come to share one target.
  const whole = lengths[0] / monitor.watch.relative[0];
  for (let [open, norm] = [alpha, 0]; alpha > 0; ) {
    const beta = extend(A, v, alpha, u);
    norm = Math.max(norm, Math.hypot(alpha, beta));
    alpha = extend(transposed, u, beta, v);
    const pivot = Math.hypot(open, beta);
    const [cosine, sine] = [open / pivot, beta / pivot];
    turn(domain, x, (cosine * residual) / pivot, w, (-sine * alpha) / pivot, v);
    [open, residual] = [-cosine * alpha, sine * residual];
    const normal = Math.abs(open) / norm;
    if (yield* monitor.step(space === domain ? residual : Math.min(residual, normal * whole))) return;
    if (normal < SINGULAR_LEVEL && space === domain) break;
  }
  monitor.fail("breakdown", SINGULAR, "singular");
}
