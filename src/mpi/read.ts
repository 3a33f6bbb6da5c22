// Each rank reads its own part of a file.
import { MIRROR_SIGNS } from "../io/assemble.js";
import { ByteSource, CHUNK_BYTES } from "../io/bytes/byte-source.js";
import { numbersOf } from "../io/bytes/numbers.js";
import { readBanner } from "../io/formats/matrix-market.js";
import { petscObjectAt } from "../io/formats/petsc.js";
import { readEntries } from "../io/text/entries.js";
import { Fields } from "../io/text/fields.js";
import { LF, Lines } from "../io/text/lines.js";
import { InputError } from "../runtime/errors.js";
import { describe } from "../runtime/options.js";
import { canonicalize } from "../sparse/csr.js";
import { checkIndices } from "../sparse/validate.js";
import { checkSize, DistributedMatrix, type DistributedOptions } from "./distributed-matrix.js";
import { Layout } from "./layout.js";
import { assemble, type Rows } from "./rows.js";
import { world } from "./world.js";

const FORMATS =
  "Ranks read real sparse matrices from Matrix Market or PETSc files that are not compressed: ritz convert writes .mtx";
const HEAD_BYTES = 1 << 20;

/**
 * Reads a Matrix Market or PETSc file that all ranks can see, each of them a part.
 *
 * @example
 * const K = await readMatrix("stiffness.mtx");
 */
export async function readMatrix(path: string, options: DistributedOptions = {}): Promise<DistributedMatrix> {
  let file: File | undefined;
  try {
    const start = world().together(() => {
      if (typeof path !== "string") throw new InputError(`A path must be a file name, not ${describe(path)}`);
      file = new File(path);
      return petscObjectAt(file.read(0, Math.min(8, file.size)));
    });
    const opened = file as unknown as File;
    return DistributedMatrix.adopt(
      start ? readPetsc(opened, start.kind, start.indexBytes) : await readMatrixMarket(opened),
      options,
    );
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${path}: ${error.message}`, { cause: error }) : error;
  } finally {
    file?.close();
  }
}

class File {
  readonly size: number;
  private readonly fs = process.getBuiltinModule("node:fs");
  private readonly descriptor: number;

  constructor(path: string) {
    try {
      const status = this.fs.statSync(path);
      if (!status.isFile()) throw new Error("it is not a regular file");
      [this.size, this.descriptor] = [status.size, this.fs.openSync(path, "r")];
    } catch (cause) {
      const { code, message } = cause as NodeJS.ErrnoException;
      throw new InputError(code === "ENOENT" ? "no such file or folder" : message, { cause });
    }
  }

  read(offset: number, length: number): Uint8Array {
    if (offset + length > this.size) throw new InputError("the file is cut short");
    const bytes = new Uint8Array(length);
    for (let filled = 0; filled < length; ) {
      const count = this.fs.readSync(
        this.descriptor,
        bytes,
        filled,
        Math.min(CHUNK_BYTES, length - filled),
        offset + filled,
      );
      if (count === 0) throw new InputError("the file is cut short");
      filled += count;
    }
    return bytes;
  }

  *chunks(from: number, to: number, size: number = CHUNK_BYTES): Generator<Uint8Array> {
    for (let offset = from; offset < to; offset += size) yield this.read(offset, Math.min(size, to - offset));
  }

  /** Where the first line that starts at or after `offset` does. */
  lineStart(offset: number): number {
    let position = offset - 1;
    for (const chunk of this.chunks(position, this.size, 4096)) {
      if (chunk.includes(LF)) return position + chunk.indexOf(LF) + 1;
      position += chunk.length;
    }
    return this.size;
  }

  close(): void {
    this.fs.closeSync(this.descriptor);
  }
}

async function together<Result>(work: Promise<Result>): Promise<Result> {
  const [outcome] = await Promise.allSettled([work]);
  return world().together(() => {
    if (outcome.status === "rejected") throw outcome.reason;
    return outcome.value;
  });
}

/** The lines are cut into equal stretches of bytes, and each entry then goes to the owner of its row. */
async function readMatrixMarket(file: File): Promise<Rows> {
  const { rank, size } = world();
  const { rows, cols, count, values, symmetry, headerLines, bodyStart } = await together(readHeader(file));
  checkSize(rows, cols);
  const [from, to] = [rank, rank + 1].map((part) =>
    file.lineStart(bodyStart + Math.floor(((file.size - bodyStart) * part) / size)),
  );
  let lineCount = 0;
  for (const chunk of file.chunks(from, to)) for (let i = 0; i < chunk.length; i++) lineCount += +(chunk[i] === LF);
  const lines = new Lines(new ByteSource(file.chunks(from, to)));
  lines.number = headerLines + Layout.of(lineCount).firstRow;
  const entries = await together(readEntries(new Fields(lines), { rows, cols, indexed: true, values }));
  const found = Layout.of(entries.count).dimension;
  if (found !== count) throw new InputError(`the header gives ${count} entries, but the file has ${found}`);

  const { i, j, re } = entries;
  const hasSide = (sign: number): boolean =>
    world().any(i.subarray(0, entries.count).some((row, t) => Math.sign(row - j[t]) === sign));
  if (symmetry !== "general" && hasSide(1) && hasSide(-1))
    throw new InputError(
      `a ${symmetry} file must list one triangle, but this has entries in both: ritz convert sorts that out`,
    );
  return assemble(Layout.even(rows), Layout.even(cols), (add) => {
    for (let t = 0; t < entries.count; t++) {
      add(i[t], j[t], re[t]);
      if (symmetry !== "general" && i[t] !== j[t]) add(j[t], i[t], MIRROR_SIGNS[symmetry][0] * re[t]);
    }
  });
}

async function readHeader(file: File) {
  const head = file.read(0, Math.min(file.size, HEAD_BYTES));
  if (!/^\W{0,4}%MatrixMarket/i.test(new TextDecoder().decode(head.subarray(0, 32))) || !head.includes(LF))
    throw new InputError(FORMATS);
  const lines = new Lines(new ByteSource([head]));
  const { isArray, values, symmetry } = await readBanner(lines);
  if (isArray || values === 2) throw new InputError(FORMATS);
  const fields = new Fields(lines);
  if (!(await fields.next())) throw lines.fault("the file is cut short before the line with its size");
  fields.expect(3, "the size (rows, columns, entries)");
  const [rows, cols, count] = ["rows", "columns", "entries"].map((name, k) =>
    fields.integer(k, `the number of ${name}`),
  );
  if (symmetry !== "general" && rows !== cols)
    throw lines.fault(`a ${symmetry} matrix must be square, but this one is ${rows}×${cols}`);
  let bodyStart = 0;
  for (let line = 0; line < lines.number; line++) bodyStart = head.indexOf(LF, bodyStart) + 1 || head.length;
  return { rows, cols, count, values, symmetry, headerLines: lines.number, bodyStart };
}

/** The file's first object. It is stored by rows, so a rank reads just its own. */
function readPetsc(file: File, kind: string, indexBytes: 4 | 8): Rows {
  const integers = (first: number, count: number): ArrayLike<number> =>
    numbersOf(file.read(first * indexBytes, count * indexBytes), `i${indexBytes}`, false);
  const [, height, width, stored] = world().together(() => Array.from(integers(0, 4)));
  if (kind !== "matrix" || stored < 0) throw new InputError(FORMATS);
  checkSize(height, width);
  const [rows, cols] = [Layout.even(height), Layout.even(width)];
  const indptr = world().together(() => {
    const lengths = integers(4 + rows.firstRow, rows.rows);
    checkIndices("The row lengths", lengths, width + 1);
    const starts = new Int32Array(rows.rows + 1);
    for (let row = 0; row < rows.rows; row++) starts[row + 1] = starts[row] + lengths[row];
    return starts;
  });
  const entries = Layout.of(indptr[rows.rows]);
  if (entries.dimension !== stored)
    throw new InputError(`the row lengths add up to ${entries.dimension}, but the header says ${stored}`);
  const own = world().together(() => {
    const valuesStart = (4 + height + stored) * indexBytes;
    const end = valuesStart + 8 * stored;
    // Complex values take twice the room, so no other object starts where real ones would end.
    if (end < file.size && !petscObjectAt(file.read(end, Math.min(8, file.size - end)))) throw new InputError(FORMATS);
    const indices = integers(4 + height + entries.firstRow, entries.rows);
    checkIndices("The column indices", indices, width);
    const values = numbersOf(file.read(valuesStart + 8 * entries.firstRow, 8 * entries.rows), "f8", false);
    return canonicalize({
      rows: rows.rows,
      cols: width,
      indptr,
      indices: new Int32Array(indices),
      values: new Float64Array(values),
    });
  });
  return { rows, cols, own };
}
