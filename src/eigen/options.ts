import { REORTHOGONALIZATIONS } from "../krylov/reorthogonalization.js";
import { INNER_NAMES } from "../linear/inner-solve.js";
import { isGiven } from "../linear/options.js";
import { QR_METHODS } from "../ortho/qr/table.js";
import { checkChoice, type PreconditionerChoice, type PreconditionerName } from "../precondition/table.js";
import { RUN_CHECKS, type RunOptions } from "../runtime/driver.js";
import { InputError } from "../runtime/errors.js";
import {
  type Checks,
  checkedLater,
  checkOptions,
  finite,
  flag,
  fraction,
  integerFrom,
  oneOf,
} from "../runtime/options.js";
import type { ComplexVectors } from "../space/complex.js";
import type { Vectors } from "../space/vectors.js";
import type { Matrix } from "../sparse/matrix-argument.js";
import { checkTuning } from "./methods/suitability.js";
import { METHODS, type MethodName } from "./methods/table.js";
import type { Tuning } from "./methods/task.js";
import { SYMMETRIC_PRECONDITIONERS } from "./preconditioning.js";

/** @internal */
export const WHICH = ["smallest", "largest", "magnitude"] as const;
/** @internal */
export const TRANSFORMS = [
  "auto",
  "none",
  "chebyshev",
  "shift-invert",
  "cayley",
  "buckling",
  "folded",
  "band-pass",
] as const;

type SymmetricPreconditioner = Exclude<PreconditionerName, "block-jacobi" | "ilu0" | "ca-ilu0" | "ilut" | "hss">;

export interface EigshOptions extends RunOptions, Tuning {
  /** How many eigenpairs. Default 6, or all there are if that is fewer. */
  k?: number;
  /** The lowest values (the default), the highest, or those farthest from zero. */
  which?: "smallest" | "largest" | "magnitude";
  /** Asks for the k values nearest this point, in place of `which`. */
  sigma?: number;
  /** Asks for every value from a to b, ends included, in place of `k` and `which`. */
  interval?: readonly [a: number, b: number] | readonly number[];
  /** Solves A·x = λ·M·x. M is positive definite or semidefinite; under `"buckling"`, A is definite and M need not be. */
  M?: Matrix;
  /** A pair has converged when ‖Ax − λMx‖ ≤ tol·|λ|·‖Mx‖. Default 1e-8. */
  tol?: number;
  /** Only `"auto"`, the default, may take the dense path. */
  method?: "auto" | MethodName;
  /** The operator that the method iterates with. It never changes which eigenvalues come back. */
  transform?: "auto" | "none" | "chebyshev" | "shift-invert" | "cayley" | "buckling" | "folded" | "band-pass";
  /** A name, a name with settings, or a symmetric positive definite approximation of A⁻¹. */
  preconditioner?: "auto" | "none" | PreconditionerChoice<SymmetricPreconditioner> | Matrix;
  /** `false` forbids a complete factorization. */
  factorize?: boolean;
  /** How to check that no eigenvalue was skipped. By default, in the cheaper way. */
  verify?: "inertia" | "probe" | boolean;
  /** Guesses at the wanted eigenvectors. */
  start?: Vectors | ComplexVectors;
  /** Eigenvectors to leave out of the result and of k. */
  deflate?: Vectors | ComplexVectors;
}

const CHECKS: Checks<EigshOptions> = {
  k: integerFrom(1),
  which: oneOf(WHICH),
  sigma: finite,
  interval: (value) =>
    (value as number[] | null)?.length === 2 && isInterval(value as number[])
      ? undefined
      : "two numbers [a, b] with a ≤ b",
  M: checkedLater,
  tol: fraction,
  method: oneOf(["auto", ...Object.keys(METHODS)]),
  transform: oneOf(TRANSFORMS),
  preconditioner(value) {
    const choice = value as NonNullable<EigshOptions["preconditioner"]>;
    if (choice !== null && isGiven(choice)) return undefined;
    const name = typeof choice === "object" && choice !== null ? checkChoice(choice).name : choice;
    return oneOf(["auto", "none", ...SYMMETRIC_PRECONDITIONERS])(name);
  },
  factorize: flag,
  verify: oneOf(["inertia", "probe", true, false]),
  start: checkedLater,
  deflate: checkedLater,
  basisSize: integerFrom(2),
  blockSize: integerFrom(1),
  s: integerFrom(1),
  basis: oneOf(["newton", "monomial"]),
  orthogonalization: oneOf(Object.keys(QR_METHODS)),
  reorthogonalization: oneOf(REORTHOGONALIZATIONS),
  inner: oneOf(INNER_NAMES),
  deflation: oneOf(["restriction", "wielandt"]),
  shiftRule: oneOf(["newton", "fourth-order", "secant"]),
  ...RUN_CHECKS,
};

function isInterval([a, b]: readonly number[]): boolean {
  return typeof a === "number" && typeof b === "number" && a <= b && a < Infinity && b > -Infinity;
}

/** The requests that each transform can serve. */
const SERVES: Record<(typeof TRANSFORMS)[number], readonly string[]> = {
  auto: [...WHICH, "sigma", "interval"],
  none: WHICH,
  chebyshev: ["smallest", "largest"],
  "shift-invert": ["smallest", "largest", "sigma", "interval"],
  cayley: ["sigma", "interval"],
  buckling: ["sigma", "interval"],
  folded: ["sigma", "interval"],
  "band-pass": ["sigma", "interval"],
};

/** @internal Checks each option, and that they agree with one another. */
export function checkEigshOptions(options: EigshOptions): void {
  checkOptions("eigsh", options, CHECKS);
  checkTuning(options);
  const { transform = "auto", sigma, interval } = options;
  const given = (["which", "sigma", "interval"] as const).filter((name) => options[name] !== undefined);
  if (given.length > 1)
    throw new InputError(`${given.join(" and ")} each say which eigenvalues to find: give only one`);
  if (interval && options.k !== undefined)
    throw new InputError("interval returns every eigenvalue in it, so it takes no k");

  const request = interval ? "interval" : sigma !== undefined ? "sigma" : (options.which ?? "smallest");
  if (!SERVES[transform].includes(request)) {
    const able = TRANSFORMS.filter((name) => SERVES[name].includes(request));
    throw new InputError(
      `The transform "${transform}" serves ${SERVES[transform].join(", ")}, not ${request}. For that, use one of: ${able.join(", ")}`,
    );
  }
  if (transform === "cayley" && sigma === 0) throw new InputError('The "cayley" transform is the identity at sigma 0');
  if (transform === "buckling" && !options.M)
    throw new InputError('The "buckling" transform needs M, the geometric stiffness');
  if (transform === "buckling" && options.verify === "probe") {
    throw new InputError('The probe has no bound under "buckling": use verify: "inertia"');
  }
}
