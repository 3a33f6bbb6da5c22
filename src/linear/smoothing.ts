// Zhou and Walker, "Residual smoothing techniques for iterative methods", 1994.
import type { Steps } from "../runtime/driver.js";
import { Monitor } from "./monitor.js";
import { blocksLike, type Method } from "./system.js";

/**
 * A method whose result is a running combination of another's iterates. `"minimal"` makes each combination's residual
 * least, and `"quasi-minimal"` weights the iterates by their inverse squared residuals, which takes BiCG to QMR.
 * The inner method must have X and R up to date whenever it counts a step.
 */
export function smoothed(method: Method, rule: "minimal" | "quasi-minimal"): Method {
  return (system) => {
    const { space, monitor, X: y, R: g } = system;
    const [x, r, change] = blocksLike(system, 3);
    space.clear(x);
    space.copy(r, g);
    let weights = 1 / system.lengths[0] ** 2;

    const shareOf = (length: number): number => {
      if (rule === "quasi-minimal") {
        weights += 1 / length ** 2;
        return length === 0 ? 1 : 1 / (length ** 2 * weights);
      }
      const [along, square] = space.dots([g, change], [change, change]);
      return square > 0 ? -along / square : 0;
    };
    const inner = new (class extends Monitor {
      override *step(length: number): Steps<boolean> {
        space.combine(change, [1, r], [-1, g]);
        const share = shareOf(length);
        if (!(length < 1e30 * system.lengths[0] && Number.isFinite(share)))
          return monitor.fail("breakdown", "The iteration diverged");
        space.combine(y, [1 - share, y], [share, x]);
        space.combine(g, [1, g], [share, change]);
        return yield* monitor.step(space.norms(g));
      }
      override fail(...cause: Parameters<Monitor["fail"]>): true {
        return monitor.fail(...cause);
      }
    })(monitor.watch);
    return method({ ...system, X: x, R: r, monitor: inner });
  };
}
