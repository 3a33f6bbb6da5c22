import { RUN_CHECKS, type RunOptions } from "../../runtime/driver.js";
import { InputError } from "../../runtime/errors.js";
import { type Checks, checkOptions, flag, fraction, integerFrom, oneOf } from "../../runtime/options.js";

export interface SvdsOptions extends RunOptions {
  /** How many triplets, up to the smaller side. Default 6, or all there are if that is fewer. */
  k?: number;
  /** Default `"largest"`. */
  which?: "largest" | "smallest";
  /** Subtracts each column's mean, without forming the result, so that `v` holds the principal axes. */
  center?: boolean;
  /** A triplet has converged when ‖Av − σu‖ and ‖Aᵀu − σv‖ are at most tol·σ. Default 1e-8. */
  tol?: number;
  /** Only `"auto"`, the default, may take the dense path. `"inverse-free"` finds only the smallest values. */
  method?: "auto" | "golub-kahan" | "inverse-free";
  /** `"none"` keeps `"inverse-free"` from building an incomplete factor. */
  preconditioner?: "auto" | "none";
  /** `false` skips the check that no singular value was skipped. */
  verify?: "probe" | boolean;
  /** The most vectors that the basis may hold on each side. */
  basisSize?: number;
}

/** @internal */
export const SVDS_WHICH = ["largest", "smallest"] as const;
/** @internal */
export const SVDS_METHODS = ["auto", "golub-kahan", "inverse-free"] as const;

const CHECKS: Checks<SvdsOptions> = {
  k: integerFrom(1),
  which: oneOf(SVDS_WHICH),
  center: flag,
  tol: fraction,
  method: oneOf(SVDS_METHODS),
  preconditioner: oneOf(["auto", "none"]),
  verify: oneOf(["probe", true, false]),
  basisSize: integerFrom(3),
  ...RUN_CHECKS,
};

/** @internal */
export function checkSvdsOptions(options: SvdsOptions): void {
  checkOptions("svds", options, CHECKS);
  if (options.method === "inverse-free" && options.which !== "smallest") {
    throw new InputError('The method "inverse-free" needs which: "smallest". For the largest values, use golub-kahan');
  }
}

/** @internal */
export function chooseCount({ k, basisSize }: SvdsOptions, rows: number, cols: number): number {
  const most = Math.min(rows, cols);
  const count = k ?? Math.max(1, Math.min(6, most));
  if (count > most)
    throw new InputError(`k is ${count}, but a ${rows}×${cols} matrix has only ${most} singular values`);
  if (basisSize !== undefined && basisSize < Math.min(count + 2, most)) {
    throw new InputError(`basisSize must be at least k + 2, which is ${count + 2}, not ${basisSize}`);
  }
  return count;
}
