import { existsSync } from "node:fs";
import type { ReadOptions } from "../io/options.js";
import { READ_CHECKS } from "../io/options.js";
import { decodeDofMap, decodeMatrix, type MatrixFile } from "../io/read.js";
import { InputError } from "../runtime/errors.js";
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
 * A CalculiX matrix takes its ids from the .dof file beside it.
 *
 * @example
 * const { matrix, ids } = await readMatrixFile("friends.csv");
 */
export async function readMatrixFile(path: string | URL, options: ReadOptions = {}): Promise<MatrixFile> {
  const file = pathOf(path);
  checkOptions("reading a matrix", options, READ_CHECKS);
  const result = await decodeMatrix(fileChunks(file), { ...options, name: options.name ?? file });
  const map = result.format === "calculix" ? dofMapBeside(file) : undefined;
  if (!map) return result;
  const ids = await decodeDofMap(fileChunks(map), { name: map });
  if (ids.length !== result.matrix.rows) {
    throw new InputError(
      `${file} has ${result.matrix.rows} rows, but ${map} lists ${ids.length}: one is cut short or of another run`,
    );
  }
  return { ...result, ids };
}

function dofMapBeside(file: string): string | undefined {
  const stem = /^(.*)\.(?:sti|mas)(?:\.gz)?$/is.exec(file)?.[1];
  return stem === undefined ? undefined : [".dof", ".dof.gz", ".DOF"].map((ending) => stem + ending).find(existsSync);
}
