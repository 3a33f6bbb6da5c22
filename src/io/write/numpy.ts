import { InputError } from "../../runtime/errors.js";
import { bytesOf, concat } from "../bytes/byte-source.js";
import { isDense, toDense } from "../contents.js";
import { NPY_MARK } from "../formats/npy.js";
import { MAX_HELD_BYTES } from "../limits.js";
import { type Document, variableName } from "./document.js";

const HEADER_ALIGNMENT = 64;
/** Leaves room for the headers in an archive without 64-bit sizes. */
const MAX_ARRAY_BYTES = MAX_HELD_BYTES - (1 << 16);

export function writeNpy({ matrix, vectors, values }: Document): Iterable<Uint8Array> {
  const { rows, cols } = matrix;
  if (rows * cols * (matrix.imag ? 16 : 8) > MAX_ARRAY_BYTES) {
    throw new InputError(
      `An .npy file is dense, and ${rows}×${cols} entries take more than 4 GiB: write .npz, .mtx or .mat`,
    );
  }
  const { data, imag } = toDense(matrix);
  // A lone vector without a value is a solution, which NumPy users expect in one dimension.
  return numberArray(vectors && !values && cols === 1 ? [rows] : [rows, cols], data, imag);
}

/** A sparse matrix is stored as scipy.sparse.save_npz stores compressed rows. */
export async function writeNpz(document: Document): Promise<Iterable<Uint8Array>> {
  const { matrix, values, ids } = document;
  const arrays: Record<string, Iterable<Uint8Array>> = isDense(matrix)
    ? { [variableName(document)]: writeNpy(document) }
    : {
        indices: npyArray("<i4", [matrix.indices.length], matrix.indices),
        indptr: npyArray("<i4", [matrix.indptr.length], matrix.indptr),
        format: npyArray("|S3", [], new TextEncoder().encode("csr")),
        shape: npyArray("<i8", [2], BigInt64Array.of(BigInt(matrix.rows), BigInt(matrix.cols))),
        data: numberArray([matrix.values.length], matrix.values, matrix.imag),
      };
  if (values) arrays.values = numberArray([values.length], values, document.imaginaryValues);
  if (ids) arrays.ids = textArray(ids);
  const parts = Object.values(arrays).flatMap((array) => [...array]);
  if (parts.reduce((total, part) => total + part.length, 0) > MAX_ARRAY_BYTES) {
    throw new InputError("An .npz file of more than 4 GiB cannot be written: write .mtx");
  }
  const files = Object.fromEntries(Object.entries(arrays).map(([name, array]) => [`${name}.npy`, concat([...array])]));
  // Doubles hardly compress. The fixed date gives the same matrix the same bytes.
  return [(await import("fflate")).zipSync(files, { level: 0, mtime: new Date(1980, 0, 2) })];
}

function numberArray(shape: number[], re: Float64Array, im?: Float64Array): Uint8Array[] {
  if (!im) return npyArray("<f8", shape, re);
  return npyArray(
    "<c16",
    shape,
    new Float64Array(2 * re.length).map((_, k) => (k % 2 ? im : re)[k >>> 1]),
  );
}

function textArray(texts: readonly string[]): Uint8Array[] {
  const width = texts.reduce((widest, text) => Math.max(widest, text.length), 1);
  if (4 * width * texts.length > MAX_ARRAY_BYTES)
    throw new InputError("The ids are too long for an .npz file: write .csv");
  const codes = new Uint32Array(width * texts.length);
  for (const [k, text] of texts.entries())
    codes.set(
      Array.from(text, (letter) => letter.codePointAt(0) as number),
      k * width,
    );
  return npyArray(`<U${width}`, [texts.length], codes);
}

function npyArray(type: string, shape: number[], data: ArrayBufferView): Uint8Array[] {
  const sides = shape.length === 1 ? `${shape[0]},` : shape.join(", ");
  const fields = `{'descr': '${type}', 'fortran_order': ${shape.length === 2 ? "True" : "False"}, 'shape': (${sides}), }`;
  const start = NPY_MARK.length + 4;
  const length = HEADER_ALIGNMENT * Math.ceil((start + fields.length + 1) / HEADER_ALIGNMENT) - start;
  const header = `${NPY_MARK}\x01\0${String.fromCharCode(length & 255, length >> 8)}${fields.padEnd(length - 1)}\n`;
  return [Uint8Array.from(header, (letter) => letter.charCodeAt(0)), bytesOf(data)];
}
