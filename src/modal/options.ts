import type { EigshOptions } from "../eigen/options.js";
import type { EigshResult } from "../eigen/result.js";
import { RUN_CHECKS, type RunOptions } from "../runtime/driver.js";
import { InputError } from "../runtime/errors.js";
import { type Checks, checkedLater, checkOptions, flag, fraction, integerFrom } from "../runtime/options.js";
import type { Participation } from "./participation.js";

export interface ModesOptions extends RunOptions, Pick<EigshOptions, "tol" | "method" | "preconditioner"> {
  /** How many of the lowest modes, rigid ones included. Default 6. */
  k?: number;
  /** Asks for every mode from one frequency to another, in Hz, in place of `k`. Under `buckling`, these are load factors. */
  range?: readonly number[];
  /** "node.direction" for each row, as in a CalculiX .dof file. Adds the participation in x, y and z. */
  ids?: readonly string[];
  /** Motions of the supports, by name, each with an entry for every row. Adds the participation in each. */
  directions?: Readonly<Record<string, ArrayLike<number>>>;
  /** Takes the second matrix as a geometric stiffness G, and solves K·φ = λ·G·φ for the load factors nearest zero. */
  buckling?: boolean;
}

export interface ModesResult extends Omit<EigshResult, "vectors"> {
  /** In Hz, ascending, and exactly 0 for a rigid-body mode. `values` holds the computed ω². */
  frequencies: Float64Array;
  /** Of unit mass: φᵀMφ = 1. */
  shapes: Float64Array[];
  /** How many of the modes, from the first on, move without strain. */
  rigid: number;
  /** How many of the next modes are so soft that the rounding of K's entries could account for their frequencies. */
  doubtful: number;
  /** How many modes lie below the first that is returned. It is 0 unless a range leaves some out. */
  below: number;
  /** By direction. Empty without `ids` or `directions`. */
  participation: Record<string, Participation>;
}

export interface BucklingResult extends Omit<EigshResult, "vectors" | "values"> {
  /** By magnitude, so the critical one is first. A negative one buckles under the reversed load. */
  loadFactors: Float64Array;
  /** Normalized to φᵀKφ = 1. */
  shapes: Float64Array[];
}

const CHECKS: Checks<ModesOptions> = {
  k: integerFrom(1),
  range: (value) =>
    Array.isArray(value) && value.length === 2 && value.every((end) => typeof end === "number") && value[0] <= value[1]
      ? undefined
      : "two numbers, the lower first",
  ids: (value) => (Array.isArray(value) ? undefined : "an array of strings"),
  directions: (value) =>
    typeof value === "object" && value !== null && !("length" in value) ? undefined : "vectors by name, as in { x: … }",
  buckling: flag,
  tol: fraction,
  method: checkedLater,
  preconditioner: checkedLater,
  ...RUN_CHECKS,
};

/** @internal */
export function checkModesOptions(options: ModesOptions): void {
  checkOptions("modes", options, CHECKS);
  const { k, range, buckling, directions } = options;
  if (range && k !== undefined) throw new InputError("A range gives every mode in it, so it takes no k");
  if (range && !buckling && !(range[0] >= 0 && range[0] < Infinity))
    throw new InputError(`A range of frequencies starts at 0 Hz or above, not at ${range[0]}`);
  if (buckling && directions) throw new InputError("Directions give effective masses, which buckling has not");
}
