import { InputError } from "../../runtime/errors.js";
import { copyOf } from "./byte-source.js";

export type Numbers = ArrayLike<number> & { subarray(start: number, end: number): Numbers };

const ARRAYS = {
  i1: Int8Array,
  u1: Uint8Array,
  i2: Int16Array,
  u2: Uint16Array,
  i4: Int32Array,
  u4: Uint32Array,
  f4: Float32Array,
  f8: Float64Array,
};

/** A kind (signed, unsigned or floating) and a size in bytes, as NumPy spells them. */
export type NumberType = keyof typeof ARRAYS | "i8" | "u8" | "f2";

export function isNumberType(name: string): name is NumberType {
  return /^([iu][1248]|f[248])$/.test(name);
}

/** The numbers in `bytes`, which are viewed in place where they can be. WebAssembly hosts are little-endian. */
export function numbersOf(bytes: Uint8Array, type: NumberType, littleEndian: boolean): Numbers {
  const size = Number(type[1]);
  const length = Math.floor(bytes.length / size);
  const native = littleEndian ? (bytes.byteOffset % size === 0 ? bytes : copyOf(bytes)) : swapped(bytes, size);
  const [buffer, offset] = [native.buffer as ArrayBuffer, native.byteOffset];
  if (type === "f2") return Float64Array.from(new Uint16Array(buffer, offset, length), fromHalf);
  if (type !== "i8" && type !== "u8") return new ARRAYS[type](buffer, offset, length);
  const words = new ARRAYS[type === "i8" ? "i4" : "u4"](buffer, offset, 2 * length);
  const wide = new Float64Array(length);
  for (let k = 0; k < length; k++) wide[k] = words[2 * k + 1] * 2 ** 32 + (words[2 * k] >>> 0);
  return wide;
}

function swapped(bytes: Uint8Array, size: number): Uint8Array {
  const result = new Uint8Array(bytes.length);
  for (let k = 0; k < bytes.length; k++) result[k] = bytes[k ^ (size - 1)];
  return result;
}

function fromHalf(bits: number): number {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, bits & 1023];
  if (exponent === 31) return fraction ? Number.NaN : sign * Number.POSITIVE_INFINITY;
  return exponent === 0 ? sign * fraction * 2 ** -24 : sign * (1024 + fraction) * 2 ** (exponent - 25);
}

export function doublesOf(numbers: ArrayLike<number>): Float64Array {
  return numbers instanceof Float64Array ? numbers : new Float64Array(numbers);
}

/** Real numbers as they are, or complex ones, whose parts alternate, as two arrays. */
export function splitParts(numbers: ArrayLike<number>, complex: boolean): { re: Float64Array; im?: Float64Array } {
  if (!complex) return { re: doublesOf(numbers) };
  const part = (first: number): Float64Array =>
    new Float64Array(numbers.length / 2).map((_, k) => numbers[2 * k + first]);
  return { re: part(0), im: part(1) };
}

export function columnMajor(rowMajor: Float64Array, rows: number, cols: number): Float64Array {
  if (rows <= 1 || cols <= 1) return rowMajor;
  const data = new Float64Array(rows * cols);
  for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) data[i + j * rows] = rowMajor[i * cols + j];
  return data;
}

/** Runs `work`, and puts `place` before the message of any fault that it finds. */
export function within<Result>(place: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw located(place, error);
  }
}

export function located(place: string, error: unknown): unknown {
  return error instanceof InputError ? new InputError(`${place}: ${error.message}`) : error;
}
