// What `--mpi` changes in a command: how matrices and vectors come and go, and who speaks.
import { existsSync } from "node:fs";
import { DistributedMatrix, gallery, readMatrix, writeVectors } from "../mpi/index.js";
import { readVectorsIfSuited } from "../mpi/read-vectors.js";
import { world } from "../mpi/world.js";
import { formatOf } from "../mpi/write-vectors.js";
import { InputError } from "../runtime/errors.js";
import type { MpiFlags } from "./mpi-flags.js";
import type { VectorFiles } from "./vectors.js";

const READING_FLAGS = ["format", "variable", "base", "symmetric", "header", "decimal", "encoding", "interaction"];

type ReadWhole = (source: string, fit: { length: number }) => Promise<Float64Array[]>;

/** The command's matrix, and after `--partition graph` where its rows came from. */
let loaded: { matrix: DistributedMatrix; origin?: Int32Array };

/** Starts MPI, and silences every rank but the first. Returns what to call with an error before it is printed. */
export function startRanks(): (error: unknown) => void {
  const { rank, faults } = world();
  if (rank > 0) for (const stream of [process.stdout, process.stderr]) stream.write = () => true;
  return (error) => faults.meet(error);
}

export async function loadDistributed(
  source: string,
  mass: string | undefined,
  flags: MpiFlags,
): Promise<{ matrix: DistributedMatrix; M?: DistributedMatrix; ids?: undefined; coordinates?: undefined }> {
  const unusable = READING_FLAGS.find((name) => name in flags);
  if (unusable)
    throw new InputError(`--${unusable} does not go with --mpi: have ritz convert write an .mtx file first`);
  const options = { storage: flags.storage };
  const load = async (name: string): Promise<ReturnType<typeof gallery>> =>
    name.includes(":") && !world().any(existsSync(name))
      ? gallery(name, options)
      : { A: await readMatrix(name, options) };
  const first = await load(source);
  const second = mass === undefined ? first.M : (await load(mass)).A;
  const given = second ? [first.A, second] : [first.A];
  const { matrices, origin } =
    flags.partition === "graph" ? DistributedMatrix.partition(...given) : { matrices: given, origin: undefined };
  loaded = { matrix: matrices[0], origin };
  return { matrix: matrices[0], M: matrices[1] };
}

/** This rank's rows of a file's vectors, which are as long as the matrix has `side`. */
export async function readOwnPart(
  source: string,
  side: "rows" | "cols",
  readWhole: ReadWhole,
): Promise<Float64Array[]> {
  const { matrix, origin } = loaded;
  const { firstRow, rows, dimension } = matrix.spread[side];
  if (source === "-") throw new InputError("With --mpi, vectors come from a file: only rank 0 has standard input");
  const parts = world().any(existsSync(source)) ? await readVectorsIfSuited(source, origin ?? rows) : undefined;
  if (parts) return parts;
  // The other formats cannot be read in parts.
  return (await readWhole(source, { length: dimension })).map((vector) =>
    origin ? Float64Array.from(origin, (row) => vector[row]) : vector.slice(firstRow, firstRow + rows),
  );
}

/** `files` as they act on each rank's rows. A complex vector is written as two columns. */
export function distributeFiles(
  files: VectorFiles,
  { path, start }: { path?: string; start?: string },
  readWhole: ReadWhole,
): VectorFiles {
  if (path !== undefined) formatOf(path);
  const readStart: VectorFiles["readStart"] = async () =>
    start === undefined ? undefined : readOwnPart(start, "cols", readWhole);
  return {
    readStart,
    readAnyStart: readStart,
    async write(vectors, about) {
      if (path === undefined || !vectors) return files.write(false, about);
      if (vectors.length === 0) return console.error(`ritz: ${path} is not written, as there are no vectors`);
      const columns = vectors.flatMap((vector) => ("re" in vector ? [vector.re, vector.im] : [vector]));
      await writeVectors(path, columns, loaded.origin);
    },
  };
}
