// Threshold incomplete L·D·Lᵀ with D = ±1, in Crout's order. The preconditioner is (L·Lᵀ)⁻¹, which is definite and leaves
// eigenvalues near ±1. Liang and Ye, "Deflation by restriction for the inverse-free preconditioned Krylov subspace
// method".
import type { Steps } from "../runtime/driver.js";
import { productOf } from "../space/transposable.js";
import type { Csr } from "../sparse/csr.js";
import { equilibrate } from "../sparse/equilibrate.js";
import { RowWriter, scaleEntries } from "../sparse/rows.js";
import { fromCholesky, withShifts } from "./factored.js";
import { entriesAt, type Preconditioner, type PreconditionerSettings, type Site } from "./preconditioner.js";
import { SparseRow } from "./sparse-row.js";
import { largestStretch } from "./spectrum.js";

/** Nothing is exchanged, so small pivots magnify what is dropped. That shows as an eigenvalue of L⁻¹·A·L⁻ᵀ beyond this. */
const MOST_STRETCH = 20;
const LARGEST_PIVOT = 1e10;
const COLUMNS_AT_ONCE = 256;

export function ildlt(outer: Site, { drop = 1e-2 }: PreconditionerSettings): Steps<Preconditioner> {
  const { left: scale } = equilibrate(entriesAt(outer));
  const matrix = scaleEntries(entriesAt(outer), scale, scale);
  return withShifts(outer, "ildlt", function* (site, shift) {
    const crout = new Crout(matrix, drop, shift);
    for (let col = 0; col < matrix.rows; col++) {
      if (!crout.factorColumn(col)) return undefined;
      if (col % COLUMNS_AT_ONCE === 0) yield;
    }
    const strict = scaleEntries(
      crout.columns.finish(matrix.rows),
      undefined,
      scale.map((factor) => 1 / factor),
    );
    const M = fromCholesky(
      site,
      strict,
      crout.roots.map((root, i) => root / scale[i]),
    );
    const { left, right } = M.split();
    return largestStretch(productOf(left, site.subject.operator, right), 4) < MOST_STRETCH ? M : undefined;
  });
}

class Crout {
  readonly columns: RowWriter;
  readonly roots: Float64Array;
  private readonly signs: Int8Array;
  /** Each finished column waits in the list of the next row that it reaches, with `cursor` at that entry. */
  private readonly firstIn: Int32Array;
  private readonly next: Int32Array;
  private readonly cursor: Int32Array;
  private readonly work: SparseRow;
  private readonly matrix: Csr;
  private readonly drop: number;
  private readonly shift: number;

  constructor(matrix: Csr, drop: number, shift: number) {
    const { rows } = matrix;
    [this.matrix, this.drop, this.shift] = [matrix, drop, shift];
    this.columns = new RowWriter(rows, matrix.indices.length);
    this.roots = new Float64Array(rows);
    this.signs = new Int8Array(rows);
    [this.firstIn, this.next, this.cursor] = [
      new Int32Array(rows).fill(-1),
      new Int32Array(rows),
      new Int32Array(rows),
    ];
    this.work = new SparseRow(rows);
  }

  /** False when the factor has grown beyond use. */
  factorColumn(col: number): boolean {
    const { matrix, columns, work, cursor, firstIn } = this;
    work.add(col, this.shift);
    for (let p = matrix.indptr[col]; p < matrix.indptr[col + 1]; p++) {
      if (matrix.indices[p] >= col) work.add(matrix.indices[p], matrix.values[p]);
    }
    for (let k = firstIn[col]; k >= 0; k = firstIn[col]) {
      firstIn[col] = this.next[k];
      const factor = -this.signs[k] * columns.values[cursor[k]];
      for (let p = cursor[k], end = columns.indptr[k + 1]; p < end; p++)
        work.add(columns.indices[p], factor * columns.values[p]);
      this.wait(k, cursor[k] + 1);
    }

    const sign = work.dense[col] < 0 ? -1 : 1;
    const pivot = Math.max(Math.abs(work.dense[col]), this.drop, 1e-12);
    [this.signs[col], this.roots[col]] = [sign, Math.sqrt(pivot)];
    for (const row of work.sorted()) {
      const entry = (sign * work.dense[row]) / this.roots[col];
      if (row > col && Math.abs(entry) > this.drop) columns.add(row, entry);
    }
    columns.endRow();
    this.wait(col, columns.indptr[col]);
    work.clear();
    return pivot < LARGEST_PIVOT;
  }

  private wait(col: number, place: number): void {
    if (place === this.columns.indptr[col + 1]) return;
    const row = this.columns.indices[place];
    this.cursor[col] = place;
    this.next[col] = this.firstIn[row];
    this.firstIn[row] = col;
  }
}
