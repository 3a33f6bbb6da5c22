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
import type { Csr } from "./csr.js";
import { chunksFor, type Storage } from "./storage.js";

const SLICE = 4;
const HEADER = 7;
/** Rows move only within a window, which keeps whatever locality their order has. */
const WINDOW = 512;

export function storeBySortedRows(matrix: Csr, scale: number, scope: Scope): Storage {
  const { lengths, shared } = measureRows(matrix);
  const order = sortWindows(lengths);
  const stride = shared === 0 ? 6 : 2;
  let steps = 0;
  for (let first = 0; first < order.length; first += SLICE) steps += lengths[order[first]];
  const memory = scope.f64((HEADER * order.length) / SLICE + stride * steps, "The matrix");
  const words = arena().i32(memory.byteOffset, 2 * memory.length);

  const cost = 4 * order.length + (4 + stride / 2) * steps;
  const chunkLength = memory.length / chunksFor(cost);
  const starts = [memory.byteOffset];
  for (let first = 0, place = 0; first < order.length; first += SLICE) {
    if (first % WINDOW === 0 && place >= starts.length * chunkLength) starts.push(memory.byteOffset + 8 * place);
    const length = HEADER + stride * lengths[order[first]];
    words[2 * place + 12] = 8 * length;
    for (let lane = 0; lane < SLICE; lane++) {
      writeRow(matrix, scale, order[first + lane], memory, words, place, lane, stride, place + length);
    }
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
function measureRows({ rows, cols, indptr, indices, values }: Csr): { lengths: Int32Array; shared: number } {
  const lengths = new Int32Array(paddedRows(rows));
  let shared = Number.NaN;
  let largest = 0;
  for (let row = 0; row < rows; row++) {
    for (let p = indptr[row]; p < indptr[row + 1]; p++) {
      largest = Math.max(largest, Math.abs(values[p]));
      if (indices[p] === row && rows === cols) continue;
      lengths[row]++;
      shared = Number.isNaN(shared) || shared === values[p] ? values[p] : 0;
    }
  }
  // The kernel reads a zero as "no shared value", so one that scaling could flush to zero is not shared.
  return { lengths, shared: Math.abs(shared) > 1e-200 * largest ? shared : 0 };
}

/** The rows, window by window, longest first. */
function sortWindows(lengths: Int32Array): Int32Array {
  const order = new Int32Array(lengths.length);
  const keys = new Float64Array(WINDOW);
  for (let first = 0; first < lengths.length; first += WINDOW) {
    const count = Math.min(WINDOW, lengths.length - first);
    for (let i = 0; i < count; i++) keys[i] = (2 ** 31 - lengths[first + i]) * WINDOW + i;
    keys.subarray(0, count).sort();
    for (let i = 0; i < count; i++) order[first + i] = first + (keys[i] & (WINDOW - 1));
  }
  return order;
}

function writeRow(
  { rows, cols, indptr, indices, values }: Csr,
  scale: number,
  row: number,
  memory: Float64Array,
  words: Int32Array,
  slice: number,
  lane: number,
  stride: number,
  end: number,
): void {
  const hasValues = stride > 2;
  words[2 * slice + lane] = 8 * row;
  memory[slice + 2 + lane] = 0;
  let place = slice + HEADER;
  for (let p = indptr[Math.min(row, rows)]; row < rows && p < indptr[row + 1]; p++) {
    if (indices[p] === row && rows === cols) {
      memory[slice + 2 + lane] = scale * values[p];
      continue;
    }
    words[2 * place + lane] = 8 * indices[p];
    if (hasValues) memory[place + 2 + lane] = scale * values[p];
    place += stride;
  }
  for (; place < end; place += stride) {
    // The first entry past the end of x is always zero.
    words[2 * place + lane] = 8 * cols;
    if (hasValues) memory[place + 2 + lane] = 0;
  }
}
