// Incomplete LU, row by row. Saad, "ILUT: a dual threshold incomplete LU factorization", 1994.
import type { Steps } from "../runtime/driver.js";
import { type Csr, transpose } from "../sparse/csr.js";
import { RowWriter, rowSizes } from "../sparse/rows.js";
import { fromFactors, LEAST_PIVOT, ROWS_AT_ONCE, withShifts } from "./factored.js";
import { entriesAt, type Preconditioner, type PreconditionerSettings, type Site } from "./preconditioner.js";
import { SparseRow } from "./sparse-row.js";

/** Entries below `drop` times their row's size go, and of the rest each triangle keeps A's count plus `fill`. */
interface Thresholds {
  drop: number;
  fill: number;
}

/** Keeps the pattern of A. */
export function ilu0(site: Site): Steps<Preconditioner> {
  return incompleteLu(site, "ilu0", undefined);
}

export function ilut(site: Site, { drop = 1e-4, fill = 20 }: PreconditionerSettings): Steps<Preconditioner> {
  return incompleteLu(site, "ilut", { drop, fill });
}

function incompleteLu(outer: Site, name: string, thresholds: Thresholds | undefined): Steps<Preconditioner> {
  const matrix = entriesAt(outer);
  const sizes = rowSizes(matrix);
  return withShifts(outer, name, function* (site, shift) {
    const elimination = thresholds ? new ThresholdElimination(matrix, thresholds) : new PatternElimination(matrix);
    const { lower, pivots, upper } = elimination;
    for (let first = 0, count = thresholds ? 256 : ROWS_AT_ONCE; first < matrix.rows; first += count) {
      if (!elimination.factorRows(first, Math.min(matrix.rows, first + count), sizes, shift)) return undefined;
      yield;
    }
    const U = upper.finish(matrix.rows);
    // Dropping by rows breaks a symmetry that the symmetric methods need.
    return fromFactors(site, {
      lower: site.subject.symmetric() ? transpose(U) : lower.finish(matrix.rows),
      pivots,
      upper: U,
    });
  });
}

abstract class RowElimination {
  readonly lower: RowWriter;
  readonly upper: RowWriter;
  readonly pivots: Float64Array;
  protected readonly matrix: Csr;

  constructor(matrix: Csr) {
    const { rows, indices } = matrix;
    this.matrix = matrix;
    this.lower = new RowWriter(rows, indices.length / 2);
    this.upper = new RowWriter(rows, indices.length / 2);
    this.pivots = new Float64Array(rows);
  }

  /** False when a pivot fails. */
  factorRows(first: number, end: number, sizes: Float64Array, shift: number): boolean {
    const { pivots } = this;
    for (let row = first; row < end; row++) {
      this.factorRow(row, sizes[row], shift);
      if (!(Math.abs(pivots[row]) > LEAST_PIVOT * sizes[row] && Number.isFinite(pivots[row]))) return false;
    }
    return true;
  }

  /** The diagonal entry is moved away from zero by `shift` times the row's `size`. */
  abstract factorRow(row: number, size: number, shift: number): void;
}

class PatternElimination extends RowElimination {
  /** What lands outside the row's pattern is never read, so it needs neither a test nor clearing. */
  private readonly dense = new Float64Array(this.matrix.rows);

  factorRow(row: number, size: number, shift: number): void {
    const { matrix, dense, lower, upper, pivots } = this;
    const { indptr, indices, values } = matrix;
    dense[row] = 0;
    for (let p = indptr[row]; p < indptr[row + 1]; p++) dense[indices[p]] = values[p];
    dense[row] += (dense[row] < 0 ? -shift : shift) * size;
    for (let p = indptr[row]; p < indptr[row + 1]; p++) {
      const k = indices[p];
      if (k === row || dense[k] === 0) continue;
      (k < row ? lower : upper).add(k, dense[k]);
      if (k > row) continue;
      const multiplier = dense[k] / pivots[k];
      for (let q = upper.indptr[k], end = upper.indptr[k + 1]; q < end; q++)
        dense[upper.indices[q]] -= multiplier * upper.values[q];
    }
    pivots[row] = dense[row];
    lower.endRow();
    upper.endRow();
  }
}

class ThresholdElimination extends RowElimination {
  private readonly thresholds: Thresholds;
  private readonly work = new SparseRow(this.matrix.rows);
  private readonly waiting = new Heap(this.matrix.rows);

  constructor(matrix: Csr, thresholds: Thresholds) {
    super(matrix);
    this.thresholds = thresholds;
  }

  factorRow(row: number, size: number, shift: number): void {
    const { matrix, thresholds, work, waiting, upper, pivots } = this;
    const { dense } = work;
    const least = thresholds.drop * size;
    work.touch(row);
    for (let p = matrix.indptr[row]; p < matrix.indptr[row + 1]; p++) {
      work.add(matrix.indices[p], matrix.values[p]);
      if (matrix.indices[p] < row) waiting.push(matrix.indices[p]);
    }
    const [below, above] = [waiting.size, work.count - waiting.size - 1];
    dense[row] += (dense[row] < 0 ? -shift : shift) * size;

    while (waiting.size > 0) {
      const k = waiting.pop();
      if (Math.abs(dense[k]) <= least) continue;
      const multiplier = dense[k] / pivots[k];
      for (let p = upper.indptr[k], end = upper.indptr[k + 1]; p < end; p++) {
        const col = upper.indices[p];
        if (!work.has(col)) {
          work.touch(col);
          if (col < row) waiting.push(col);
        }
        dense[col] -= multiplier * upper.values[p];
      }
    }
    pivots[row] = dense[row];
    this.keepLargest(this.lower, 0, row, least, below);
    this.keepLargest(upper, row + 1, matrix.rows, least, above);
    work.clear();
  }

  private keepLargest(writer: RowWriter, from: number, to: number, least: number, original: number): void {
    const { dense, pattern, count } = this.work;
    const kept: number[] = [];
    for (let t = 0; t < count; t++) {
      if (pattern[t] >= from && pattern[t] < to && Math.abs(dense[pattern[t]]) > least) kept.push(pattern[t]);
    }
    const most = original + this.thresholds.fill;
    if (kept.length > most) kept.sort((i, j) => Math.abs(dense[j]) - Math.abs(dense[i])).length = most;
    for (const col of kept) writer.add(col, dense[col]);
    writer.endRow();
  }
}

/** A binary heap that gives up its smallest integer first. */
class Heap {
  size = 0;
  private readonly items: Int32Array;

  constructor(capacity: number) {
    this.items = new Int32Array(capacity);
  }

  push(item: number): void {
    const { items } = this;
    let place = this.size++;
    for (; place > 0 && items[(place - 1) >> 1] > item; place = (place - 1) >> 1)
      items[place] = items[(place - 1) >> 1];
    items[place] = item;
  }

  pop(): number {
    const { items } = this;
    const smallest = items[0];
    const item = items[--this.size];
    let place = 0;
    for (let child = 1; child < this.size; place = child, child = 2 * child + 1) {
      if (child + 1 < this.size && items[child + 1] < items[child]) child++;
      if (items[child] >= item) break;
      items[place] = items[child];
    }
    items[place] = item;
    return smallest;
  }
}
