import { EPSILON } from "../space/scaling.js";
import type { Csr } from "../sparse/csr.js";
import { RowWriter } from "../sparse/rows.js";

/** In an equilibrated matrix, a pivot below this is rounding. */
const ZERO_PIVOT = 16 * EPSILON;

/** The left-looking elimination of a matrix that is given by columns. */
export class ColumnElimination {
  /** The columns of L, whose indices are rows of the matrix. */
  readonly lower: RowWriter;
  /** The columns of U, whose indices are positions. */
  readonly upper: RowWriter;
  readonly pivots: Float64Array;
  /** The position at which each row was the pivot, or −1. */
  readonly positionOf: Int32Array;
  zeroPivots = 0;
  operations = 0;

  private readonly columns: Csr;
  private readonly threshold: number;
  private readonly dense: Float64Array;
  /** The search needs each column of L only up to here. */
  private readonly searchEnd: Int32Array;
  private readonly pruned: Uint8Array;
  private readonly seenAt: Int32Array;
  private readonly stack: Int32Array;
  private readonly resumeAt: Int32Array;
  /** From the front, the rows that may be the pivot. From `top` on, the earlier pivot rows in the order they apply. */
  private readonly reached: Int32Array;
  private candidates = 0;
  private top = 0;
  private firstUnused = 0;

  constructor(columns: Csr, threshold: number) {
    const n = columns.rows;
    [this.columns, this.threshold] = [columns, threshold];
    [this.lower, this.upper] = [0, 1].map(() => new RowWriter(n, 2 * columns.indices.length));
    [this.pivots, this.dense, this.pruned] = [new Float64Array(n), new Float64Array(n), new Uint8Array(n)];
    [this.positionOf, this.seenAt] = [0, 1].map(() => new Int32Array(n).fill(-1));
    [this.searchEnd, this.stack, this.resumeAt, this.reached] = [0, 1, 2, 3].map(() => new Int32Array(n));
  }

  factorColumn(position: number, col: number): void {
    const { columns, dense, reached, lower } = this;
    this.candidates = 0;
    this.top = columns.rows;
    for (let p = columns.indptr[col]; p < columns.indptr[col + 1]; p++) {
      dense[columns.indices[p]] = columns.values[p];
      if (this.seenAt[columns.indices[p]] !== position) this.search(columns.indices[p], position);
    }
    this.substitute();

    const pivotRow = this.choosePivot(col);
    let pivot = dense[pivotRow];
    if (Math.abs(pivot) < ZERO_PIVOT) {
      pivot = pivot < 0 ? -ZERO_PIVOT : ZERO_PIVOT;
      this.zeroPivots++;
    }
    for (let t = 0; t < this.candidates; t++) {
      if (reached[t] !== pivotRow) lower.add(reached[t], dense[reached[t]] / pivot);
      dense[reached[t]] = 0;
    }
    lower.endRow();
    this.pivots[position] = pivot;
    this.positionOf[pivotRow] = position;
    this.searchEnd[position] = lower.count;
    for (let t = this.top; t < columns.rows; t++) this.prune(this.positionOf[reached[t]], pivotRow);
  }

  /** A depth-first search through L for the rows that an entry in `start` fills. */
  private search(start: number, position: number): void {
    const { positionOf, seenAt, stack, resumeAt, searchEnd, reached } = this;
    const { indptr, indices } = this.lower;
    seenAt[start] = position;
    if (positionOf[start] < 0) {
      reached[this.candidates++] = start;
      return;
    }
    stack[0] = start;
    resumeAt[0] = indptr[positionOf[start]];
    for (let depth = 0; depth >= 0; ) {
      if (resumeAt[depth] === searchEnd[positionOf[stack[depth]]]) {
        reached[--this.top] = stack[depth--];
        continue;
      }
      const row = indices[resumeAt[depth]++];
      if (seenAt[row] === position) continue;
      seenAt[row] = position;
      if (positionOf[row] < 0) {
        reached[this.candidates++] = row;
      } else {
        stack[++depth] = row;
        resumeAt[depth] = indptr[positionOf[row]];
      }
    }
  }

  private substitute(): void {
    const { dense, reached, positionOf, upper } = this;
    const { indptr, indices, values } = this.lower;
    for (let t = this.top; t < reached.length; t++) {
      const k = positionOf[reached[t]];
      const entry = dense[reached[t]];
      dense[reached[t]] = 0;
      if (entry === 0) continue;
      upper.add(k, entry);
      for (let p = indptr[k], end = indptr[k + 1]; p < end; p++) dense[indices[p]] -= entry * values[p];
      this.operations += indptr[k + 1] - indptr[k] + 8;
    }
    upper.endRow();
  }

  private choosePivot(col: number): number {
    const { dense, reached, positionOf } = this;
    if (this.candidates === 0) {
      while (positionOf[this.firstUnused] >= 0) this.firstUnused++;
      return positionOf[col] < 0 ? col : this.firstUnused;
    }
    let best = reached[0];
    for (let t = 1; t < this.candidates; t++)
      if (Math.abs(dense[reached[t]]) > Math.abs(dense[best])) best = reached[t];
    return positionOf[col] < 0 && Math.abs(dense[col]) > this.threshold * Math.abs(dense[best]) ? col : best;
  }

  /** When column k of L holds the new pivot row, its rows that are not yet pivots can be reached through the new column. */
  private prune(k: number, pivotRow: number): void {
    if (this.pruned[k]) return;
    const { indptr, indices, values } = this.lower;
    let p = indptr[k];
    let end = indptr[k + 1];
    while (p < end && indices[p] !== pivotRow) p++;
    if (p === end) return;
    for (p = indptr[k]; p < end; ) {
      const row = indices[p];
      if (this.positionOf[row] >= 0) {
        p++;
        continue;
      }
      const value = values[p];
      indices[p] = indices[--end];
      values[p] = values[end];
      indices[end] = row;
      values[end] = value;
    }
    this.searchEnd[k] = end;
    this.pruned[k] = 1;
  }
}
