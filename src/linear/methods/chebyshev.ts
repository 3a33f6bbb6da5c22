// Golub and Varga, "Chebyshev semi-iterative methods, successive overrelaxation iterative methods, and second order
// Richardson iterative methods", 1961. Bounds come from a few Lanczos steps on the residual. When it falls more slowly than
// they promise, it is rich in what lies outside them, and the same steps widen them.
import { type Interval, ritzInterval } from "../../precondition/spectrum.js";
import type { Steps } from "../../runtime/driver.js";
import { applyStep } from "../../space/operator.js";
import { RESIDUAL_STEP } from "../iterate.js";
import { blocksLike, preconditioned, type System } from "../system.js";
import { INDEFINITE } from "./conjugate.js";

const ESTIMATE_STEPS = 20;
/** The only global sum is the residual's length, once in this many steps. */
const CHECKED_EVERY = 10;

export function* chebyshev(system: System): Steps<void> {
  const { space, A, M, X: x, R: r, monitor, options, unit } = system;
  const [d] = blocksLike(system, 1);
  const z = preconditioned(system, r);
  let [low, high]: Interval = options.bounds
    ? [unit * options.bounds[0], unit * options.bounds[1]]
    : [Number.POSITIVE_INFINITY, 0];
  let [length] = system.lengths;
  for (let patience = 1; ; patience *= 1.5) {
    if (!options.bounds) {
      const found = ritzInterval(A, M, r, ESTIMATE_STEPS);
      if (!found) return void monitor.fail("breakdown", INDEFINITE, "indefinite");
      [low, high] = [Math.min(low, 0.8 * found[0]), Math.max(high, 1.05 * found[1])];
    }
    const [centre, radius, first] = [(high + low) / 2, (high - low) / 2, length];
    const rate = Math.acosh(centre / radius);
    for (let [step, rho] = [1, radius / centre]; ; step++) {
      M?.apply(r, z);
      const next = step === 1 ? rho : 1 / ((2 * centre) / radius - rho);
      space.combine(d, [step === 1 ? 1 / centre : (2 * next) / radius, z], [step === 1 ? 0 : next * rho, d]);
      rho = next;
      space.combine(x, [1, x], [1, d]);
      applyStep(A, RESIDUAL_STEP, d, r, r);
      const isChecked = step % CHECKED_EVERY === 0;
      if (isChecked) [length] = space.norms(r);
      if (yield* monitor.step(length)) return;
      const lags = step * rate > 2 * patience && length > first / Math.cosh(step * rate) ** 0.6;
      if (isChecked && !options.bounds && (lags || length > 10 ** patience * first)) break;
    }
    space.run.restarts++;
  }
}
