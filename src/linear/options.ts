import { BASES, type BasisName } from "../krylov/polynomial-bases.js";
import { BLOCK_SCHEMES, type OrthogonalizationName } from "../ortho/block-gram-schmidt.js";
import { checkChoice, PRECONDITIONERS, type PreconditionerChoice } from "../precondition/table.js";
import { RUN_CHECKS, type RunOptions } from "../runtime/driver.js";
import { InputError } from "../runtime/errors.js";
import { type Checks, checkedLater, checkOptions, flag, fraction, integerFrom, oneOf } from "../runtime/options.js";
import type { ComplexVectors } from "../space/complex.js";
import type { Vectors } from "../space/vectors.js";
import type { Matrix } from "../sparse/matrix-argument.js";
import { RECURRENCES } from "./methods/cg-single-reduction.js";
import { METHODS, type MethodName } from "./methods/table.js";
import type { MethodOptions } from "./system.js";

export interface SolveOptions extends RunOptions, MethodOptions {
  /** What the measure of `criterion` must fall to. Default 1e-8. */
  tol?: number;
  /** The relative residual (the default), or the normwise or componentwise backward error. */
  criterion?: "residual" | "normwise" | "componentwise";
  /** Default `"auto"`, which alone may change method. */
  method?: "auto" | MethodName;
  /** A name, a name with settings, or a matrix or operator that approximates the inverse of A. Default `"auto"`. */
  preconditioner?: "auto" | "none" | PreconditionerChoice | Matrix;
  /** Where the preconditioner acts. Default `"right"`. */
  side?: "left" | "right" | "split";
  /** A guess for each right-hand side. Default: zero. */
  start?: Vectors | ComplexVectors;
  /** Scales rows and columns to about one before iterating. Default false. */
  equilibrate?: boolean;
  /** Vectors that A maps to zero. The solution is orthogonal to them. */
  nullSpace?: Vectors | ComplexVectors;
  /** Vectors, such as eigenvectors of small eigenvalues, on whose span the system is solved directly. */
  deflate?: Vectors | ComplexVectors;
}

/** @internal */
export const DEFAULT_TOLERANCE = 1e-8;
/** @internal */
export const CHOICES = {
  criterion: ["residual", "normwise", "componentwise"],
  method: ["auto", ...Object.keys(METHODS)],
  preconditioner: ["auto", "none", ...Object.keys(PRECONDITIONERS)],
  side: ["left", "right", "split"],
  recurrence: Object.keys(RECURRENCES),
  basis: Object.keys(BASES) as BasisName[],
  orthogonalization: ["auto", ...(Object.keys(BLOCK_SCHEMES) as OrthogonalizationName[])],
};

const isNumbers = (value: unknown): value is number[] =>
  (Array.isArray(value) || value instanceof Float64Array) &&
  value.length > 0 &&
  Array.from(value).every(Number.isFinite);

const METHOD_CHECKS: Checks<Omit<MethodOptions, "restart">> = {
  recurrence: oneOf(CHOICES.recurrence),
  s: integerFrom(1),
  basis: oneOf(CHOICES.basis),
  orthogonalization: oneOf(CHOICES.orthogonalization),
  panel: integerFrom(1),
  innerSteps: integerFrom(1),
  omega: (value) => (Number.isFinite(value) && (value as number) > 0 ? undefined : "a positive number"),
  bounds: (value) =>
    isNumbers(value) && value.length === 2 && value[0] > 0 && value[0] < value[1]
      ? undefined
      : "[low, high] with 0 < low < high",
  smoothing: flag,
  shifts: (value) => (isNumbers(value) ? undefined : "a list of finite numbers"),
};

const CHECKS: Checks<SolveOptions> = {
  tol: fraction,
  criterion: oneOf(CHOICES.criterion),
  method: oneOf(CHOICES.method),
  preconditioner: (value) =>
    typeof value === "object" && value !== null ? undefined : oneOf(CHOICES.preconditioner)(value),
  side: oneOf(CHOICES.side),
  start: checkedLater,
  restart: integerFrom(1),
  equilibrate: flag,
  nullSpace: checkedLater,
  deflate: checkedLater,
  ...METHOD_CHECKS,
  ...RUN_CHECKS,
};

/** @internal Whether the caller gave a preconditioner, as opposed to asking for one by name. */
export function isGiven(preconditioner: SolveOptions["preconditioner"]): preconditioner is Matrix {
  return typeof preconditioner === "object" && ("rows" in preconditioner || !("name" in preconditioner));
}

/** @internal */
export function isChosen({ preconditioner = "auto" }: SolveOptions): boolean {
  return preconditioner !== "auto" && preconditioner !== "none";
}

/** @internal All that can be checked without the matrix. */
export function checkSolveOptions(options: SolveOptions): void {
  checkOptions("solve", options, CHECKS);
  const { method = "auto", preconditioner } = options;
  if (typeof preconditioner === "object" && !isGiven(preconditioner)) checkChoice(preconditioner);
  const taken = method === "auto" ? ["shifts"] : (METHODS[method].takes ?? []);
  for (const name of Object.keys(METHOD_CHECKS) as (keyof typeof METHOD_CHECKS)[]) {
    if (options[name] === undefined || options[name] === false || options[name] === "auto" || taken.includes(name))
      continue;
    const takers = Object.entries(METHODS).filter(([, row]) => row.takes?.includes(name));
    throw new InputError(
      `${name} is an option of ${takers.map(([taker]) => taker).join(", ")}, not of the method "${method}"`,
    );
  }
  if (method !== "auto" && METHODS[method].inverse) {
    if (isChosen(options)) throw new InputError(`The method "${method}" takes no preconditioner`);
    if (options.deflate) throw new InputError(`The method "${method}" cannot use deflate`);
  }
  if (
    options.equilibrate &&
    (isGiven(preconditioner) || (typeof preconditioner === "object" && preconditioner.nearNull))
  ) {
    throw new InputError(
      "equilibrate changes the matrix, so it cannot be combined with a given preconditioner or nearNull",
    );
  }
  if (!options.shifts) return;
  const clash = isChosen(options)
    ? "preconditioner"
    : (["start", "equilibrate", "nullSpace", "deflate"] as const).find((name) => options[name]);
  if (clash)
    throw new InputError(`shifts cannot be combined with ${clash}, as the systems would no longer share one basis`);
}
