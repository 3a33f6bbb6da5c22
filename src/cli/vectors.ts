import type { Command } from "commander";
import { asColumns } from "../io/contents.js";
import { InputError } from "../runtime/errors.js";
import type { ComplexVector } from "../space/complex.js";
import type { DenseMatrix } from "../space/dense-matrix.js";
import { splitVariable, standardInput } from "./input.js";
import { checkOutput, writeOutput } from "./output.js";

/** The matrix that vectors must fit. */
interface Fit {
  length: number;
  ids?: readonly string[];
}

/** `length` gives the shape when there are no vectors. */
interface About extends Partial<Fit> {
  values?: Float64Array;
  imaginaryValues?: Float64Array;
}

export type AnyVectors = Float64Array[] | ComplexVector[];

export interface VectorFlags {
  vectors?: string;
  start?: string;
  mpi?: boolean;
}

/** Adds `--vectors` and `--start`. `what` names the result, as in "the eigenvectors". */
export function addVectorOptions(command: Command, what: string): Command {
  return command
    .option("--vectors <file>", `write ${what} to a .csv, .mtx, .npy, .npz or .mat file`)
    .option("--start <file>", "start from the vectors in a file, one a column");
}

/** What `--start` and `--vectors` do in a solver's command. Each does nothing without its flag. */
export interface VectorFiles {
  readStart(fit: Fit): Promise<Float64Array[] | undefined>;
  readAnyStart(fit: Fit): Promise<AnyVectors | undefined>;
  /** A solver that stopped early gives `false`, so that an earlier result is not replaced by a worse one. */
  write(vectors: Readonly<AnyVectors> | false, about: About): Promise<void>;
}

/** Call this first, with the paths of the matrices: it refuses a `--vectors` file that could not be written. */
export async function prepareVectors(
  { start, vectors: path, mpi }: VectorFlags,
  inputs: (string | undefined)[],
): Promise<VectorFiles> {
  if (path === "-") throw new InputError("Vectors need a file of their own: standard output is for the results");
  if (path !== undefined)
    await checkOutput(
      path,
      inputs.map((input) => input && splitVariable(input).path),
    );
  const files: VectorFiles = {
    readStart: async (fit) => (start === undefined ? undefined : readVectors(start, fit)),
    readAnyStart: async (fit) => (start === undefined ? undefined : readAnyVectors(start, fit)),
    async write(vectors, about) {
      if (path === undefined) return;
      if (vectors) await writeVectors(path, vectors, about);
      else console.error(`ritz: ${path} is not written, as the solver stopped early`);
    },
  };
  return mpi ? (await import("./mpi.js")).distributeFiles(files, { path, start }, readVectors) : files;
}

/**
 * The columns of a file of any format. Given `fit`, it checks their length, accepts them as rows instead,
 * and follows the file's ids where both it and the matrix have them.
 */
export async function readVectors(source: string, fit?: Fit): Promise<Float64Array[]> {
  return (await readAnyVectors(source, fit, false)) as Float64Array[];
}

/** The same, but complex where the file is. */
export async function readAnyVectors(source: string, fit?: Fit, mayBeComplex: boolean = true): Promise<AnyVectors> {
  const [{ decodeColumns }, { fileChunks }] = await Promise.all([import("../io/read.js"), import("../node/files.js")]);
  const { path, variable } = splitVariable(source);
  const name = path === "-" ? "standard input" : path;
  const { imag, ...table } = await decodeColumns(path === "-" ? standardInput() : fileChunks(path), {
    name,
    variable,
  });
  if (imag && !mayBeComplex) throw new InputError(`${name}: the vectors are complex, but real ones are needed`);
  const real = fitColumns(name, table, fit);
  return imag ? fitColumns(name, { ...table, data: imag }, fit).map((im, j) => ({ re: real[j], im })) : real;
}

function fitColumns(
  name: string,
  { rows, cols, data, ids }: DenseMatrix & { ids?: string[] },
  fit?: Fit,
): Float64Array[] {
  if (data.length === 0) throw new InputError(`${name}: the file holds no vectors`);
  if (fit ? rows !== fit.length && cols === fit.length : rows === 1) {
    return Array.from({ length: rows }, (_, i) => Float64Array.from({ length: cols }, (_, j) => data[i + j * rows]));
  }
  if (fit && rows !== fit.length)
    throw new InputError(`${name}: it is ${rows}×${cols}, but the vectors must have ${fit.length} entries`);
  const columns = Array.from({ length: cols }, (_, j) => data.slice(j * rows, (j + 1) * rows));
  if (!ids || !fit?.ids) return columns;

  const rowOf = new Map(ids.map((id, row) => [id, row]));
  const missing = fit.ids.find((id) => !rowOf.has(id));
  if (missing !== undefined)
    throw new InputError(`${name}: there is no row for the matrix's id ${JSON.stringify(missing)}`);
  const order = fit.ids.map((id) => rowOf.get(id) as number);
  return columns.map((column) => Float64Array.from(order, (row) => column[row]));
}

/** Writes vectors as the columns of a file, in the format that its name ends in. */
export async function writeVectors(
  path: string,
  vectors: Readonly<AnyVectors>,
  { values, imaginaryValues, ids, length }: About = {},
): Promise<void> {
  const matrix = asColumns(vectors, length ?? ids?.length);
  await writeOutput(path, { matrix, vectors: true, values, imaginaryValues, ids }, await checkOutput(path));
}
