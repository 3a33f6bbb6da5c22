import { ByteSource, hasMark } from "../io/bytes/byte-source.js";
import { doublesOf, numbersOf } from "../io/bytes/numbers.js";
import { entriesOf, NPY_MARK, readNpyHeader } from "../io/formats/npy.js";
import { petscObjectAt } from "../io/formats/petsc.js";
import { InputError } from "../runtime/errors.js";
import { describe } from "../runtime/options.js";
import { type File, readMarketEntries, readMarketHeader, together, withFile } from "./file.js";
import { Layout } from "./layout.js";
import { Lookup, lookUpOrigin } from "./lookup.js";
import { world } from "./world.js";

/** A dense real matrix in a file. */
interface Table {
  rows: number;
  cols: number;
  isByRows: boolean;
  /** A stretch of the numbers in the order stored. All ranks ask in step. */
  read(first: number, count: number): ArrayLike<number>;
}

/**
 * Reads the columns of an .npy file or a Matrix Market array, or a PETSc vector, each rank its own rows. `own` is the
 * number of those, or the `origin` of a partition.
 *
 * @example
 * const [b] = await readVectors("b.npy", A.localRows);
 */
export async function readVectors(path: string, own: number | Int32Array): Promise<Float64Array[]> {
  const vectors = await readVectorsIfSuited(path, own);
  if (vectors) return vectors;
  throw new InputError(
    `${path}: ranks read real vectors from .npy files, Matrix Market arrays or PETSc files that are not compressed: ritz convert writes .npy`,
  );
}

/** @internal Undefined for a file of any other kind. */
export function readVectorsIfSuited(path: string, own: number | Int32Array): Promise<Float64Array[] | undefined> {
  return withFile(path, async (file) => {
    const layout = Layout.of(
      world().together(() => {
        if (own instanceof Int32Array) return own.length;
        if (Number.isInteger(own) && own >= 0) return own;
        throw new InputError(`readVectors needs this rank's number of rows, or an origin, not ${describe(own)}`);
      }),
    );
    const table = await tableOf(file);
    if (!table) return undefined;
    const vectors = ownRows(table, layout);
    if (!(own instanceof Int32Array)) return vectors;
    const lookup = lookUpOrigin(layout, own);
    return vectors.map((vector) => lookup.fetch(vector));
  });
}

/** The vectors may also be the table's rows. */
function ownRows({ rows, cols, isByRows, read }: Table, layout: Layout): Float64Array[] {
  const { dimension, firstRow, rows: length } = layout;
  if (rows * cols === 0) throw new InputError("the file holds no vectors");
  if (rows !== dimension && cols !== dimension)
    throw new InputError(`it is ${rows}×${cols}, but the vectors must have ${dimension} entries`);
  const count = (rows * cols) / dimension;
  if (count === 1 || isByRows !== (rows === dimension))
    return Array.from({ length: count }, (_, j) => doublesOf(read(j * dimension + firstRow, length)));
  const interleaved = read(firstRow * count, length * count);
  return Array.from({ length: count }, (_, j) => new Float64Array(length).map((_, i) => interleaved[i * count + j]));
}

async function tableOf(file: File): Promise<Table | undefined> {
  const head = world().together(() => file.head());
  const petsc = petscObjectAt(head);
  if (petsc) return petsc.kind === "vector" ? petscTable(file, head, petsc.indexBytes) : undefined;
  return hasMark(head, NPY_MARK) ? npyTable(file, head) : marketTable(file, head);
}

function petscTable(file: File, head: Uint8Array, indexBytes: 4 | 8): Table | undefined {
  const rows = numbersOf(head.subarray(0, 2 * indexBytes), `i${indexBytes}`, false)[1];
  // Anything else is complex, or holds further objects.
  if (file.size !== 2 * indexBytes + 8 * rows) return undefined;
  const read: Table["read"] = (first, count) =>
    world().together(() => numbersOf(file.read(2 * indexBytes + 8 * first, 8 * count), "f8", false));
  return { rows, cols: 1, isByRows: false, read };
}

async function npyTable(file: File, head: Uint8Array): Promise<Table | undefined> {
  const source = new ByteSource([head]);
  const header = await together(readNpyHeader(source));
  const { shape, kind, itemBytes, fortranOrder } = header;
  if (!"biuf".includes(kind) || shape.length > 2) return undefined;
  const read: Table["read"] = (first, count) =>
    world().together(() =>
      entriesOf({ ...header, bytes: file.read(source.offset + itemBytes * first, itemBytes * count) }),
    );
  return { rows: shape[0] ?? 1, cols: shape[1] ?? 1, isByRows: !fortranOrder, read };
}

async function marketTable(file: File, head: Uint8Array): Promise<Table | undefined> {
  const header = await together(readMarketHeader(head));
  if (!header?.isArray || header.values !== 1 || header.symmetry !== "general") return undefined;
  const { entries, layout } = await readMarketEntries(file, header);
  const read: Table["read"] = (first, count) =>
    new Lookup(
      layout,
      new Float64Array(count).map((_, i) => first + i),
    ).fetch(entries.re);
  return { rows: header.rows, cols: header.cols, isByRows: false, read };
}
