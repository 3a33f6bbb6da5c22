// What a QR method may do with its matrix. The rows may lie on several processes, or pass through the arena in panels.
import { parallel } from "../../runtime/pool.js";
import { withScope } from "../../runtime/scope.js";
import type { Block } from "../../space/block.js";
import type { DenseMatrix } from "../../space/dense-matrix.js";
import type { Space } from "../../space/space.js";

/** One of the matrix's `parts` runs of rows. Its space serves for local work only. */
export interface Panel {
  space: Space;
  block: Block;
  part: number;
  firstRow: number;
}

export abstract class Tall {
  /** Has all the rows, and takes the global sums. */
  readonly space: Space;
  readonly cols: number;
  abstract readonly parts: number;
  private knownGram: DenseMatrix | undefined;

  constructor(space: Space, cols: number) {
    this.space = space;
    this.cols = cols;
  }

  /** Has `add` put each panel's share into `length` numbers, and returns them after one global sum. */
  reduce(length: number, add: (panel: Panel, total: Float64Array) => void): Float64Array {
    const total = new Float64Array(length);
    this.visit((panel) => add(panel, total));
    return this.space.sum(total);
  }

  /** The same, where `fill` has each chunk of a panel write its own share. */
  reduceChunks(length: number, fill: (panel: Panel, shares: number) => void): Float64Array {
    return this.reduce(length, (panel, total) => {
      const share = panel.space.addChunks(length, (shares) => fill(panel, shares));
      for (let i = 0; i < length; i++) total[i] += share[i];
    });
  }

  /** Has `change` overwrite each panel. That may wait until the rows are next read. */
  rewrite(change: (panel: Panel) => void): void {
    this.knownGram = undefined;
    this.schedule(change);
  }

  /** Has `work` overwrite all this process's rows at once. */
  rewriteWhole<Result>(work: (V: Block) => Result): Result {
    this.knownGram = undefined;
    return this.withWhole(work);
  }

  /** VᵀV, which must not be changed: it is kept until V is. */
  gram(): DenseMatrix {
    this.knownGram ??= { rows: this.cols, cols: this.cols, data: this.gramEntries() };
    return this.knownGram;
  }

  /** The length of each column. */
  lengths(): Float64Array {
    const { data } = this.gram();
    return Float64Array.from({ length: this.cols }, (_, j) => Math.sqrt(data[j + j * this.cols]));
  }

  /** V = V·R⁻¹, by substitution: an explicit inverse would lose backward accuracy. */
  divide(R: DenseMatrix): void {
    this.rewrite(({ space, block }) =>
      withScope((scope) => {
        const [threads, r] = [space.threadsFor(R.data.length), scope.store(R.data, "A triangle")];
        parallel(threads, "divideChunk", space.chunks, space.chunkSize, space.rows, space.ld, block.pointer, R.cols, r);
      }),
    );
  }

  protected gramEntries(): Float64Array {
    const n = this.cols;
    return this.reduceChunks(n * n, ({ space, block: { pointer: v } }, shares) => {
      const { chunks, chunkSize, padded, ld } = space;
      parallel(space.threadsFor(n * n), "gramChunk", chunks, chunkSize, padded, ld, v, n, v, n, shares, n * n);
    });
  }

  protected abstract visit(read: (panel: Panel) => void): void;
  protected abstract schedule(change: (panel: Panel) => void): void;
  protected abstract withWhole<Result>(work: (V: Block) => Result): Result;
}

/** A block in the arena: one panel for each process. */
export class ResidentTall extends Tall {
  readonly parts: number;
  private readonly panel: Panel;

  constructor(space: Space, block: Block) {
    super(space, block.cols);
    const { process = 0, processes = 1, firstRow = 0 } = space.distribution ?? {};
    this.parts = processes;
    this.panel = { space, block, part: process, firstRow };
  }

  protected visit(read: (panel: Panel) => void): void {
    read(this.panel);
  }

  protected schedule(change: (panel: Panel) => void): void {
    change(this.panel);
  }

  protected withWhole<Result>(work: (V: Block) => Result): Result {
    return work(this.panel.block);
  }
}
