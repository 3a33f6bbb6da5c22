// Matrices made row by row, or from another's entries.
import { arena, formatBytes } from "../runtime/arena.js";
import { OutOfMemory } from "../runtime/errors.js";
import { onHugePages } from "../runtime/huge-pages.js";
import { kernels } from "../runtime/kernels.js";
import type { Scope } from "../runtime/scope.js";
import { withScope } from "../runtime/scope.js";
import { type Csr, canonicalize } from "./csr.js";
import { everyPiece } from "./pieces.js";
import { newEntries } from "./resident.js";

/** More entries than this would not fit in the arena. */
const MOST_ENTRIES = 2 ** 28;

/** Takes a matrix's entries row after row, when their number is not known ahead. The arrays change as they grow. */
export class RowWriter {
  readonly indptr: Int32Array;
  indices: Int32Array;
  values: Float64Array;
  count = 0;
  private rows = 0;
  private readonly home: Scope | undefined;

  /** With a `home`, the entries lie in the arena. */
  constructor(rows: number, expected: number, home?: Scope) {
    this.indptr = new Int32Array(rows + 1);
    this.home = home;
    [this.indices, this.values] = newEntries(Math.ceil(expected) + 16, home);
  }

  add(col: number, value: number): void {
    if (this.count === this.indices.length) this.reserve(1);
    this.indices[this.count] = col;
    this.values[this.count++] = value;
  }

  /** Makes room for `more` entries. */
  reserve(more: number): void {
    const { indices, values, count } = this;
    if (count + more <= indices.length) return;
    if (count + more > MOST_ENTRIES) {
      throw new OutOfMemory(`A sparse factor needs over ${formatBytes(12 * count)}, more than the arena holds`);
    }
    [this.indices, this.values] = newEntries(Math.min(MOST_ENTRIES, 2 * count + more), this.home);
    this.indices.set(indices.subarray(0, count));
    this.values.set(values.subarray(0, count));
    for (const old of [indices, values]) this.home?.free(old.byteOffset);
  }

  endRow(): void {
    this.indptr[++this.rows] = this.count;
  }

  /** Takes whole rows of these lengths from the start of the arrays. */
  addRows(lengths: Int32Array, indices: Int32Array, values: Float64Array): void {
    const { indptr, rows, count } = this;
    for (let i = 0; i < lengths.length; i++) indptr[rows + i + 1] = indptr[rows + i] + lengths[i];
    const added = indptr[rows + lengths.length] - count;
    this.reserve(added);
    // V8 copies out of shared memory byte by byte unless both sides are aligned to eight.
    for (let p = 0, own = this.indices; p < added; p++) own[count + p] = indices[p];
    this.values.set(values.subarray(0, added), count);
    this.rows += lengths.length;
    this.count += added;
  }

  /** The rows with their entries in the order given. */
  finish(cols: number): Csr {
    const { rows, indptr, count, home } = this;
    for (const part of home ? [this.indices, this.values] : [])
      arena().shrink(part.byteOffset, count * part.BYTES_PER_ELEMENT);
    return { rows, cols, indptr, indices: this.indices.subarray(0, count), values: this.values.subarray(0, count) };
  }
}

export function diagonalOf(matrix: Csr, scale: number = 1): Float64Array {
  const diagonal = onHugePages(new Float64Array(matrix.rows));
  everyPiece(matrix, (...piece) =>
    withScope((scope) => {
      const part = scope.f64(piece[1] - piece[0], "A diagonal");
      kernels().readDiagonal(...piece, scale, part.byteOffset);
      diagonal.set(part, piece[0]);
    }),
  );
  return diagonal;
}

/** Each row's largest magnitude, or one for a row of zeros. */
export function rowSizes({ rows, indptr, values }: Csr): Float64Array {
  const sizes = new Float64Array(rows);
  for (let row = 0; row < rows; row++) {
    let size = 0;
    for (let p = indptr[row]; p < indptr[row + 1]; p++) size = Math.max(size, Math.abs(values[p]));
    sizes[row] = size || 1;
  }
  return sizes;
}

/** diag(left)·matrix·diag(right), where a missing side is the identity. The pattern is shared, and `scaled` may be its own values. */
export function scaleEntries(
  matrix: Csr,
  left: Float64Array | undefined,
  right: Float64Array | undefined,
  scaled: Float64Array = onHugePages(new Float64Array(matrix.values.length)),
): Csr {
  const { rows, indptr, indices, values } = matrix;
  for (let row = 0; row < rows; row++) {
    const factor = left ? left[row] : 1;
    for (let p = indptr[row]; p < indptr[row + 1]; p++)
      scaled[p] = values[p] * (right ? factor * right[indices[p]] : factor);
  }
  return { ...matrix, values: scaled };
}

export function selectEntries(matrix: Csr, keeps: (row: number, col: number, value: number) => boolean): Csr {
  const { rows, cols, indptr, indices, values } = matrix;
  const writer = new RowWriter(rows, indices.length / 2);
  for (let row = 0; row < rows; row++) {
    for (let p = indptr[row]; p < indptr[row + 1]; p++)
      if (keeps(row, indices[p], values[p])) writer.add(indices[p], values[p]);
    writer.endRow();
  }
  return writer.finish(cols);
}

/** Rows `rowOrder` and columns `colOrder` of a matrix. */
export function pickEntries(matrix: Csr, rowOrder: Int32Array, colOrder: Int32Array): Csr {
  const { indptr, indices, values } = matrix;
  const placeOf = new Int32Array(matrix.cols).fill(-1);
  for (let j = 0; j < colOrder.length; j++) placeOf[colOrder[j]] = j;
  const writer = new RowWriter(rowOrder.length, indices.length);
  for (let i = 0; i < rowOrder.length; i++) {
    for (let p = indptr[rowOrder[i]], end = indptr[rowOrder[i] + 1]; p < end; p++) {
      if (placeOf[indices[p]] >= 0) writer.add(placeOf[indices[p]], values[p]);
    }
    writer.endRow();
  }
  return canonicalize(writer.finish(colOrder.length));
}
