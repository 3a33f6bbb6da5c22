import { InputError } from "../../runtime/errors.js";
import { type Checks, checkOptions, oneOf } from "../../runtime/options.js";
import type { DenseMatrix } from "../../space/dense-matrix.js";
import { SparseMatrix } from "../../sparse/sparse-matrix.js";
import { checkDense } from "../../sparse/validate.js";
import { concat, copyOf } from "../bytes/byte-source.js";
import { streamOf } from "../bytes/compression.js";
import { doublesOf } from "../bytes/numbers.js";
import { checkFinite } from "../contents.js";
import { writeCsv } from "./csv.js";
import type { Document } from "./document.js";
import { WRITE_FORMATS, type WriteFormat } from "./formats.js";
import { writeMat } from "./mat.js";
import { writeMatrixMarket } from "./matrix-market.js";
import { writeNpy, writeNpz } from "./numpy.js";

export interface WriteOptions {
  /** For bytes, `"mtx"` by default. For a path, what its name ends in. */
  format?: WriteFormat;
  /** A label for each row. CSV, .npz and .mat files keep them. */
  ids?: readonly string[];
}

type Writer = (document: Document) => Iterable<Uint8Array> | Promise<Iterable<Uint8Array>>;

const WRITERS: Record<WriteFormat, Writer> = {
  mtx: writeMatrixMarket,
  npz: writeNpz,
  npy: writeNpy,
  mat: writeMat,
  csv: writeCsv,
};

const WRITE_CHECKS: Checks<WriteOptions> = {
  format: oneOf(WRITE_FORMATS),
  ids: (value) =>
    Array.isArray(value) && value.every((id) => typeof id === "string") ? undefined : "an array of strings",
};

/**
 * The bytes of a file that holds the matrix. Every double reads back the same.
 *
 * @example
 * const bytes = await encodeMatrix(A, { format: "npz" });
 */
export async function encodeMatrix(
  matrix: SparseMatrix | DenseMatrix,
  options: WriteOptions = {},
): Promise<Uint8Array> {
  return concat([...(await encodeDocument(documentOf(matrix, options), options.format ?? "mtx"))]);
}

/**
 * The same as a stream. Text is made as it is read, so it is never held whole.
 *
 * @example
 * await encodeMatrixStream(A).pipeThrough(new CompressionStream("gzip")).pipeTo(file);
 */
export function encodeMatrixStream(
  matrix: SparseMatrix | DenseMatrix,
  options: WriteOptions = {},
): ReadableStream<Uint8Array> {
  const document = documentOf(matrix, options);
  async function* chunks(): AsyncGenerator<Uint8Array> {
    // Binary formats give views of the matrix, which the stream's reader must not be able to change.
    for (const chunk of await encodeDocument(document, options.format ?? "mtx")) yield copyOf(chunk);
  }
  return streamOf(chunks());
}

/** @internal */
export async function encodeDocument(document: Document, format: WriteFormat): Promise<Iterable<Uint8Array>> {
  return WRITERS[format](document);
}

/** @internal */
export function documentOf(matrix: SparseMatrix | DenseMatrix, options: WriteOptions): Document {
  checkOptions("writing a matrix", options, WRITE_CHECKS);
  const { ids } = options;
  const dense = matrix instanceof SparseMatrix ? undefined : checkDense(matrix);
  if (ids && ids.length !== matrix.rows) throw new InputError(`There are ${ids.length} ids for ${matrix.rows} rows`);
  return { matrix: dense ? checkFinite({ ...dense, data: doublesOf(dense.data) }) : (matrix as SparseMatrix).csr, ids };
}
