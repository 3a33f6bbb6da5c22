// What PETSc's MatView and VecView write to a binary viewer: big-endian objects, one after another.
import type { Csr } from "../../sparse/csr.js";
import { SparseMatrix } from "../../sparse/sparse-matrix.js";
import { type ByteSource, concat, hasMark } from "../bytes/byte-source.js";
import { columnMajor, type Numbers, numbersOf, splitParts, within } from "../bytes/numbers.js";
import { chooseVariable, type Variable } from "../choose.js";
import type { Contents, Dense, Request } from "../contents.js";
import { sizeFault } from "../limits.js";

const CLASS_MARKS = { matrix: "\0\x12\x7b\x50", vector: "\0\x12\x7b\x4e", indexSet: "\0\x12\x7b\x52" };
const DENSE = -1;

interface ObjectStart {
  kind: keyof typeof CLASS_MARKS;
  indexBytes: 4 | 8;
}

export function petscObjectAt(head: Uint8Array): ObjectStart | undefined {
  for (const [kind, mark] of Object.entries(CLASS_MARKS) as [ObjectStart["kind"], string][]) {
    if (hasMark(head, mark)) return { kind, indexBytes: 4 };
    if (hasMark(head, `\0\0\0\0${mark}`)) return { kind, indexBytes: 8 };
  }
  return undefined;
}

/** The objects are named by their number in the file, from 1. */
export async function readPetsc(source: ByteSource, request: Request): Promise<Contents> {
  const variables: Variable[] = [];
  for (let number = 1; !(await source.atEnd()); number++) {
    const place = `the object at offset ${source.offset}`;
    const start = petscObjectAt(await source.peek(8));
    if (!start) throw source.fault("no PETSc matrix or vector starts here");
    const object = await readObject(source, start);
    if (object) variables.push({ ...object, name: String(number), load: () => within(place, object.load) });
  }
  return { format: "petsc", matrix: chooseVariable(variables, request).load() };
}

async function readObject(
  source: ByteSource,
  { kind, indexBytes }: ObjectStart,
): Promise<Omit<Variable, "name"> | undefined> {
  const integers = async (count: number, what: string): Promise<Numbers> =>
    numbersOf(await source.read(count * indexBytes, what), `i${indexBytes}`, false);
  const [, rows, cols = 1, stored = DENSE] = Array.from(await integers(kind === "matrix" ? 4 : 2, "the header"));
  const fault = sizeFault(rows, cols, stored === DENSE ? rows * cols : stored);
  if (fault) throw source.fault(fault);
  if (kind === "indexSet") {
    await integers(rows, "an index set");
    return undefined;
  }
  if (stored === DENSE) {
    const { re, im } = await readScalars(source, rows * cols);
    const load = (): Dense => ({
      rows,
      cols,
      data: columnMajor(re, rows, cols),
      ...(im && { imag: columnMajor(im, rows, cols) }),
    });
    return { rows, cols, load };
  }
  const lengths = await integers(rows, "the row lengths");
  const indptr = new Float64Array(rows + 1);
  for (let row = 0; row < rows; row++) indptr[row + 1] = indptr[row] + lengths[row];
  if (indptr[rows] !== stored)
    throw source.fault(`the row lengths add up to ${indptr[rows]}, but the header says ${stored}`);
  const indices = await integers(stored, "the column indices");
  const { re, im } = await readScalars(source, stored);
  const load = (): Csr => SparseMatrix.fromCSR(rows, cols, indptr, indices, im ? { re, im } : re).csr;
  return { rows, cols, load };
}

/** The file does not say whether its scalars are complex. They are real if the object can end after that many. */
async function readScalars(source: ByteSource, count: number): Promise<{ re: Float64Array; im?: Float64Array }> {
  let bytes = await source.read(8 * count, "the values, which must be in double precision");
  const complex = !(await source.atEnd()) && !petscObjectAt(await source.peek(8));
  if (complex) bytes = concat([bytes, await source.read(8 * count, "the values, or it has stray bytes after them")]);
  return splitParts(numbersOf(bytes, "f8", false), complex);
}
