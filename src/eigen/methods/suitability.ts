// Refuses what a named method cannot do, and names those that can.
import { findUndominatedRow } from "../../precondition/multiresolution/energy.js";
import { InputError } from "../../runtime/errors.js";
import type { EigshOptions } from "../options.js";
import { isIndefinite } from "../preconditioning.js";
import type { Problem } from "../problem.js";
import { type Demand, METHODS, type MethodName, type MethodRow } from "./table.js";
import type { Tuning } from "./task.js";

const PHRASES: Record<Demand, string> = {
  largest: "find the largest values",
  magnitude: "search both ends at once",
  sigma: "find interior values",
  interval: "cover an interval",
  indefinite: "take an indefinite A",
  "singular M": "take a singular M",
  "no factorization": "work without a factorization",
  mass: "take an M",
  "matrix-free": "take a matrix-free A",
  "no dominance": "take an A that is not diagonally dominant",
};

function methodsThat(test: (row: MethodRow) => boolean): string {
  return (Object.keys(METHODS) as MethodName[]).filter((name) => test(METHODS[name])).join(", ");
}

/** What can be told from the options alone. */
export function checkTuning(options: EigshOptions): void {
  const { method = "auto", transform = "auto", reorthogonalization = "full", blockSize = 1 } = options;
  const row = METHODS[method === "auto" ? "lanczos" : method];
  const tunings = new Set<keyof Tuning>(Object.values(METHODS).flatMap((other) => other.options));
  for (const name of tunings) {
    if (options[name] === undefined || row.options.includes(name)) continue;
    throw new InputError(
      `The method "${method}" has no option ${name}. It belongs to: ${methodsThat((other) => other.options.includes(name))}`,
    );
  }
  if (transform !== "auto" && transform !== "none" && !row.transformed) {
    throw new InputError(
      `The method "${method}" takes no transform. These do: ${methodsThat((other) => other.transformed === true)}`,
    );
  }
  if (reorthogonalization !== "full" && blockSize > 1) throw new InputError(`A block needs reorthogonalization "full"`);
  if (row.refinesOnly && options.start === undefined)
    throw new InputError(`The method "${method}" refines given vectors, so it needs start`);
}

export function demandsOf(problem: Problem, options: EigshOptions, canFactor: boolean): Demand[] {
  const { entries } = problem.A;
  // Testing dominance takes a pass over A, so only a method that needs it pays.
  const needsDominance = options.method === "multiresolution";
  const present: Record<Demand, boolean> = {
    largest: options.which === "largest",
    magnitude: options.which === "magnitude",
    sigma: options.sigma !== undefined,
    interval: options.interval !== undefined,
    indefinite: isIndefinite(problem),
    "singular M": problem.geometry.dimension < problem.space.dimension,
    "no factorization": !canFactor,
    mass: problem.M !== undefined,
    "matrix-free": !entries,
    "no dominance": needsDominance && entries !== undefined && findUndominatedRow(entries) >= 0,
  };
  return (Object.keys(present) as Demand[]).filter((demand) => present[demand]);
}

export function checkDemands(method: MethodName, demands: readonly Demand[]): void {
  const unmet = demands.find((demand) => !METHODS[method].meets.includes(demand));
  if (!unmet) return;
  const able = methodsThat((row) => !row.refinesOnly && demands.every((demand) => row.meets.includes(demand)));
  throw new InputError(`The method "${method}" cannot ${PHRASES[unmet]}. For this problem, use one of: ${able}`);
}
