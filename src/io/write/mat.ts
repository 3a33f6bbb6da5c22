import { InputError } from "../../runtime/errors.js";
import { type Csr, transpose } from "../../sparse/csr.js";
import { bytesOf, concat } from "../bytes/byte-source.js";
import { type Dense, isDense } from "../contents.js";
import { CLASS, COMPLEX_FLAG, ELEMENT, HEADER_BYTES } from "../formats/mat.js";
import { type Document, variableName } from "./document.js";

/** MATLAB loads no larger variable from a file of this version. */
const MAX_VARIABLE_BYTES = 2 ** 31 - 1;

/** Version 5 without compression, which every MATLAB, Octave and SciPy reads. */
export function writeMat(document: Document): Iterable<Uint8Array> {
  const { matrix, values, ids } = document;
  const name = variableName(document);
  const description = "MATLAB 5.0 MAT-file, written by ritz".padEnd(HEADER_BYTES - 12);
  return [
    new TextEncoder().encode(`${description}${"\0".repeat(8)}\0\x01IM`),
    ...(isDense(matrix) ? denseArray(name, matrix) : sparseArray(name, matrix)),
    ...(values
      ? denseArray("values", { rows: values.length, cols: 1, data: values, imag: document.imaginaryValues })
      : []),
    ...(ids ? array("ids", CLASS.cell, [ids.length, 1], [concat(ids.map(charArray))]) : []),
  ];
}

function denseArray(name: string, { rows, cols, data, imag }: Dense): Uint8Array[] {
  return array(name, CLASS.double | (imag ? COMPLEX_FLAG : 0), [rows, cols], doubles(data, imag));
}

function sparseArray(name: string, matrix: Csr): Uint8Array[] {
  const { indptr, indices, values, imag } = transpose(matrix);
  const parts = [
    ...element(ELEMENT.int32, [bytesOf(indices)]),
    ...element(ELEMENT.int32, [bytesOf(indptr)]),
    ...doubles(values, imag),
  ];
  // MATLAB keeps room for one entry even in an empty matrix.
  return array(
    name,
    CLASS.sparse | (imag ? COMPLEX_FLAG : 0),
    [matrix.rows, matrix.cols],
    parts,
    Math.max(1, indices.length),
  );
}

function charArray(text: string): Uint8Array {
  const units = Uint16Array.from({ length: text.length }, (_, k) => text.charCodeAt(k));
  return concat(array("", CLASS.char, [1, text.length], element(ELEMENT.utf16, [bytesOf(units)])));
}

function doubles(re: Float64Array, im?: Float64Array): Uint8Array[] {
  return (im ? [re, im] : [re]).flatMap((part) => element(ELEMENT.double, [bytesOf(part)]));
}

function array(name: string, flags: number, shape: number[], parts: Uint8Array[], capacity = 0): Uint8Array[] {
  return element(ELEMENT.matrix, [
    ...element(ELEMENT.uint32, [bytesOf(Uint32Array.of(flags, capacity))]),
    ...element(ELEMENT.int32, [bytesOf(Int32Array.from(shape))]),
    ...element(ELEMENT.int8, [new TextEncoder().encode(name)]),
    ...parts,
  ]);
}

function element(type: number, parts: Uint8Array[]): Uint8Array[] {
  const length = parts.reduce((total, part) => total + part.length, 0);
  if (length > MAX_VARIABLE_BYTES)
    throw new InputError("A variable of a .mat file holds 2 GiB at most: write .npz or .mtx");
  return [bytesOf(Uint32Array.of(type, length)), ...parts, new Uint8Array(-length & 7)];
}
