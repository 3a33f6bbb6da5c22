// NumPy's own description of the format: the module numpy.lib.format.
import { InputError } from "../../runtime/errors.js";
import { type ByteSource, hasMark, viewOf } from "../bytes/byte-source.js";
import { columnMajor, isNumberType, type Numbers, numbersOf, splitParts } from "../bytes/numbers.js";
import type { Contents, Dense } from "../contents.js";
import { checkSize, sizeFault } from "../limits.js";
import { decodeText, quote } from "../text/encoding.js";

export const NPY_MARK = "\x93NUMPY";
const LONGEST_HEADER = 1 << 20;

/** An array with its data still in bytes. `kind` is NumPy's letter, or "?" for a record. */
export interface NpyArray {
  shape: number[];
  kind: string;
  itemBytes: number;
  littleEndian: boolean;
  fortranOrder: boolean;
  bytes: Uint8Array;
}

export async function readNpy(source: ByteSource): Promise<Contents> {
  const array = await readArray(source);
  return { format: "npy", matrix: denseOf(array) };
}

export async function readArray(source: ByteSource): Promise<NpyArray> {
  const header = await readNpyHeader(source);
  const count = header.shape.reduce((product, side) => product * side, 1);
  const fault = sizeFault(0, 0, count);
  if (fault) throw source.fault(fault);
  return { ...header, bytes: await source.read(count * header.itemBytes, "the data") };
}

export async function readNpyHeader(source: ByteSource): Promise<Omit<NpyArray, "bytes">> {
  const start = await source.read(8, "the header");
  if (!hasMark(start, NPY_MARK)) throw new InputError("offset 0: this is not a NumPy array");
  const size = viewOf(await source.read(start[6] === 1 ? 2 : 4, "the header"));
  const length = start[6] === 1 ? size.getUint16(0, true) : size.getUint32(0, true);
  if (length > LONGEST_HEADER) throw source.fault(`a header of ${length} bytes is too long`);
  const header = decodeText(await source.read(length, "the header"));
  const dimensions = /['"]shape['"]\s*:\s*\(([\dL,\s]*)\)/.exec(header)?.[1];
  const order = /['"]fortran_order['"]\s*:\s*(True|False)/.exec(header)?.[1];
  if (dimensions === undefined || !order) throw source.fault("the header does not give the array's shape and order");
  const [, endian, kind = "?", width] = /['"]descr['"]\s*:\s*['"]([<>|=]?)([a-zA-Z])(\d*)['"]/.exec(header) ?? [];
  const shape = (dimensions.match(/\d+/g) ?? []).map(Number);
  // Objects are pickled: they have no fixed size, and are never opened.
  const itemBytes = kind === "O" ? 0 : Number(width ?? 0) * (kind === "U" ? 4 : 1);
  return { shape, kind, itemBytes, littleEndian: endian !== ">", fortranOrder: order === "True" };
}

export function isNumeric({ kind }: NpyArray): boolean {
  return "biufc".includes(kind);
}

/** The entries in the order stored. The parts of a complex one alternate. */
export function entriesOf({ kind, itemBytes, littleEndian, bytes }: NpyArray): Numbers {
  if (kind === "O") {
    throw new InputError("the array holds pickled Python objects. Save a sparse matrix with scipy.sparse.save_npz");
  }
  const type = kind === "c" ? `f${itemBytes / 2}` : `${kind === "b" ? "u" : kind}${itemBytes}`;
  if (isNumberType(type)) return numbersOf(bytes, type, littleEndian);
  throw new InputError(`the array's type ${quote(kind + itemBytes)} is not read: convert it with astype(float)`);
}

export function textsOf({ kind, itemBytes, littleEndian, bytes }: NpyArray): string[] {
  if ((kind !== "S" && kind !== "U") || itemBytes === 0) return [];
  return Array.from({ length: bytes.length / itemBytes }, (_, k) => {
    const codes = numbersOf(
      bytes.subarray(k * itemBytes, (k + 1) * itemBytes),
      kind === "U" ? "u4" : "u1",
      littleEndian,
    );
    return Array.from(codes, (code) => (code > 0 && code <= 0x10ffff ? String.fromCodePoint(code) : "")).join("");
  });
}

/** An array of one dimension is a column. */
export function denseOf(array: NpyArray): Dense {
  const { re, im } = splitParts(entriesOf(array), array.kind === "c");
  if (array.shape.length > 2) throw new InputError(`an array of shape (${array.shape.join(", ")}) is not a matrix`);
  const [rows = 1, cols = 1] = array.shape;
  checkSize(rows, cols, rows * cols);
  const arrange = (part: Float64Array): Float64Array => (array.fortranOrder ? part : columnMajor(part, rows, cols));
  return { rows, cols, data: arrange(re), ...(im && { imag: arrange(im) }) };
}
