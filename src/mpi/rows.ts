// A rank's rows of a distributed matrix, and the ways to cut them up and to move them.
import { InputError } from "../runtime/errors.js";
import { onHugePages } from "../runtime/huge-pages.js";
import { type Csr, csrFromTriplets } from "../sparse/csr.js";
import type { Layout } from "./layout.js";
import { world } from "./world.js";

export interface Rows {
  /** With global column numbers. */
  readonly own: Csr;
  readonly rows: Layout;
  readonly cols: Layout;
}

/** The entries in other ranks' columns, for the `listed` rows that have any. Columns count along `ghosts`. */
export interface Coupling {
  listed: Int32Array;
  ghosts: Int32Array;
  entries: Csr;
}

/** What a 4 GiB array of doubles holds. */
const MOST_ENTRIES = 2 ** 29 - 1;

/** With the parts that `splitRows` gives. */
export interface Split extends Rows {
  readonly block: Csr;
  readonly coupling: Coupling;
}

export type AddEntry = (row: number, col: number, value: number) => void;

/** The block of a rank's own rows and columns, in local numbers, and the rest. */
export function splitRows({ own, cols }: Rows): { block: Csr; coupling: Coupling } {
  const count = own.indptr[own.rows];
  const block: Csr = {
    rows: own.rows,
    cols: cols.rows,
    indptr: new Int32Array(own.rows + 1),
    indices: onHugePages(new Int32Array(count)),
    values: onHugePages(new Float64Array(count)),
  };
  const mixed: number[] = [];
  // Short calls reach the optimizing compiler sooner than one long one.
  for (let row = 0; row < own.rows; row += 256)
    copyInside(own, block, cols.firstRow, row, Math.min(own.rows, row + 256), mixed);
  const kept = block.indptr[own.rows];
  return {
    block: { ...block, indices: block.indices.subarray(0, kept), values: block.values.subarray(0, kept) },
    coupling: couplingOf(own, cols, Int32Array.from(mixed), count - kept),
  };
}

function copyInside(
  { indptr, indices, values }: Csr,
  block: Csr,
  first: number,
  from: number,
  to: number,
  mixed: number[],
): void {
  const { cols, indptr: starts, indices: localIndices, values: localValues } = block;
  let kept = starts[from];
  for (let row = from; row < to; row++) {
    for (let p = indptr[row], end = indptr[row + 1]; p < end; p++) {
      const col = indices[p] - first;
      localIndices[kept] = col;
      localValues[kept] = values[p];
      kept += +(col >>> 0 < cols);
    }
    starts[row + 1] = kept;
    if (kept - starts[row] < indptr[row + 1] - indptr[row]) mixed.push(row);
  }
}

function couplingOf(own: Csr, cols: Layout, listed: Int32Array, count: number): Coupling {
  const [indptr, indices, values] = [new Int32Array(listed.length + 1), new Int32Array(count), new Float64Array(count)];
  for (let i = 0, q = 0; i < listed.length; indptr[++i] = q) {
    for (let p = own.indptr[listed[i]]; p < own.indptr[listed[i] + 1]; p++) {
      if (cols.has(own.indices[p])) continue;
      indices[q] = own.indices[p];
      values[q++] = own.values[p];
    }
  }
  const ghosts = distinct(indices);
  const entries = {
    rows: listed.length,
    cols: ghosts.length,
    indptr,
    indices: indices.map((col) => placeIn(ghosts, col)),
    values,
  };
  return { listed, ghosts, entries };
}

/** In ascending order. */
export function distinct(numbers: ArrayLike<number>): Int32Array {
  return new Int32Array(numbers).sort().filter((number, i, sorted) => i === 0 || number !== sorted[i - 1]);
}

/** How many of the ascending `list` are below `value`. */
export function placeIn(list: Int32Array, value: number): number {
  let low = 0;
  for (let high = list.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (list[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** One to one on 32-bit numbers. */
export function scramble(row: number): number {
  const mixed = Math.imul(row ^ (row >>> 16), 0x2c1b3c6d);
  return Math.imul(mixed ^ (mixed >>> 15), 0x297a2d39) >>> 0;
}

/** Calls `visit` with each entry. `firstRow` is added to its row. */
export function eachEntry({ rows, indptr, indices, values }: Csr, firstRow: number, visit: AddEntry): void {
  for (let row = 0; row < rows; row++) {
    for (let p = indptr[row]; p < indptr[row + 1]; p++) visit(firstRow + row, indices[p], values[p]);
  }
}

/** `count` is the most that any rank gets. */
export function checkCapacity(count: number): void {
  if (count > MOST_ENTRIES)
    throw new InputError(`One rank would get ${count} entries, but it takes ${MOST_ENTRIES} at most: use more ranks`);
}

/** Sends the entries that `list` names, twice alike, to the owners of their rows. Duplicates are summed. */
export function assemble(rows: Layout, cols: Layout, list: (add: AddEntry) => void): Rows {
  const lengths = new Float64Array(rows.processes);
  list((row) => {
    lengths[rows.ownerOf(row)] += 3;
  });
  checkCapacity(
    world()
      .sum(lengths.slice())
      .reduce((most, length) => Math.max(most, length / 3)),
  );
  const parcels = Array.from(lengths, (length) => new Float64Array(length));
  lengths.fill(0);
  list((row, col, value) => {
    const owner = rows.ownerOf(row);
    parcels[owner][lengths[owner]++] = row;
    parcels[owner][lengths[owner]++] = col;
    parcels[owner][lengths[owner]++] = value;
  });
  const received = world().exchange(parcels);
  const count = received.reduce((sum, parcel) => sum + parcel.length / 3, 0);
  const [i, j, values] = [new Int32Array(count), new Int32Array(count), new Float64Array(count)];
  let t = 0;
  for (const parcel of received) {
    for (let p = 0; p < parcel.length; p += 3, t++) {
      i[t] = parcel[p] - rows.firstRow;
      j[t] = parcel[p + 1];
      values[t] = parcel[p + 2];
    }
  }
  return { rows, cols, own: csrFromTriplets(rows.rows, cols.dimension, i, j, values) };
}
