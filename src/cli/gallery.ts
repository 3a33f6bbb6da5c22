import { resolve } from "node:path";
import type { Command } from "commander";
import { InputError } from "../runtime/errors.js";
import { storedMatrix } from "./input.js";
import { addOutputOptions, checkOutput, type OutputFlags, writeOutput } from "./output.js";
import { parseNumber } from "./solver-flags.js";

interface GalleryFlags extends OutputFlags {
  mass?: string;
  coordinates?: string;
  exact?: number;
}

const MOST_EXACT = 100_000;
const EXAMPLES = `
Examples:
  ritz gallery
  ritz gallery laplace:30x30x30 cube.mtx.gz
  ritz gallery rod:100 K.mtx --mass M.mtx --coordinates x.csv
  ritz gallery rod:100 --exact 5`;

export function addGalleryCommand(program: Command): void {
  const command = program
    .command("gallery")
    .description("list the built-in problems, or write one to a file")
    .argument("[name]", "a problem, such as laplace:30x30x30")
    .argument("[output]", "a .mtx, .npz, .npy, .mat or .csv file, or - for standard output (the default)")
    .option("--mass <file>", "write the mass matrix too")
    .option("--coordinates <file>", "write where each unknown sits, one a row")
    .option("--exact <count>", "print this many of the lowest exact eigenvalues", parseNumber)
    .addHelpText("after", EXAMPLES)
    .action(run);
  addOutputOptions(command);
}

async function run(name: string | undefined, output: string | undefined, flags: GalleryFlags): Promise<void> {
  const { fromGalleryName, GALLERY } = await import("../gallery/names.js");
  const entries = Object.values(GALLERY);
  if (name === undefined) {
    const width = Math.max(...entries.map(({ usage }) => usage.length));
    for (const { usage, summary } of entries) console.log(`${usage.padEnd(width)}  ${summary}`);
    return;
  }
  const { mass, coordinates, exact, to } = flags;
  if (exact !== undefined && !(Number.isInteger(exact) && exact >= 1 && exact <= MOST_EXACT))
    throw new InputError(`--exact takes a count from 1 to ${MOST_EXACT}, not ${exact}`);
  const paths = [output ?? (exact === undefined ? "-" : undefined), mass, coordinates];
  const places = [...paths, exact === undefined ? undefined : "-"].flatMap((path) => (path ? [resolve(path)] : []));
  if (new Set(places).size < places.length)
    throw new InputError("Two outputs go to the same place: name a file for each");
  const formats = await Promise.all(paths.map((path) => (path === undefined ? undefined : checkOutput(path, [], to))));

  const problem = fromGalleryName(name);
  if (!problem) {
    if (Object.hasOwn(GALLERY, name)) throw new InputError(`${name} needs a size: ${GALLERY[name].usage}`);
    throw new InputError(`${JSON.stringify(name)} is not in the gallery, which has ${Object.keys(GALLERY).join(", ")}`);
  }
  const lacks = (what: string): never => {
    throw new InputError(`${name} has no ${what}`);
  };
  const parts = [
    paths[0] && storedMatrix(problem, name).csr,
    mass && (problem.M?.csr ?? lacks("mass matrix")),
    coordinates && (problem.coordinates ?? lacks("coordinates")),
  ];
  if (exact) console.log((problem.exact?.(exact) ?? lacks("exact eigenvalues")).join("\n"));
  for (const [i, matrix] of parts.entries()) {
    const [path, format] = [paths[i], formats[i]];
    if (matrix && path && format) await writeOutput(path, { matrix }, format);
  }
}
