// A matrix with its mass, from files or from a gallery name that brings both.
import type { Command } from "commander";
import type { EigshOptions } from "../eigen/options.js";
import type { EigshResult } from "../eigen/result.js";
import { DEFAULT_K } from "../eigen/setup.js";
import type { NamedProblem } from "../gallery/names.js";
import { InputError } from "../runtime/errors.js";
import type { SparseMatrix } from "../sparse/sparse-matrix.js";
import { type InputFlags, loadCompanion, loadNamed, loadSymmetric } from "./input.js";
import { plural } from "./print.js";

type Request = Pick<EigshOptions, "k" | "which" | "sigma" | "interval">;

export interface LoadedProblem {
  matrix: NamedProblem["A"];
  M?: SparseMatrix;
  ids?: string[];
  /** All that the gallery knows, coordinates included, where the source is one of its names. */
  named?: NamedProblem;
  /** Further columns of numbers for the result, by their names in the JSON. */
  columnsFor(result: EigshResult): Record<string, Float64Array>;
}

export function addProblemOptions(command: Command): Command {
  return command.option("--interaction <file>", "the .snt interaction of a shell: problem (default: a pairing force)");
}

export async function loadProblem(
  source: string,
  mass: string | undefined,
  flags: InputFlags & Request,
): Promise<LoadedProblem> {
  const named = await loadNamed(source, flags);
  const { k = DEFAULT_K, which = "smallest", sigma, interval } = flags;
  const isLowEnd = which === "smallest" && sigma === undefined && !interval;
  if (named?.levels && !(isLowEnd && k <= named.levels))
    throw new InputError(`${source} has ${plural(named.levels, "level")}: ask for the lowest, with -k at most that`);
  const { matrix, ids } = named ? { matrix: named.A, ids: named.ids } : await loadSymmetric(source, flags);
  const M = (await loadCompanion(mass, { ...flags, interaction: undefined }, { ids })) ?? named?.M;
  const columnsFor: LoadedProblem["columnsFor"] = (result) => {
    if (!named || mass !== undefined) return {};
    return {
      ...(isLowEnd && result.verified && named.exact && { exact: named.exact(result.values.length) }),
      ...named.measure?.(result.vectors),
    };
  };
  return { matrix, M, ids, named, columnsFor };
}

/** The same for a command that takes `--mpi`. */
export async function loadAnyProblem(
  ...[source, mass, flags]: Parameters<typeof loadProblem>
): Promise<Omit<LoadedProblem, "M"> & { M?: NamedProblem["A"] }> {
  if (!flags.mpi) return loadProblem(source, mass, flags);
  return { ...(await (await import("./mpi.js")).loadDistributed(source, mass, flags)), columnsFor: () => ({}) };
}
