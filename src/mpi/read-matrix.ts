// Each rank reads its own part of a file.
import { MIRROR_SIGNS } from "../io/assemble.js";
import { numbersOf } from "../io/bytes/numbers.js";
import { petscObjectAt } from "../io/formats/petsc.js";
import { InputError } from "../runtime/errors.js";
import { canonicalize } from "../sparse/csr.js";
import { checkIndices } from "../sparse/validate.js";
import { DistributedMatrix, type DistributedOptions } from "./distributed-matrix.js";
import { type File, readMarketEntries, readMarketHeader, together, withFile } from "./file.js";
import { checkSize, Layout } from "./layout.js";
import { assemble, checkCapacity, type Rows } from "./rows.js";
import { world } from "./world.js";

const FORMATS =
  "Ranks read real sparse matrices from Matrix Market or PETSc files that are not compressed: ritz convert writes .mtx";

/**
 * Reads a Matrix Market or PETSc file that all ranks can see, each of them a part.
 *
 * @example
 * const K = await readMatrix("stiffness.mtx");
 */
export async function readMatrix(path: string, options: DistributedOptions = {}): Promise<DistributedMatrix> {
  return withFile(path, async (file) => {
    const head = world().together(() => file.head());
    const start = petscObjectAt(head);
    const rows = start ? readPetsc(file, start.kind, start.indexBytes) : await readMatrixMarket(file, head);
    return DistributedMatrix.adopt(rows, options);
  });
}

/** Each entry goes from the rank that read it to the owner of its row. */
async function readMatrixMarket(file: File, head: Uint8Array): Promise<Rows> {
  const header = await together(readMarketHeader(head));
  if (!header || header.isArray || header.values === 2) throw new InputError(FORMATS);
  const { rows, cols, symmetry } = header;
  checkSize(rows, cols);
  const { entries } = await readMarketEntries(file, header);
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
    const starts = new Float64Array(rows.rows + 1);
    for (let row = 0; row < rows.rows; row++) starts[row + 1] = starts[row] + lengths[row];
    return starts;
  });
  const entries = Layout.of(indptr[rows.rows]);
  if (entries.dimension !== stored)
    throw new InputError(`the row lengths add up to ${entries.dimension}, but the header says ${stored}`);
  checkCapacity(entries.mostRows);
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
      indptr: new Int32Array(indptr),
      indices: new Int32Array(indices),
      values: new Float64Array(values),
    });
  });
  return { rows, cols, own };
}
