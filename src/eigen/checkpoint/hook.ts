// All that the solvers know of checkpoints. The rest loads only with the command's --checkpoint.
import type { Found } from "../found.js";
import type { PartialSchur } from "../general/partial-schur.js";
import type { Problem as GeneralProblem } from "../general/problem.js";
import type { Problem } from "../problem.js";
import type { GeneralKeeper } from "./general.js";
import type { SymmetricKeeper } from "./symmetric.js";

/** The key of an option that is not public. A symbol passes the checks of options, and every copy of them. */
export const KEEPERS: unique symbol = Symbol();

/** Makes the keeper of each call. */
export interface Keepers {
  symmetric(problem: Problem, found: Found): SymmetricKeeper;
  general(problem: GeneralProblem, found: PartialSchur): GeneralKeeper;
}

export function keepersIn(options: object): Keepers | undefined {
  return (options as { [KEEPERS]?: Keepers })[KEEPERS];
}
