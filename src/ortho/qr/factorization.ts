import { addInto, identity, multiply } from "../../dense/small.js";
import { symmetricEigen } from "../../dense/symmetric-eigen.js";
import type { Steps } from "../../runtime/driver.js";
import { Stop } from "../../runtime/errors.js";
import type { DenseMatrix } from "../../space/dense-matrix.js";
import { EPSILON, largestMagnitude } from "../../space/scaling.js";
import type { PassSettings } from "./pass.js";
import { SINGLE_EPSILON } from "./single.js";
import { QR_METHODS, type QrMethod } from "./table.js";
import type { Tall } from "./tall.js";

export interface QrSettings extends PassSettings {
  method?: QrMethod | undefined;
  passes?: number | undefined;
}

const MOST_PASSES = 20;
/** A pass that starts nearer to orthonormal than this ends as near as rounding allows. */
const NEARLY_ORTHONORMAL = 0.1;

/** V as it was = V as it is·R, after each pass. */
export class QrFactorization {
  R: DenseMatrix;
  passes = 0;
  private readonly V: Tall;
  private readonly settings: QrSettings;

  constructor(V: Tall, settings: QrSettings) {
    this.V = V;
    this.settings = settings;
    this.R = identity(V.cols);
  }

  /** ‖I − QᵀQ‖₂ */
  error(): number {
    const defect = identity(this.V.cols);
    addInto(defect, 0, 0, this.V.gram(), -1);
    if (!Number.isFinite(largestMagnitude(defect.data))) return Number.POSITIVE_INFINITY;
    return largestMagnitude(symmetricEigen(defect, []).values);
  }

  /** Runs the method's passes, and throws `Stop` if it cannot cope. A given number of passes is run without a verdict. */
  *run(): Steps<void> {
    const { V, settings } = this;
    const { method = "auto", precision, passes: given } = settings;
    const { passes, repeats, isRough } = QR_METHODS[method];
    const goal = 4 * (V.cols + 8) * (method === "dd-cholqr" && precision === "mixed" ? SINGLE_EPSILON / 16 : EPSILON);
    const most = given ?? (repeats ? MOST_PASSES : passes.length);
    let error = Number.POSITIVE_INFINITY;
    while (this.passes < most) {
      const before = error;
      const R = passes[Math.min(this.passes, passes.length - 1)](V, settings);
      this.R = this.passes++ === 0 ? R : multiply(R, this.R);
      error = this.error();
      if (error === Number.POSITIVE_INFINITY) throw new Stop("breakdown", "Q overflowed");
      const isDone = given === undefined && repeats && (error <= goal || before < NEARLY_ORTHONORMAL);
      yield { converged: isDone ? V.cols : 0, wanted: V.cols, residual: error };
      if (isDone) break;
    }
    if (given === undefined && error > (isRough ? NEARLY_ORTHONORMAL : 100 * goal)) {
      throw new Stop("breakdown", `Q is not orthonormal, as ‖I − QᵀQ‖ is ${error.toExponential(1)}`);
    }
  }
}
