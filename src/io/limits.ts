import { InputError } from "../runtime/errors.js";
import { MAX_DIMENSION } from "../sparse/validate.js";

/** Stored entries of a sparse matrix, or all entries of a dense one. */
const MAX_ENTRIES = 1_000_000_000;
export const MAX_LINE_BYTES: number = 2 ** 28;
/** What a compressed stream may grow to. */
export const MAX_UNPACKED_BYTES: number = 2 ** 36;
/** A piece that is held whole: an .npz file, or one array of a binary file. */
export const MAX_HELD_BYTES: number = 2 ** 32 - 1;
/** Ids that are words go through a `Map`, which holds no more. */
export const MAX_WORD_IDS: number = 2 ** 24 - 1;

/** Past this many rows or columns there must be entries to match, or one damaged size would cost gigabytes. */
const MAX_EMPTY_DIMENSION = 2 ** 24;
const MAX_ROWS_PER_ENTRY = 1000;

/** Why a matrix of the size that a header claims cannot be read, or undefined when it can. */
export function sizeFault(rows: number, cols: number, entries: number): string | undefined {
  if (![rows, cols, entries].every((size) => Number.isInteger(size) && size >= 0)) {
    return `${rows}×${cols} with ${entries} entries is not the size of a matrix`;
  }
  if (Math.max(rows, cols) > MAX_DIMENSION) {
    return `a ${rows}×${cols} matrix is too large: the limit is ${MAX_DIMENSION} rows or columns`;
  }
  if (Math.max(rows, cols) > Math.max(MAX_EMPTY_DIMENSION, MAX_ROWS_PER_ENTRY * entries)) {
    return `${rows}×${cols} is too large for ${entries} entries: past ${MAX_EMPTY_DIMENSION} rows or columns, the limit is ${MAX_ROWS_PER_ENTRY} to an entry`;
  }
  return entries > MAX_ENTRIES ? `a matrix of ${entries} entries is too large: the limit is ${MAX_ENTRIES}` : undefined;
}

export function checkEntryCount(entries: number): void {
  checkSize(0, 0, entries);
}

export function checkSize(rows: number, cols: number, entries: number): void {
  const fault = sizeFault(rows, cols, entries);
  if (fault) throw new InputError(fault);
}
