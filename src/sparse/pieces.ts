// Kernels read only the arena, and a caller's matrix lies outside it. It passes through a piece at a time, which stays
// in the cache, takes no fresh memory, and makes the many short calls between which V8 optimizes a kernel.
import { withScope } from "../runtime/scope.js";
import type { Csr } from "./csr.js";

/** The rows from `first` up to `end`, and pointers at which the matrix's own indices find their part of each array. */
export type Piece = [first: number, end: number, indptr: number, indices: number, values: number];

/** A piece holds whole groups of this many rows. */
const GROUP = 8;
const MOST_ROWS = 8192;
const MOST_ENTRIES = 24_000;
const PURPOSE = "A piece of the matrix";

/** Visits the pieces in order, until `visit` returns false. Returns whether it never did. */
export function everyPiece({ rows, indptr, indices, values }: Csr, visit: (...piece: Piece) => unknown): boolean {
  for (let first = 0, end = 0; first < rows; first = end) {
    end = Math.min(rows, first + MOST_ROWS);
    while (end - first > GROUP && indptr[end] - indptr[first] > MOST_ENTRIES) {
      end = first + GROUP * Math.ceil((end - first) / (2 * GROUP));
    }
    // V8 copies into shared memory byte by byte unless both sides are aligned to eight.
    const start = indptr[first] & ~1;
    const goesOn = withScope((scope) =>
      visit(
        first,
        end,
        scope.store(indptr.subarray(first, end + 1), PURPOSE) - 4 * first,
        scope.store(indices.subarray(start, indptr[end]), PURPOSE) - 4 * start,
        scope.store(values.subarray(start, indptr[end]), PURPOSE) - 8 * start,
      ),
    );
    if (goesOn === false) return false;
  }
  return true;
}
