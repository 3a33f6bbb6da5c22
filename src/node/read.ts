import type { ReadOptions } from "../io/options.js";
import { READ_CHECKS } from "../io/options.js";
import { decodeMatrix, type MatrixFile } from "../io/read.js";
import { checkOptions } from "../runtime/options.js";
import type { SparseMatrix } from "../sparse/sparse-matrix.js";
import { fileChunks, pathOf } from "./files.js";

/**
 * Reads the matrix in a file of any known format, packed or not.
 *
 * @example
 * const K = await readMatrix("stiffness.mtx.gz");
 */
export async function readMatrix(path: string | URL, options: ReadOptions = {}): Promise<SparseMatrix> {
  return (await readMatrixFile(path, options)).matrix;
}

/**
 * Like `readMatrix`, with the format, the rows' ids and any assumptions made.
 *
 * @example
 * const { matrix, ids } = await readMatrixFile("friends.csv");
 */
export async function readMatrixFile(path: string | URL, options: ReadOptions = {}): Promise<MatrixFile> {
  const file = pathOf(path);
  checkOptions("reading a matrix", options, READ_CHECKS);
  return decodeMatrix(fileChunks(file), { ...options, name: options.name ?? file });
}
