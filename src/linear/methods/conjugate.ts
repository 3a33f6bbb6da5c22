// What the forms of conjugate gradients share.
import { LanczosScalars } from "../../precondition/spectrum.js";
import { EPSILON } from "../../space/scaling.js";
import type { Monitor } from "../monitor.js";

export const INDEFINITE = "The matrix is indefinite, but this method needs a positive definite one. Use minres";
export const INDEFINITE_PRECONDITIONER = "The preconditioner is not positive definite, as this method needs. Use gmres";
export const SINGULAR = "The matrix is singular to working precision, and the system seems inconsistent";

/** Checks each step's scalars for signs of a matrix that is not definite, and keeps them for the condition estimate. */
export class StepLengths {
  private readonly monitor: Monitor;
  private readonly scalars = new LanczosScalars();
  /** Whether σ comes from a recurrence, in which case a bad one may be only its rounding. */
  private readonly recurred: boolean;
  /** The direction's squared length in the preconditioner's norm. */
  private square = 0;
  private largest = 0;

  constructor(monitor: Monitor, recurred: boolean = false) {
    [this.monitor, this.recurred] = [monitor, recurred];
    monitor.watch.journal.scalars.push(this.scalars);
  }

  /** γ/σ for γ = rᵀ·M·r and σ = pᵀ·A·p, where p kept `beta` times the direction before. Zero when there is no step. */
  next(gamma: number, sigma: number, beta: number): number {
    this.square = gamma + beta * beta * this.square;
    const quotient = sigma / this.square;
    this.largest = Math.max(this.largest, quotient);
    if (gamma > 0 && quotient > 0.1 * EPSILON * this.largest) {
      this.scalars.add(gamma / sigma, beta);
      return gamma / sigma;
    }
    const doubt = this.recurred ? ", or cg if the recurrence is what failed" : "";
    if (!(gamma > 0)) this.monitor.fail("breakdown", INDEFINITE_PRECONDITIONER + doubt, "indefinite");
    else if (quotient < -100 * EPSILON * this.largest || this.largest === 0)
      this.monitor.fail("breakdown", INDEFINITE + doubt, "indefinite");
    else
      this.monitor.fail(
        "breakdown",
        this.recurred ? `${SINGULAR}; or the recurrence failed, and cg would not` : SINGULAR,
        "singular",
      );
    return 0;
  }
}
