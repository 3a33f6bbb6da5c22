import { existsSync } from "node:fs";
import { type Command, Option } from "commander";
import { fromGalleryName } from "../gallery/names.js";
import { READ_FORMATS, type ReadOptions } from "../io/options.js";
import { InputError } from "../runtime/errors.js";
import type { SparseMatrix } from "../sparse/sparse-matrix.js";

/** The flags of `addInputOptions`, as commander gives them. A command's other flags may come along. */
export interface InputFlags extends Omit<ReadOptions, "base" | "name"> {
  base?: "0" | "1";
}

export interface LoadedMatrix {
  matrix: SparseMatrix;
  ids?: string[];
  /** The file's format, or "gallery". */
  format: string;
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
  const built = existsSync(source) ? undefined : fromGalleryName(source);
  if (built) return { matrix: built, format: "gallery" };

  const { format, variable, symmetric, header, decimal, encoding, threads } = flags;
  const base = flags.base === undefined ? undefined : (Number(flags.base) as 0 | 1);
  const name = source === "-" ? "standard input" : source;
  const options = { format, variable, base, symmetric, header, decimal, encoding, threads, name };
  const { notes, ...file } =
    source === "-"
      ? await (await import("../io/read.js")).decodeMatrix(standardInput(), options)
      : await (await import("../node/read.js")).readMatrixFile(source, options);
  for (const note of notes) console.error(`ritz: ${name}: ${note}`);
  return file;
}

let inputTaken = false;

export function standardInput(): AsyncIterable<Uint8Array> {
  if (process.stdin.isTTY) throw new InputError('"-" means standard input, but nothing is piped in');
  if (inputTaken) throw new InputError('Standard input can be read only once, but "-" is given twice');
  inputTaken = true;
  return process.stdin;
}
