import { arena } from "../../runtime/arena.js";
import type { Blas } from "../../runtime/blas.js";
import { onHugePages } from "../../runtime/huge-pages.js";
import { kernelInstance, kernels } from "../../runtime/kernels.js";
import { parallel } from "../../runtime/pool.js";
import type { Run } from "../../runtime/run.js";
import { withScope } from "../../runtime/scope.js";
import type { Block } from "../../space/block.js";
import type { DenseMatrix } from "../../space/dense-matrix.js";
import { Space } from "../../space/space.js";
import { type Panel, Tall } from "./tall.js";

/** A panel of this many entries stays in the cache from its copy in to its copy out. */
const PANEL_ENTRIES = 1 << 19;
/** With more columns than this, copying is a small part of the work. */
const MOST_FUSED_COLUMNS = 256;
const MOST_FUSED_CHUNKS = 64;

/**
 * The caller's matrix, which passes through the arena a panel at a time, so that only it and Q take much memory.
 * Changes wait for the next reading, and share its trip.
 */
export class StreamedTall extends Tall {
  readonly parts: number;
  private source: Float64Array;
  private readonly copy: Float64Array;
  private waiting: ((panel: Panel) => void)[] = [];
  /** The triangle of the waiting change, when that is one division. */
  private divisor: DenseMatrix | undefined;

  constructor(run: Run, V: DenseMatrix) {
    super(new Space(run, V.rows), V.cols);
    this.source = V.data;
    this.copy = onHugePages(new Float64Array(V.data.length));
    this.parts = Math.max(1, Math.floor(V.rows / Math.max(PANEL_ENTRIES / V.cols, 8 * V.cols)));
  }

  /** The matrix as it now is, in memory of its own. */
  toMatrix(): DenseMatrix {
    if (this.waiting.length > 0) this.visit(() => {});
    if (this.source !== this.copy) this.copy.set(this.source);
    return { rows: this.space.rows, cols: this.cols, data: this.copy };
  }

  override divide(R: DenseMatrix): void {
    super.divide(R);
    if (this.waiting.length === 1) this.divisor = R;
  }

  protected override gramEntries(): Float64Array {
    const isFusible = this.parts > 1 && this.cols <= MOST_FUSED_COLUMNS && (this.waiting.length === 0 || this.divisor);
    // Addresses have no bounds checks, so an array that has been detached meanwhile must not get that far.
    const blas = isFusible && this.source.length === this.copy.length && kernelInstance().findBlas();
    return blas ? this.fusedGram(blas) : super.gramEntries();
  }

  /** The BLAS reaches outside the arena, so every thread can fetch its own rows, divide them and put them away. */
  private fusedGram(blas: Blas): Float64Array {
    const { cols: n, space, source, copy, divisor } = this;
    const chunks = Math.min(MOST_FUSED_CHUNKS, 2 * this.parts);
    const gram = withScope((scope) => {
      const shares = scope.f64(n * n * chunks, "A set of inner products");
      const r = divisor ? scope.store(divisor.data, "A triangle") : 0;
      const [base, from, to] = [arena().u8(0, 1), source, copy].map(blas.addressOf);
      parallel(space.run.threads, "streamChunk", chunks, chunks, space.rows, n, base, from, r, to, shares.byteOffset);
      kernels().addShares(shares.byteOffset, n * n, chunks);
      return shares.slice(0, n * n);
    });
    if (this.takeChanges().length > 0) this.source = copy;
    return space.sum(gram);
  }

  private takeChanges(): ((panel: Panel) => void)[] {
    this.divisor = undefined;
    return this.waiting.splice(0);
  }

  protected visit(read: (panel: Panel) => void): void {
    const { rows, run } = this.space;
    const changes = this.takeChanges();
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
    this.divisor = undefined;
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
