// Storage for unstructured matrices.
//
// Within a window, rows are sorted by length and taken four at a time, so that one loop serves four rows and its trip
// count is predictable. Short rows are filled with zeros. A slice, in bytes:
//   0   the four rows' offsets in y
//   16  their diagonal entries
//   48  the slice's length, and at 52 whether its rows are consecutive
//   56  for each step: four offsets in x, then four values, unless all entries off the diagonal are equal, as in a graph
import { kernels } from "../runtime/kernels.js";
import { parallel } from "../runtime/pool.js";
import { type Scope, withScope } from "../runtime/scope.js";
import { paddedRows } from "../space/block.js";
import type { Csr } from "./csr.js";
import { everyPiece } from "./pieces.js";
import { chunksFor, type Storage } from "./storage.js";

const SLICE = 4;
const HEADER = 56;
/** Rows move only within a window, which keeps whatever locality their order has. */
const WINDOW = 512;
const PURPOSE = "The matrix";

/** Pointers to two lists as long as the padded rows: new position → old row, and back. */
export interface Renumbering {
  order: number;
  position: number;
}

/**
 * With a `renumbering`, the stored matrix has its rows and columns in about that order: the sorting is folded into it,
 * so that every slice's rows are consecutive, and `position` is filled in.
 */
export function storeBySortedRows(matrix: Csr, scale: number, scope: Scope, renumbering?: Renumbering): Storage {
  return withScope((temporary) => {
    const { sortWindow, layOutWindow, countUp, writeRows } = kernels();
    const [padded, isSquare] = [paddedRows(matrix.rows), matrix.rows === matrix.cols];
    const { order, position } = renumbering ?? { order: temporary.allocate(4 * padded, PURPOSE), position: 0 };
    const lengths = temporary.i32(padded, PURPOSE).fill(0, matrix.rows).byteOffset;
    const shared = scale * measureRows(matrix, lengths, temporary);
    const stride = shared === 0 ? 48 : 16;

    let steps = 0;
    for (let first = 0; first < padded; first += WINDOW) {
      const end = Math.min(padded, first + WINDOW);
      countUp(renumbering ? Math.max(first, matrix.rows) : first, end, order);
      steps += sortWindow(first, end, lengths, order);
    }
    const bytes = (HEADER * padded) / SLICE + stride * steps;
    const cost = 4 * padded + (4 + stride / 16) * steps;
    const memory = scope.allocate(bytes, PURPOSE);
    const windows = [memory];
    for (let first = 0; first < padded; first += WINDOW) {
      const [end, slice] = [Math.min(padded, first + WINDOW), windows[first / WINDOW]];
      windows.push(layOutWindow(first, end, lengths, order, position, stride, matrix.cols, slice) >>> 0);
    }
    let reach = 0;
    everyPiece(matrix, (...piece) => {
      reach = Math.max(reach, writeRows(...piece, scale, isSquare, lengths, position, stride));
    });

    const storeStarts = (isStart: (pointer: number, window: number) => boolean): [table: number, parts: number] => {
      const starts = windows.filter((pointer, window) => pointer === memory + bytes || isStart(pointer, window));
      return [scope.store(Int32Array.from(starts), PURPOSE), starts.length - 1];
    };
    const chunkOf = (pointer: number = -Infinity): number => Math.floor(((pointer - memory) * chunksFor(cost)) / bytes);
    const [table, chunks] = storeStarts((pointer, window) => chunkOf(pointer) > chunkOf(windows[window - 1]));
    const [tileTable, tiles] = storeStarts((_, window) => window % Math.ceil((reach || 1) / WINDOW) === 0);
    const description = scope.store(Float64Array.of(tileTable, shared, 0, 0), PURPOSE);
    return {
      name: "sorted rows",
      cost,
      bytes,
      tiling: { rows: matrix.rows, tiles, slope: 1, description },
      step: (threads, { product, current, previous }, x, own, z, y) =>
        parallel(threads, "sortedRowsChunk", chunks, table, shared, product, x, current, own, previous, z, y),
      interleavedStep: (threads, { product, current, previous }, x, z, y) =>
        parallel(threads, "interleavedRowsChunk", chunks, table, shared, product, x, current, previous, z, y),
    };
  });
}

/** Writes each row's number of entries off the diagonal. Returns the value that all those share, or zero. */
function measureRows(matrix: Csr, lengths: number, scope: Scope): number {
  const range = scope.f64(2, PURPOSE);
  range.set([Infinity, -Infinity]);
  const isSquare = matrix.rows === matrix.cols;
  everyPiece(matrix, (...piece) => kernels().measureRows(...piece, isSquare, lengths, range.byteOffset));
  return range[0] === range[1] ? range[0] : 0;
}
