// Storage for unstructured matrices.
//
// Within a window, rows are sorted by length and taken four at a time, so that one loop serves four rows and its trip
// count is predictable. Short rows are filled with zeros. A slice, in bytes:
//   0   the four rows' offsets in y
//   16  their diagonal entries
//   48  the slice's length
//   56  for each step: four offsets in x, then four values, unless all entries off the diagonal are equal, as in a graph
import { arena } from "../runtime/arena.js";
import { parallel } from "../runtime/pool.js";
import type { Scope } from "../runtime/scope.js";
import { paddedRows } from "../space/block.js";
import { accumulate, type Csr } from "./csr.js";
import type { Renumbering } from "./locality.js";
import { chunksFor, type Storage } from "./storage.js";

const SLICE = 4;
const HEADER = 7;
/** Rows move only within a window, which keeps whatever locality their order has. */
const WINDOW = 512;
/** Rows shorter than this are sorted by counting. */
const LONG = 64;

/** With a `renumbering`, the stored matrix has its rows and columns in that order. */
export function storeBySortedRows(matrix: Csr, scale: number, scope: Scope, renumbering?: Renumbering): Storage {
  const { lengths, shared } = measureRows(matrix, renumbering?.position);
  const sorted = sortWindows(lengths);
  const stride = shared === 0 ? 6 : 2;
  let steps = 0;
  for (let first = 0; first < sorted.length; first += SLICE) steps += lengths[sorted[first]];
  const memory = scope.f64((HEADER * sorted.length) / SLICE + stride * steps, "The matrix");
  const words = arena().i32(memory.byteOffset, 2 * memory.length);
  const writeRow = rowWriter(matrix, scale, memory, words, stride, renumbering);

  const cost = 4 * sorted.length + (4 + stride / 2) * steps;
  const chunkLength = memory.length / chunksFor(cost);
  const starts = [memory.byteOffset];
  for (let first = 0, place = 0; first < sorted.length; first += SLICE) {
    if (first % WINDOW === 0 && place >= starts.length * chunkLength) starts.push(memory.byteOffset + 8 * place);
    const length = HEADER + stride * lengths[sorted[first]];
    words[2 * place + 12] = 8 * length;
    for (let lane = 0; lane < SLICE; lane++) writeRow(sorted[first + lane], place, lane, place + length);
    place += length;
  }
  const chunks = starts.length;
  const table = scope.store(Int32Array.of(...starts, memory.byteOffset + memory.byteLength), "The matrix");
  const value = scale * shared;

  return {
    name: "sorted rows",
    cost,
    bytes: memory.byteLength,
    step: (threads, { product, current, previous }, x, own, z, y) =>
      parallel(threads, "sortedRowsChunk", chunks, table, value, product, x, current, own, previous, z, y),
    interleavedStep: (threads, { product, current, previous }, x, z, y) =>
      parallel(threads, "interleavedRowsChunk", chunks, table, value, product, x, current, previous, z, y),
  };
}

/** Each padded row's entries off the diagonal, and the value that all those share, or zero. */
function measureRows(
  { rows, cols, indptr, indices, values }: Csr,
  position: Int32Array | undefined,
): { lengths: Int32Array; shared: number } {
  const lengths = new Int32Array(paddedRows(rows));
  let [least, most, largest] = [Infinity, -Infinity, 0];
  for (let row = 0; row < rows; row++) {
    let length = 0;
    for (let p = indptr[row]; p < indptr[row + 1]; p++) {
      const value = values[p];
      if (Math.abs(value) > largest) largest = Math.abs(value);
      if (indices[p] === row && rows === cols) continue;
      length++;
      if (value < least) least = value;
      if (value > most) most = value;
    }
    lengths[position ? position[row] : row] = length;
  }
  // The kernel reads a zero as "no shared value", so one that scaling could flush to zero is not shared.
  return { lengths, shared: least === most && Math.abs(most) > 1e-200 * largest ? most : 0 };
}

/** The rows, window by window, longest first. */
function sortWindows(lengths: Int32Array): Int32Array {
  const sorted = new Int32Array(lengths.length);
  const places = new Int32Array(LONG + 2);
  for (let first = 0; first < lengths.length; first += WINDOW) {
    const end = Math.min(first + WINDOW, lengths.length);
    places.fill(0);
    for (let row = first; row < end; row++) places[LONG - Math.min(LONG, lengths[row]) + 1]++;
    accumulate(places);
    for (let row = first; row < end; row++) sorted[first + places[LONG - Math.min(LONG, lengths[row])]++] = row;
    if (places[0] > 1) sorted.subarray(first, first + places[0]).sort((i, j) => lengths[j] - lengths[i] || i - j);
  }
  return sorted;
}

/** A function that writes a row into one lane of the slice from `slice` to `end`. */
function rowWriter(
  { rows, cols, indptr, indices, values }: Csr,
  scale: number,
  memory: Float64Array,
  words: Int32Array,
  stride: number,
  renumbering?: Renumbering,
): (row: number, slice: number, lane: number, end: number) => void {
  const hasValues = stride > 2;
  const [order, position] = [renumbering?.order, renumbering?.position];
  return (row, slice, lane, end) => {
    words[2 * slice + lane] = 8 * row;
    memory[slice + 2 + lane] = 0;
    let place = slice + HEADER;
    const source = row >= rows ? rows : order ? order[row] : row;
    for (let p = indptr[source], last = indptr[Math.min(rows, source + 1)]; p < last; p++) {
      if (indices[p] === source && rows === cols) {
        memory[slice + 2 + lane] = scale * values[p];
        continue;
      }
      words[2 * place + lane] = 8 * (position ? position[indices[p]] : indices[p]);
      if (hasValues) memory[place + 2 + lane] = scale * values[p];
      place += stride;
    }
    for (; place < end; place += stride) {
      // The first entry past the end of x is always zero.
      words[2 * place + lane] = 8 * cols;
      if (hasValues) memory[place + 2 + lane] = 0;
    }
  };
}
