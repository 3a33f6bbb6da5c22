// Left-looking supernodal incomplete Cholesky by value. Fialko and Karpilovskiy, "Block subspace projection
// preconditioned conjugate gradient method for structural modal analysis".
//
// A block column loses whole rows, so what is left of it stays dense. Rows are dropped before the diagonal block is
// factored, and not after as in the paper, for only then does adding them to the diagonal keep the matrix definite.
import { analyze } from "../factor/analysis.js";
import type { Steps } from "../runtime/driver.js";
import { OutOfMemory } from "../runtime/errors.js";
import type { Csr } from "../sparse/csr.js";
import { pickEntries, RowWriter, scaleEntries } from "../sparse/rows.js";
import { fromCholesky, LEAST_PIVOT, withShifts } from "./factored.js";
import { safeDiagonal } from "./jacobi.js";
import { entriesAt, type Preconditioner, type PreconditionerSettings, type Site } from "./preconditioner.js";

/** A wider block column keeps too many zeros for the sake of one entry in a row. */
const WIDEST = 8;
const BLOCKS_AT_ONCE = 64;

export function* ict(outer: Site, { drop = 1e-3, postDrop = 0 }: PreconditionerSettings): Steps<Preconditioner> {
  const { plan } = yield* analyze(outer.space.run, entriesAt(outer), "quick");
  if (!plan) throw new OutOfMemory("The supernodes of ict need more than the arena holds. Use ic0 or amg");
  const { rowOf: order, firstVariable } = plan.tree;
  const bounds = [0];
  for (const end of firstVariable)
    while (bounds[bounds.length - 1] < end) bounds.push(Math.min(end, bounds[bounds.length - 1] + WIDEST));
  const diagonal = safeDiagonal(outer);
  const roots = Float64Array.from(order, (row) => Math.sqrt(diagonal[row]));
  const scale = roots.map((root) => 1 / root);
  const matrix = scaleEntries(pickEntries(entriesAt(outer), order, order), scale, scale);

  return yield* withShifts(outer, "ict", function* (site, shift) {
    const factor = new BlockColumns(matrix, bounds, drop, shift);
    for (let block = 0; block + 1 < bounds.length; block++) {
      if (!factor.factorBlock(block)) return undefined;
      if (block % BLOCKS_AT_ONCE === 0) yield;
    }
    const { strict, pivots } = factor.columns(postDrop);
    return fromCholesky(
      site,
      scaleEntries(strict, undefined, roots),
      pivots.map((pivot, i) => pivot * roots[i]),
      order,
    );
  });
}

/** A finished block column: its rows, own ones first, and their entries row after row. */
interface Panel {
  rows: Int32Array;
  values: Float64Array;
  width: number;
  /** The first row that has not yet updated a later block. */
  cursor: number;
}

class BlockColumns {
  private readonly panels: Panel[] = [];
  /** For each block, the panels whose next row lies in it. */
  private readonly waiting: Panel[][];
  private readonly blockOf: Int32Array;
  /** What dropped entries and the shift add to each diagonal entry. */
  private readonly compensation: Float64Array;
  /** The current block: its rows in the order met, each row's place among them plus one, and its entries by place. */
  private readonly rows: Int32Array;
  private readonly placeOf: Int32Array;
  private readonly work: Float64Array;
  private count = 0;
  private readonly matrix: Csr;
  private readonly bounds: readonly number[];
  private readonly drop: number;

  constructor(matrix: Csr, bounds: readonly number[], drop: number, shift: number) {
    const n = matrix.rows;
    [this.matrix, this.bounds, this.drop] = [matrix, bounds, drop];
    this.waiting = bounds.map(() => []);
    [this.blockOf, this.rows, this.placeOf] = [new Int32Array(n), new Int32Array(n), new Int32Array(n)];
    for (let block = 0; block + 1 < bounds.length; block++) this.blockOf.fill(block, bounds[block], bounds[block + 1]);
    this.compensation = new Float64Array(n).fill(shift);
    this.work = new Float64Array(WIDEST * n);
  }

  /** False when a pivot fails. */
  factorBlock(block: number): boolean {
    const { matrix, work } = this;
    const [first, end] = [this.bounds[block], this.bounds[block + 1]];
    for (let row = first; row < end; row++) work[this.place(row) + row - first] = this.compensation[row];
    for (let col = first; col < end; col++) {
      for (let p = matrix.indptr[col]; p < matrix.indptr[col + 1]; p++) {
        if (matrix.indices[p] >= col) work[this.place(matrix.indices[p]) + col - first] += matrix.values[p];
      }
    }
    for (const panel of this.waiting[block].splice(0)) this.update(panel, first, end);
    const panel = this.dropRows(end - first);
    if (!eliminate(panel)) return false;
    this.panels.push(panel);
    this.wait(panel);
    return true;
  }

  /** The factor's transpose, without the rows of a panel that are shorter than `postDrop`. */
  columns(postDrop: number): { strict: Csr; pivots: Float64Array } {
    const n = this.matrix.rows;
    const [writer, pivots] = [new RowWriter(n, this.matrix.indices.length), new Float64Array(n)];
    for (const { rows, values, width } of this.panels) {
      const kept = rows.map((_, i) => Number(i < width || squaredLength(values, i * width, width) >= postDrop ** 2));
      for (let j = 0; j < width; j++) {
        pivots[rows[j]] = values[j * width + j];
        for (let i = j + 1; i < rows.length; i++)
          if (kept[i] && values[i * width + j] !== 0) writer.add(rows[i], values[i * width + j]);
        writer.endRow();
      }
    }
    return { strict: writer.finish(n), pivots };
  }

  /** Where a row's entries start in `work`. */
  private place(row: number): number {
    if (this.placeOf[row] === 0) {
      for (let j = 0; j < WIDEST; j++) this.work[WIDEST * this.count + j] = 0;
      this.rows[this.count] = row;
      this.placeOf[row] = ++this.count;
    }
    return WIDEST * (this.placeOf[row] - 1);
  }

  private update(panel: Panel, first: number, end: number): void {
    const { rows, values, width, cursor } = panel;
    const { work } = this;
    let past = cursor;
    while (past < rows.length && rows[past] < end) past++;
    for (let i = cursor; i < rows.length; i++) {
      const target = this.place(rows[i]) - first;
      for (let j = cursor; j < past && j <= i; j++) {
        let sum = 0;
        for (let t = 0; t < width; t++) sum += values[i * width + t] * values[j * width + t];
        work[target + rows[j]] -= sum;
      }
    }
    panel.cursor = past;
    this.wait(panel);
  }

  /** Gathers the block without its short rows, whose magnitudes go to the two diagonal entries that each one joined. */
  private dropRows(width: number): Panel {
    const { work, rows, placeOf, count } = this;
    let trace = 0;
    for (let j = 0; j < width; j++) trace += work[WIDEST * j + j];
    let kept = width;
    for (let i = width; i < count; i++) {
      const row = rows[i];
      if (squaredLength(work, WIDEST * i, width) >= this.drop ** 2 * trace) {
        rows[kept++] = row;
        continue;
      }
      for (let j = 0; j < width; j++) {
        work[WIDEST * j + j] += Math.abs(work[WIDEST * i + j]);
        this.compensation[row] += Math.abs(work[WIDEST * i + j]);
      }
      placeOf[row] = 0;
    }
    const panel = { rows: rows.slice(0, kept).sort(), values: new Float64Array(kept * width), width, cursor: width };
    for (let i = 0; i < kept; i++) {
      const source = WIDEST * (placeOf[panel.rows[i]] - 1);
      for (let j = 0; j < width; j++) panel.values[i * width + j] = work[source + j];
      placeOf[panel.rows[i]] = 0;
    }
    this.count = 0;
    return panel;
  }

  private wait(panel: Panel): void {
    if (panel.cursor < panel.rows.length) this.waiting[this.blockOf[panel.rows[panel.cursor]]].push(panel);
  }
}

/** Cholesky's method on a panel's own rows, and substitution on those below. */
function eliminate({ rows, values, width }: Panel): boolean {
  for (let i = 0; i < rows.length; i++) {
    for (let j = 0; j < width && j <= i; j++) {
      let sum = values[i * width + j];
      for (let t = 0; t < j; t++) sum -= values[i * width + t] * values[j * width + t];
      if (i === j && !(sum > LEAST_PIVOT)) return false;
      values[i * width + j] = i === j ? Math.sqrt(sum) : sum / values[j * width + j];
    }
  }
  return true;
}

function squaredLength(values: Float64Array, from: number, length: number): number {
  let sum = 0;
  for (let t = from; t < from + length; t++) sum += values[t] * values[t];
  return sum;
}
