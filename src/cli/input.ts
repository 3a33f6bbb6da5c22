import { existsSync, readFileSync } from "node:fs";
import { type Command, Option } from "commander";
import type { NamedProblem } from "../gallery/names.js";
import { READ_FORMATS, type ReadOptions } from "../io/options.js";
import { InputError } from "../runtime/errors.js";
import { SparseMatrix } from "../sparse/sparse-matrix.js";
import { isExactlySymmetric } from "../sparse/symmetry.js";
import type { MpiFlags } from "./mpi-flags.js";

/** The flags of `addInputOptions`, as commander gives them. A command's other flags may come along. */
export interface InputFlags extends Omit<ReadOptions, "base" | "name">, MpiFlags {
  base?: "0" | "1";
  interaction?: string;
}

export interface LoadedMatrix {
  matrix: SparseMatrix;
  ids?: string[];
  /** The file's format, or "gallery". */
  format: string;
  /** Known for some problems of the gallery. */
  coordinates?: NamedProblem["coordinates"];
}

/** Adds the flags that say how to read a file. */
export function addInputOptions(command: Command): Command {
  const options = [
    new Option("--format <name>", "the file's format, when it is not recognised").choices(READ_FORMATS),
    new Option("--variable <name>", "which matrix of a .mat or .npz file, or which member of an archive"),
    new Option("--base <index>", "the first index of triplets").choices(["0", "1"]),
    new Option("--symmetric", "mirror each entry across the diagonal"),
    new Option("--no-symmetric", "take the entries exactly as listed"),
    new Option("--header", "a table's first row is a header"),
    new Option("--no-header", "a table's first row is data"),
    new Option("--decimal <mark>", "a table's decimal mark").choices(["point", "comma"]),
    new Option("--encoding <name>", "the code page of ids, such as windows-1251"),
  ];
  for (const option of options) command.addOption(option.helpGroup("Reading files:"));
  return command;
}

/** Reads a path, `-` for standard input, or a gallery name. Assumptions about the file go to standard error. */
export async function loadMatrix(source: string, flags: InputFlags): Promise<LoadedMatrix> {
  const named = await loadNamed(source, flags);
  if (named) return { matrix: storedMatrix(named, source), format: "gallery", coordinates: named.coordinates };

  const { path, options } = readOptions(source, flags);
  const { notes, ...file } =
    source === "-"
      ? await (await import("../io/read.js")).decodeMatrix(standardInput(), options)
      : await (await import("../node/read.js")).readMatrixFile(path, options);
  for (const note of notes) console.error(`ritz: ${options.name}: ${note}`);
  return file;
}

export function readOptions(source: string, flags: InputFlags): { path: string; options: ReadOptions } {
  const { path, variable = flags.variable } = splitVariable(source);
  const { format, symmetric, header, decimal, encoding, threads } = flags;
  const base = flags.base === undefined ? undefined : (Number(flags.base) as 0 | 1);
  const name = source === "-" ? "standard input" : path;
  return { path, options: { format, variable, base, symmetric, header, decimal, encoding, threads, name } };
}

/** The gallery's problem, or undefined where `source` is not one of its names. */
export async function loadNamed(
  source: string,
  { interaction, threads }: InputFlags,
): Promise<NamedProblem | undefined> {
  if (interaction !== undefined && !source.startsWith("shell:"))
    throw new InputError("--interaction is for a shell model, such as shell:2p2n");
  if (!/^[a-z]{2,}(:|$)/i.test(source) || existsSync(source)) return undefined;
  const { fromGalleryName, GALLERY } = await import("../gallery/names.js");
  const named = fromGalleryName(source, {
    interaction: interaction === undefined ? undefined : await readText(interaction),
    threads,
  });
  if (named || splitVariable(source).variable !== undefined) return named;
  if (Object.hasOwn(GALLERY, source))
    throw new InputError(`${source}: no such file or folder. The gallery's problem is ${GALLERY[source].usage}`);
  throw new InputError(`${source}: no such file or folder, nor a problem that "ritz gallery" lists`);
}

export function storedMatrix({ A }: NamedProblem, name: string): SparseMatrix {
  if (A instanceof SparseMatrix) return A;
  throw new InputError(`${name} is matrix-free, so it has no entries: ritz eigs takes it`);
}

async function readText(path: string): Promise<string> {
  const { reasonOf } = await import("../node/files.js");
  try {
    return readFileSync(path, "latin1");
  } catch (error) {
    throw new InputError(`${path}: ${reasonOf(error)}`, { cause: error });
  }
}

/** For a command that needs symmetry, which an edge list that gives each edge once lacks. */
export async function loadSymmetric(source: string, flags: InputFlags): Promise<LoadedMatrix> {
  const loaded = await loadMatrix(source, flags);
  if (loaded.format === "edges" && flags.symmetric === undefined && !isExactlySymmetric(loaded.matrix.csr)) {
    console.error(`ritz: ${source}: edges are read as directed. Add --symmetric to take each both ways`);
  }
  return loaded;
}

/** A second matrix, such as a mass matrix, whose rows must mean what those of `first` do. --variable is not for it. */
export async function loadCompanion(
  source: string | undefined,
  flags: InputFlags,
  first: Pick<LoadedMatrix, "ids">,
): Promise<SparseMatrix | undefined> {
  if (source === undefined) return undefined;
  const { matrix, ids } = await loadMatrix(source, { ...flags, variable: undefined });
  const row = first.ids && ids ? first.ids.findIndex((id, k) => id !== ids[k]) : -1;
  if (row >= 0) {
    const id = JSON.stringify(first.ids?.[row]);
    throw new InputError(`${source}: its rows are not those of the first matrix, whose row ${row + 1} is ${id}`);
  }
  return matrix;
}

/** FILE:NAME picks a variable for one argument alone, as when K and M share a .mat file. */
export function splitVariable(source: string): { path: string; variable?: string } {
  const [, path, variable] = /^(.{2,}):([^:]+)$/s.exec(source) ?? [];
  return path && !existsSync(source) && existsSync(path) ? { path, variable } : { path: source };
}

let inputTaken = false;

export function standardInput(): AsyncIterable<Uint8Array> {
  if (process.stdin.isTTY) throw new InputError('"-" means standard input, but nothing is piped in');
  if (inputTaken) throw new InputError('Standard input can be read only once, but "-" is given twice');
  inputTaken = true;
  return process.stdin;
}
