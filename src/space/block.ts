import { arena } from "../runtime/arena.js";

/** Columns are padded with zeros to a multiple of this, and kernels may read this far beyond either end. */
export const PADDING = 8;

/**
 * Long vectors side by side in the arena: a view, which owns nothing.
 * The rows between one column's end and the next one's start hold zeros, so kernels need no edge cases.
 */
export class Block {
  readonly pointer: number;
  readonly rows: number;
  readonly cols: number;
  /** Doubles from one column's start to the next. */
  readonly ld: number;

  constructor(pointer: number, rows: number, cols: number, ld: number) {
    this.pointer = pointer;
    this.rows = rows;
    this.cols = cols;
    this.ld = ld;
  }

  /** Columns `from` up to, but not including, `to`. */
  slice(from: number, to: number = this.cols): Block {
    if (from < 0 || to < from || to > this.cols) throw new RangeError(`Columns ${from} to ${to} of ${this.cols}`);
    return new Block(this.columnPointer(from), this.rows, to - from, this.ld);
  }

  column(j: number): Block {
    return this.slice(j, j + 1);
  }

  columnPointer(j: number): number {
    return this.pointer + 8 * this.ld * j;
  }

  /** This process's entries of column j. For operators and front doors: a method never touches entries. */
  entries(j: number): Float64Array {
    return arena().f64(this.columnPointer(j), this.rows);
  }
}

export function paddedRows(rows: number): number {
  return Math.ceil(rows / PADDING) * PADDING;
}
