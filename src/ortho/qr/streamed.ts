import { onHugePages, touchSoon } from "../../runtime/huge-pages.js";
import type { Run } from "../../runtime/run.js";
import { withScope } from "../../runtime/scope.js";
import type { Block } from "../../space/block.js";
import type { DenseMatrix } from "../../space/dense-matrix.js";
import { Space } from "../../space/space.js";
import { type Panel, Tall } from "./tall.js";

/** A panel of this many entries stays in the cache from its copy in to its copy out. */
const PANEL_ENTRIES = 1 << 19;

/**
 * The caller's matrix, which passes through the arena a panel at a time, so that only it and Q take much memory.
 * Changes wait for the next reading, and share its trip.
 */
export class StreamedTall extends Tall {
  readonly parts: number;
  private source: Float64Array;
  private readonly copy: Float64Array;
  private waiting: ((panel: Panel) => void)[] = [];

  constructor(run: Run, V: DenseMatrix) {
    super(new Space(run, V.rows), V.cols);
    this.source = V.data;
    this.copy = onHugePages(new Float64Array(V.data.length));
    // Getting fresh memory from the system can take longer than the arithmetic, so other cores start on it now.
    const share = Math.ceil(V.data.length / run.threads);
    for (let i = 0; i < run.threads && run.threads > 1; i++) touchSoon(this.copy.subarray(i * share, (i + 1) * share));
    this.parts = Math.max(1, Math.floor(V.rows / Math.max(PANEL_ENTRIES / V.cols, 8 * V.cols)));
  }

  /** The matrix as it now is, in memory of its own. */
  toMatrix(): DenseMatrix {
    if (this.waiting.length > 0) this.visit(() => {});
    if (this.source !== this.copy) this.copy.set(this.source);
    return { rows: this.space.rows, cols: this.cols, data: this.copy };
  }

  protected visit(read: (panel: Panel) => void): void {
    const { rows, run } = this.space;
    const changes = this.waiting.splice(0);
    for (let part = 0; part < this.parts; part++) {
      const [firstRow, end] = [part, part + 1].map((i) => Math.floor((i * rows) / this.parts));
      const space = new Space(run, end - firstRow);
      this.withRows(space, firstRow, changes.length > 0, (block) => {
        for (const step of [...changes, read]) step({ space, block, part, firstRow });
      });
    }
    if (changes.length > 0) this.source = this.copy;
  }

  protected schedule(change: (panel: Panel) => void): void {
    this.waiting.push(change);
  }

  protected withWhole<Result>(work: (V: Block) => Result): Result {
    if (this.waiting.length > 0) this.visit(() => {});
    const result = this.withRows(this.space, 0, true, work);
    this.source = this.copy;
    return result;
  }

  private withRows<Result>(space: Space, firstRow: number, isChanged: boolean, work: (V: Block) => Result): Result {
    const start = (j: number): number => firstRow + j * this.space.rows;
    return withScope((scope) => {
      const block = space.block(this.cols, scope);
      for (let j = 0; j < this.cols; j++) block.entries(j).set(this.source.subarray(start(j), start(j) + space.rows));
      const result = work(block);
      if (!isChanged) return result;
      for (let j = 0; j < this.cols; j++) this.copy.set(block.entries(j), start(j));
      return result;
    });
  }
}
