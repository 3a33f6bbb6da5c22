import { InputError } from "../runtime/errors.js";
import { checkOptions, describe } from "../runtime/options.js";
import { csrFromDense } from "../sparse/csr.js";
import { SparseMatrix } from "../sparse/sparse-matrix.js";
import { checkEntries } from "../sparse/validate.js";
import { completeMirror, onlyTriangle } from "./assemble.js";
import { ByteSource, bytesOf, type Chunks } from "./bytes/byte-source.js";
import { chunksOf } from "./bytes/compression.js";
import { type Contents, checkFinite, type Dense, isDense, type Request, toDense } from "./contents.js";
import { readDofMap } from "./formats/calculix.js";
import { checkSize } from "./limits.js";
import { openContents, unzipped } from "./open.js";
import { READ_CHECKS, type ReadFormat, type ReadOptions } from "./options.js";
import { asciiCompatible } from "./text/encoding.js";
import { Lines } from "./text/lines.js";

/** The content of a file, whole or as a stream. A string is the text itself, never a path. */
export type FileData =
  Uint8Array | ArrayBuffer | string | Blob | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array>;

/** A matrix, and what else its file tells. */
export interface MatrixFile {
  matrix: SparseMatrix;
  format: ReadFormat;
  /** The label of each row, where the file has labels: the ids of an edge list, or "node.direction". */
  ids?: string[];
  /** What was assumed where the file could be read in two ways, each with the option that settles it. */
  notes: string[];
}

const LISTS_OF_ENTRIES: ReadFormat[] = ["mtx", "hb", "triplets"];

/**
 * Reads a matrix in any known format, packed or not. A bad file gives an `InputError` with the line or offset.
 *
 * @example
 * const { matrix, ids } = await decodeMatrix(fileInput.files[0]);
 */
export async function decodeMatrix(data: FileData, options: ReadOptions = {}): Promise<MatrixFile> {
  checkOptions("reading a matrix", options, READ_CHECKS);
  const request: Request = { ...options, name: options.name ?? (data as File | undefined)?.name, notes: [] };
  return withSource(data, request.name, async (source) => finish(await openContents(source, request), request));
}

/** @internal Reads a graph's matrix. */
export async function decodeGraph(data: FileData, options: ReadOptions): Promise<MatrixFile> {
  const request: Request = { ...options, graph: true, notes: [] };
  return withSource(data, options.name, async (source) => finish(await openContents(source, request), request));
}

/** @internal Reads columns of numbers, such as start vectors or right-hand sides. */
export async function decodeColumns(data: FileData, options: ReadOptions): Promise<Dense & { ids?: string[] }> {
  return withSource(data, options.name, async (source) => {
    const { matrix, ids } = await openContents(source, { ...options, vectors: true, notes: [] });
    checkSize(matrix.rows, matrix.cols, matrix.rows * matrix.cols);
    return { ...checkFinite(toDense(matrix)), ids };
  });
}

/**
 * Reads a CalculiX .dof file: the label "node.direction" of each row of the matrices beside it.
 *
 * @example
 * const labels = await decodeDofMap(bytes); // ["5.1", "5.2", …]
 */
export async function decodeDofMap(data: FileData, options: { name?: string } = {}): Promise<string[]> {
  return withSource(data, options.name, async (source) =>
    readDofMap(new Lines(await asciiCompatible(await unzipped(source)))),
  );
}

/** Runs `read` on `data`, closes it, and puts `name` before the message of any fault. */
async function withSource<Result>(
  data: FileData,
  name: string | undefined,
  read: (source: ByteSource) => Promise<Result>,
): Promise<Result> {
  const source = new ByteSource(toChunks(data));
  try {
    return await read(source);
  } catch (error) {
    const noMemory = error instanceof RangeError && /allocation failed/i.test(error.message);
    if (!(error instanceof InputError || noMemory)) throw error;
    const message = noMemory ? "the matrix is too large for this machine's memory" : error.message;
    const sentence = name ? `${name}: ${message}` : message[0].toUpperCase() + message.slice(1);
    throw new InputError(sentence, error.cause === undefined ? undefined : { cause: error.cause });
  } finally {
    // Not awaited: a stream that is waiting for input closes only when some arrives.
    source.close().catch(() => {});
  }
}

function toChunks(data: FileData): Chunks {
  if (typeof data === "string") return [new TextEncoder().encode(data)];
  if (ArrayBuffer.isView(data)) return [bytesOf(data)];
  if (data instanceof ArrayBuffer) return [new Uint8Array(data)];
  if (typeof data === "object" && data !== null) {
    if ("getReader" in data) return chunksOf(data);
    if (Symbol.asyncIterator in data) return data;
    if ("stream" in data) return chunksOf(data.stream());
  }
  throw new InputError(`A file's content must be bytes, text, a Blob or a stream, not ${describe(data)}`);
}

function finish({ matrix, format, ids }: Contents, { symmetric, graph, notes }: Request): MatrixFile {
  let csr = isDense(matrix) ? csrFromDense(matrix.rows, matrix.cols, matrix.data, matrix.imag) : matrix;
  if (symmetric) csr = completeMirror(csr, "symmetric");
  const triangle = symmetric === undefined && !graph && LISTS_OF_ENTRIES.includes(format) && onlyTriangle(csr);
  if (triangle) {
    notes.push(
      `only the ${triangle} triangle has entries, and the file does not say that the matrix is symmetric. ` +
        "Add --symmetric to mirror them, or --no-symmetric if the matrix is triangular",
    );
  }
  return { matrix: SparseMatrix.adopt(checkEntries(csr)), format, ...(ids && { ids }), notes };
}
