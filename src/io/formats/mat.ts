// MathWorks, MATLAB MAT-File Format: level 5, which `save -v6` and `save -v7` write.
import { InputError } from "../../runtime/errors.js";
import type { Csr } from "../../sparse/csr.js";
import { SparseMatrix } from "../../sparse/sparse-matrix.js";
import { ByteSource, hasMark, viewOf } from "../bytes/byte-source.js";
import { inflate } from "../bytes/compression.js";
import { doublesOf, located, type Numbers, type NumberType, numbersOf, within } from "../bytes/numbers.js";
import { chooseVariable, type Variable } from "../choose.js";
import type { Contents, Dense, Request } from "../contents.js";
import { checkSize } from "../limits.js";
import { decodeText, quote } from "../text/encoding.js";

export const ELEMENT = {
  int8: 1,
  uint16: 4,
  int32: 5,
  uint32: 6,
  double: 9,
  matrix: 14,
  compressed: 15,
  utf16: 17,
} as const;
export const CLASS = { cell: 1, struct: 2, char: 4, sparse: 5, double: 6, uint64: 15 } as const;
export const COMPLEX_FLAG = 0x800;
export const HEADER_BYTES = 128;
export const SAVE_AGAIN = "In MATLAB or Octave, load it and run: save('matrix.mat', 'A', '-v7')";

const LOGICAL_FLAG = 0x200;
const NUMBER_TYPES: Record<number, NumberType> = {
  1: "i1",
  2: "u1",
  3: "i2",
  4: "u2",
  5: "i4",
  6: "u4",
  7: "f4",
  9: "f8",
  12: "i8",
  13: "u8",
};
const DEEPEST_NESTING = 16;

export function isMat(head: Uint8Array): boolean {
  const hasVersion = ["\0\x01IM", "\x01\0MI", "\0\x02IM"].some((mark) => hasMark(head, mark, HEADER_BYTES - 4));
  return hasVersion || hasMark(head, "MATLAB 5.0 MAT-file") || hasMark(head, "MATLAB 7.3 MAT-file");
}

export async function readMat(source: ByteSource, request: Request): Promise<Contents> {
  const header = await source.read(HEADER_BYTES, "the header");
  if (hasMark(header, "\0\x02IM", 124) || hasMark(header, "MATLAB 7.3")) {
    throw new InputError(`this is a MATLAB v7.3 (HDF5) file, which ritz does not read. ${SAVE_AGAIN}`);
  }
  const littleEndian = hasMark(header, "IM", 126);
  if (!littleEndian && !hasMark(header, "MI", 126)) {
    throw new InputError(`offset 126: this is not a MAT-file of version 5 to 7. ${SAVE_AGAIN}`);
  }
  const variables: Variable[] = [];
  while (!(await source.atEnd())) {
    const place = `the variable at offset ${source.offset}`;
    const body = await readTopElement(source, littleEndian).catch((error) => Promise.reject(located(place, error)));
    within(place, () => collect(new Elements(body, littleEndian), undefined, 0, { variables, place }));
  }
  return { format: "mat", matrix: chooseVariable(variables, request).load() };
}

async function readTopElement(source: ByteSource, littleEndian: boolean, packed = false): Promise<Uint8Array> {
  const tag = viewOf(await source.read(8, "its tag"));
  const [type, length] = [tag.getUint32(0, littleEndian), tag.getUint32(4, littleEndian)];
  if (type === ELEMENT.matrix) return source.read(length, "its data");
  if (type !== ELEMENT.compressed || packed) throw new InputError(`it has the unknown type ${type}`);
  const unpacked = new ByteSource(inflate([await source.read(length, "its data")], "deflate"));
  const body = await readTopElement(unpacked, littleEndian, true);
  // The checksum comes last.
  await unpacked.skip();
  return body;
}

/** The tagged elements that an array is made of. */
class Elements {
  readonly littleEndian: boolean;
  private bytes: Uint8Array;

  constructor(bytes: Uint8Array, littleEndian: boolean) {
    this.bytes = bytes;
    this.littleEndian = littleEndian;
  }

  get done(): boolean {
    return this.bytes.length === 0;
  }

  next(): { type: number; data: Uint8Array } {
    if (this.bytes.length < 8) throw new InputError("it ends early");
    const tag = viewOf(this.bytes);
    const first = tag.getUint32(0, this.littleEndian);
    // Up to four bytes of data may share eight with their tag.
    const [start, length] = first >>> 16 ? [4, first >>> 16] : [8, tag.getUint32(4, this.littleEndian)];
    if (start + length > (start === 4 ? 8 : this.bytes.length)) throw new InputError("a part is longer than the whole");
    const data = this.bytes.subarray(start, start + length);
    this.bytes = this.bytes.subarray(8 * Math.ceil((start + length) / 8));
    return { type: first & 0xffff, data };
  }

  numbers(): Numbers {
    const { type, data } = this.next();
    if (!NUMBER_TYPES[type]) throw new InputError(`it has data of type ${type} where numbers belong`);
    return numbersOf(data, NUMBER_TYPES[type], this.littleEndian);
  }
}

interface Found {
  variables: Variable[];
  place: string;
}

/** Finds the numeric matrices in an array, looking into structs and cells. They are named as MATLAB indexes them. */
function collect(elements: Elements, path: string | undefined, depth: number, found: Found): void {
  if (elements.done || depth > DEEPEST_NESTING) return;
  const flags = elements.numbers()[0];
  const kind = flags & 0xff;
  const isNumeric = kind >= CLASS.sparse && kind <= CLASS.uint64;
  if (!isNumeric && kind !== CLASS.struct && kind !== CLASS.cell) return;
  const shape = elements.numbers();
  const ownName = decodeText(elements.next().data);
  const name = path ?? ownName;
  // The variable without a name is MATLAB's own store for objects.
  if (name === "") return;
  const child = (childPath: string): void =>
    collect(new Elements(elements.next().data, elements.littleEndian), childPath, depth + 1, found);

  if (kind === CLASS.cell) {
    for (let k = 1; !elements.done; k++) child(`${name}{${k}}`);
  } else if (kind === CLASS.struct) {
    const fields = fieldNames(elements.numbers()[0], elements.next().data);
    const single = shape.length === 2 && shape[0] * shape[1] === 1;
    for (let k = 1; !elements.done && fields.length > 0; k++) {
      for (const field of fields) child(single ? `${name}.${field}` : `${name}(${k}).${field}`);
    }
  } else if (shape.length === 2) {
    const [rows, cols] = [shape[0], shape[1]];
    const read = kind === CLASS.sparse ? readSparse : readDense;
    const load = (): Csr | Dense => within(`${found.place}, ${quote(name)}`, () => read(elements, rows, cols, flags));
    found.variables.push({ name, rows, cols, load });
  }
}

function fieldNames(width: number, padded: Uint8Array): string[] {
  const count = width >= 1 ? Math.floor(padded.length / width) : 0;
  return Array.from(
    { length: count },
    (_, k) => decodeText(padded.subarray(k * width, (k + 1) * width)).split("\0")[0],
  );
}

function readDense(elements: Elements, rows: number, cols: number, flags: number): Dense {
  checkSize(rows, cols, rows * cols);
  const part = (): Float64Array => {
    const numbers = elements.numbers();
    if (numbers.length !== rows * cols)
      throw new InputError(`it is ${rows}×${cols}, but has ${numbers.length} entries`);
    return doublesOf(numbers);
  };
  return { rows, cols, data: part(), ...(flags & COMPLEX_FLAG ? { imag: part() } : {}) };
}

function readSparse(elements: Elements, rows: number, cols: number, flags: number): Csr {
  const [indices, indptr] = [elements.numbers(), elements.numbers()];
  const count = indptr[indptr.length - 1];
  checkSize(rows, cols, count);
  if (count > indices.length) throw new InputError(`it has ${count} entries, but ${indices.length} row indices`);
  // The arrays may be longer than the count. MATLAB tags a logical matrix's bytes as doubles, so they are not read.
  const re = flags & LOGICAL_FLAG ? new Float64Array(count).fill(1) : elements.numbers().subarray(0, count);
  const values = flags & COMPLEX_FLAG ? { re, im: elements.numbers().subarray(0, count) } : re;
  return SparseMatrix.fromCSC(rows, cols, indptr, indices.subarray(0, count), values).csr;
}
