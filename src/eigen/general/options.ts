import { RUN_CHECKS, type RunOptions } from "../../runtime/driver.js";
import { InputError } from "../../runtime/errors.js";
import {
  type Checks,
  checkedLater,
  checkOptions,
  finite,
  flag,
  fraction,
  integerFrom,
  oneOf,
} from "../../runtime/options.js";
import type { ComplexVectors } from "../../space/complex.js";
import type { Vectors } from "../../space/vectors.js";

export interface EigsOptions extends RunOptions {
  /** How many eigenpairs. One more returns where a conjugate pair would be split. Default 6, or all if that is fewer. */
  k?: number;
  /** The values farthest from zero (the default), or those of largest or smallest real part. */
  which?: "magnitude" | "largest" | "smallest";
  /** Asks for the k values nearest this point, in place of `which`. */
  sigma?: number | { re: number; im: number };
  /** A pair has converged when ‖Ax − λx‖ ≤ tol·|λ|. Default 1e-8. */
  tol?: number;
  /** Only `"auto"`, the default, may take the dense path. */
  method?: "auto" | "arnoldi";
  /** `"none"` iterates with the matrix itself, where `"auto"` may invert or filter it. */
  transform?: "auto" | "none";
  /** Whether a search for `sigma` by products alone takes harmonic Ritz values, as by default. `true` asks for such a search. */
  harmonic?: boolean;
  preconditioner?: "auto" | "none";
  /** `false` forbids a factorization. */
  factorize?: boolean;
  /** `false` leaves out the probe for skipped eigenvalues. */
  verify?: "probe" | boolean;
  /** Guesses at the wanted eigenvectors. */
  start?: Vectors | ComplexVectors;
  /** The most vectors that the basis may hold. */
  basisSize?: number;
  /** Vectors that advance together. */
  blockSize?: number;
}

const CHECKS: Checks<EigsOptions> = {
  k: integerFrom(1),
  which: oneOf(["magnitude", "largest", "smallest"]),
  sigma(value) {
    const { re, im } = (value ?? {}) as { re?: unknown; im?: unknown };
    return !finite(value) || !(finite(re) ?? finite(im)) ? undefined : "a finite number, or { re, im }";
  },
  tol: fraction,
  method: oneOf(["auto", "arnoldi"]),
  transform: oneOf(["auto", "none"]),
  harmonic: flag,
  preconditioner: oneOf(["auto", "none"]),
  factorize: flag,
  verify: oneOf(["probe", true, false]),
  start: checkedLater,
  basisSize: integerFrom(2),
  blockSize: integerFrom(1),
  ...RUN_CHECKS,
};

/** @internal Checks each option, and that they agree with one another. */
export function checkEigsOptions(options: EigsOptions): void {
  checkOptions("eigs", options, CHECKS);
  if (options.which !== undefined && options.sigma !== undefined)
    throw new InputError("which and sigma each say which eigenvalues to find: give only one");
  if (options.harmonic && options.sigma === undefined)
    throw new InputError("harmonic needs sigma, the point that harmonic Ritz values are taken about");
}
