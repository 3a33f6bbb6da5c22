import type { PreconditionerChoice } from "../precondition/table.js";
import { once } from "../space/transposable.js";
import type { Planner } from "./plan/planner.js";
import { type PreconditionerOption, Preconditioning } from "./preconditioning.js";
import type { Problem } from "./problem.js";
import type { Wanted } from "./wanted.js";

/** What the methods that work on the pencil itself share with the check. Each part is made when first asked for. */
export interface Toolbox {
  planner: Planner;
  preconditioning(): Pick<Preconditioning, "base" | "fixed" | "following" | "movedTo">;
}

export function makeToolbox(
  problem: Problem,
  wanted: Wanted,
  planner: Planner,
  option: PreconditionerOption,
  preferred: PreconditionerChoice,
): Toolbox {
  return {
    planner,
    preconditioning: once(() => new Preconditioning(problem, wanted, planner.scales(), option, preferred)),
  };
}
