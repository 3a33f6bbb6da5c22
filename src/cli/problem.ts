// A matrix with its mass, from files or from a gallery name that brings both.
import type { Command } from "commander";
import type { EigshOptions } from "../eigen/options.js";
import type { EigshResult } from "../eigen/result.js";
import type { NamedProblem } from "../gallery/names.js";
import type { SparseMatrix } from "../sparse/sparse-matrix.js";
import { type InputFlags, loadCompanion, loadNamed, loadSymmetric } from "./input.js";

export interface LoadedProblem {
  matrix: NamedProblem["A"];
  M?: SparseMatrix;
  ids?: string[];
  /** All that the gallery knows, coordinates included, where the source is one of its names. */
  named?: NamedProblem;
  /** Further columns of numbers for the result of this request, by their names in the JSON. */
  columnsFor(result: EigshResult, request: EigshOptions): Record<string, Float64Array>;
}

export function addProblemOptions(command: Command): Command {
  return command.option("--interaction <file>", "the .snt interaction of a shell: problem (default: a pairing force)");
}

export async function loadProblem(source: string, mass: string | undefined, flags: InputFlags): Promise<LoadedProblem> {
  const named = await loadNamed(source, flags);
  const { matrix, ids } = named ? { matrix: named.A, ids: named.ids } : await loadSymmetric(source, flags);
  const M = (await loadCompanion(mass, { ...flags, interaction: undefined }, { ids })) ?? named?.M;
  const columnsFor: LoadedProblem["columnsFor"] = (result, { which = "smallest", sigma, interval }) => {
    if (!named || mass !== undefined) return {};
    const isLowEnd = result.verified && which === "smallest" && sigma === undefined && !interval;
    return {
      ...(isLowEnd && named.exact && { exact: named.exact(result.values.length) }),
      ...named.measure?.(result.vectors),
    };
  };
  return { matrix, M, ids, named, columnsFor };
}
