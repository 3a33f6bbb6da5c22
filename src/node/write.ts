import type { WriteOptions } from "../io/write/encode.js";
import type { DenseMatrix } from "../space/dense-matrix.js";
import type { SparseMatrix } from "../sparse/sparse-matrix.js";
import { pathOf } from "./files.js";

/**
 * Writes a matrix in the format that the name ends in: .mtx, .npz, .npy, .mat or .csv, with .gz to compress it.
 * The file appears whole or not at all, and every double reads back the same.
 *
 * @example
 * await writeMatrix("stiffness.mtx.gz", K);
 */
export async function writeMatrix(
  path: string | URL,
  matrix: SparseMatrix | DenseMatrix,
  options: WriteOptions = {},
): Promise<void> {
  const file = pathOf(path);
  // A program that only reads need not load these.
  const { documentOf, encodeDocument } = await import("../io/write/encode.js");
  const { formatOfName, writeWhole } = await import("./output.js");
  const document = documentOf(matrix, options);
  await writeWhole(file, await encodeDocument(document, options.format ?? formatOfName(file)));
}
