import { arena } from "../runtime/arena.js";
import { kernels } from "../runtime/kernels.js";
import { parallel } from "../runtime/pool.js";
import type { Peers, Run } from "../runtime/run.js";
import { type Scope, withScope } from "../runtime/scope.js";
import { Block, PADDING, paddedRows } from "./block.js";
import { type DenseMatrix, zeros } from "./dense-matrix.js";
import { largestMagnitude } from "./scaling.js";

/** How the rows of a space are spread over processes. */
export interface Distribution {
  /** Rows on all processes together. */
  dimension: number;
  /** Rows on this process, and on the one that has most. */
  rows: number;
  mostRows: number;
  /** The global number of this process's first row. */
  firstRow: number;
  /** This process's number, from 0, and how many there are. */
  process: number;
  processes: number;
  /** Replaces `values` by their sum over all processes. */
  sum(values: Float64Array): void;
  /** Replaces `values` likewise, and does `work` while the sum is on its way. */
  sumDuring(values: Float64Array, work: () => void): void;
  /** Does local `work`. If that throws on any process, it throws on all. */
  together<Result>(work: () => Result): Result;
  /** Begins a call that all processes make. */
  join(): Peers;
  /** TSQR's tree: gives R of all processes' triangles, and this one's rows of their Q. `factorStack` does so for a few. */
  joinTriangles?(
    triangle: DenseMatrix,
    factorStack: (triangles: DenseMatrix[]) => { R: DenseMatrix; factors: DenseMatrix[] },
  ): { R: DenseMatrix; factor: DenseMatrix };
}

/** One block, or several that count as their columns side by side. */
export type Blocks = Block | readonly Block[];

/** A multiple of a block: one factor for all its columns, or one for each. */
export type Term = readonly [factor: number | ArrayLike<number>, block: Block];

const SMALLEST_CHUNK = 2048;
const LARGEST_CHUNK = 8192;
/** Below this many entries, an operation is over before another core has seen it. */
const ENTRIES_WORTH_SHARING = 20_000;

/**
 * The vectors of one length, and all that a method may do with them.
 * Threads, the BLAS and other processes stay behind these calls, and every global sum goes through `sum`.
 */
export class Space {
  readonly run: Run;
  /** Rows on this process. */
  readonly rows: number;
  /** Rows on all processes. */
  readonly dimension: number;
  /** The most rows on any process. Choices rest on this and never on `rows`, so that all processes choose alike. */
  readonly share: number;
  /** The doubles that a vector takes there. */
  readonly footprint: number;
  readonly padded: number;
  readonly ld: number;
  readonly chunkSize: number;
  readonly chunks: number;
  readonly distribution: Distribution | undefined;

  constructor(run: Run, rows: number, distribution?: Distribution) {
    this.run = run;
    this.rows = rows;
    this.dimension = distribution?.dimension ?? rows;
    this.distribution = distribution;
    this.share = distribution?.mostRows ?? rows;
    this.footprint = paddedRows(this.share) + PADDING;
    this.padded = paddedRows(rows);
    this.ld = this.padded + PADDING;
    // Equal chunks, and an even number of them, share out well. The rows alone decide, so sums keep their order.
    const pairs = rows < 2 * SMALLEST_CHUNK ? 0.5 : Math.ceil(rows / (2 * LARGEST_CHUNK));
    this.chunkSize = Math.max(PADDING, paddedRows(Math.ceil(rows / (2 * pairs))));
    this.chunks = Math.max(1, Math.ceil(this.padded / this.chunkSize));
  }

  /** New columns with undefined entries, which last as long as `scope`. */
  block(cols: number, scope: Scope = this.run.scope): Block {
    return this.reserve(cols, scope)(cols);
  }

  /** Room for `capacity` columns, as a function that gives the first so many. The rest cost no physical memory. */
  reserve(capacity: number, scope: Scope): (cols: number) => Block {
    const { rows, ld } = this;
    const memory = scope.f64(PADDING + ld * capacity, `A block of ${capacity} vectors of length ${rows}`);
    const whole = new Block(memory.byteOffset + 8 * PADDING, rows, capacity, ld);
    let ready = 0;
    memory.fill(0, 0, PADDING);
    return (cols) => {
      if (ready < cols) {
        // Often the first write to fresh memory, which is dear enough to share among the threads.
        parallel(this.threadsFor(1), "padChunk", cols - ready, whole.columnPointer(ready), rows, ld);
        ready = cols;
      }
      return whole.slice(0, cols);
    };
  }

  /** The one place where a global sum happens. */
  sum(values: Float64Array): Float64Array {
    this.run.reductions++;
    this.distribution?.sum(values);
    return values;
  }

  /** Every process's `value`, in their order. One process needs no sum for it. */
  fromEach(value: number): Float64Array {
    if (!this.distribution) return Float64Array.of(value);
    const values = new Float64Array(this.distribution.processes);
    values[this.distribution.process] = value;
    return this.sum(values);
  }

  /** The largest magnitude among the `values` of all processes. */
  largest(values: ArrayLike<number>): number {
    return largestMagnitude(this.fromEach(largestMagnitude(values)));
  }

  /** Xᵀ·Y, in one global sum. */
  gram(X: Blocks, Y: Block): DenseMatrix {
    const parts = listOf(X);
    const product = zeros(columnsOf(parts), Y.cols);
    if (product.data.length === 0) return product;
    let offset = 0;
    for (const { pointer, cols } of parts) {
      const local = this.addChunks(cols * Y.cols, (shares, stride) => {
        const { chunks, chunkSize, padded, ld } = this;
        const threads = this.threadsFor(cols * Y.cols);
        parallel(threads, "gramChunk", chunks, chunkSize, padded, ld, pointer, cols, Y.pointer, Y.cols, shares, stride);
      });
      for (let j = 0; j < Y.cols; j++)
        product.data.set(local.subarray(j * cols, (j + 1) * cols), offset + j * product.rows);
      offset += cols;
    }
    this.sum(product.data);
    return product;
  }

  /** The inner products of matching columns, pair after pair, in one global sum. */
  dots(...pairs: readonly (readonly [Block, Block])[]): Float64Array {
    return this.sum(this.localDots(pairs));
  }

  /** The same, with the sum's latency hidden behind `work`. */
  dotsDuring(work: () => void, ...pairs: readonly (readonly [Block, Block])[]): Float64Array {
    const values = this.localDots(pairs);
    this.run.reductions++;
    if (this.distribution) this.distribution.sumDuring(values, work);
    else work();
    return values;
  }

  private localDots(pairs: readonly (readonly [Block, Block])[]): Float64Array {
    const { chunks, chunkSize, padded, ld } = this;
    return this.addChunks(columnsOf(pairs.map(([X]) => X)), (shares, stride) => {
      for (const [X, Y] of pairs) {
        const threads = this.threadsFor(X.cols);
        parallel(threads, "dotsChunk", chunks, chunkSize, padded, ld, X.pointer, Y.pointer, X.cols, shares, stride);
        shares += 8 * X.cols;
      }
    });
  }

  /** The length of each column, in one global sum. */
  norms(X: Block): Float64Array {
    return this.dots([X, X]).map(Math.sqrt);
  }

  /** Y = alpha·X·C + beta·Y, where Y does not overlap X. Rows of C beyond X's columns are ignored. */
  update(Y: Block, X: Blocks, C: DenseMatrix, alpha: number, beta: number): void {
    const { chunks, chunkSize, padded, ld } = this;
    const parts = listOf(X);
    if (parts.length === 0 && beta !== 1) this.combine(Y, [beta, Y]);
    withScope((scope) => {
      let c = scope.store(C.data, "A small matrix");
      parts.forEach(({ pointer, cols }, part) => {
        const [threads, kept] = [this.threadsFor(cols * Y.cols), part === 0 ? beta : 1];
        parallel(
          threads,
          "multiplyChunk",
          chunks,
          chunkSize,
          padded,
          ld,
          alpha,
          pointer,
          cols,
          c,
          C.rows,
          kept,
          Y.pointer,
          Y.cols,
        );
        c += 8 * cols;
      });
    });
  }

  /** Y = X·C, where Y may overlap X. By default X's leading columns are overwritten. */
  transform(X: Block, C: DenseMatrix, Y: Block = X.slice(0, C.cols)): void {
    if (Y.cols === 0) return;
    const { chunks, chunkSize, padded, ld } = this;
    withScope((scope) => {
      const [threads, c] = [this.threadsFor(X.cols * Y.cols), scope.store(C.data, "A small matrix")];
      parallel(threads, "transformChunk", chunks, chunkSize, padded, ld, X.pointer, X.cols, c, Y.pointer, Y.cols);
    });
  }

  /** Y = the sum of up to three terms, in one pass. Y may be among them. A term with a zero factor is not read. */
  combine(Y: Block, first: Term, second?: Term, third?: Term): void {
    const { chunks, chunkSize, padded } = this;
    for (let j = 0; j < Y.cols; j++) {
      const [a, b, c] = [factorOf(first, j), factorOf(second, j), factorOf(third, j)];
      const z = (third ?? first)[1].columnPointer(j);
      const y = b !== 0 ? (second as Term)[1].columnPointer(j) : z;
      const x = a !== 0 ? first[1].columnPointer(j) : y;
      parallel(this.threadsFor(1), "combineChunk", chunks, chunkSize, padded, Y.columnPointer(j), a, x, b, y, c, z);
    }
  }

  /** Y = X. They may overlap when Y starts no later than X. */
  copy(Y: Block, X: Block): void {
    this.combine(Y, [1, X]);
  }

  clear(Y: Block): void {
    this.combine(Y, [0, Y]);
  }

  /** Y = diag(d)·X for one column d. */
  scaleRows(Y: Block, d: Block, X: Block): void {
    const { chunks, chunkSize, padded } = this;
    for (let j = 0; j < Y.cols; j++) {
      parallel(
        this.threadsFor(1),
        "entrywiseChunk",
        chunks,
        chunkSize,
        padded,
        Y.columnPointer(j),
        d.pointer,
        X.columnPointer(j),
      );
    }
  }

  /** Fills X with fresh independent entries, uniform in (−1, 1). */
  randomize(X: Block): void {
    const { chunks, chunkSize, rows } = this;
    const firstRow = this.distribution?.firstRow ?? 0;
    for (let j = 0; j < X.cols; j++) {
      parallel(
        this.threadsFor(1),
        "randomChunk",
        chunks,
        chunkSize,
        rows,
        X.columnPointer(j),
        firstRow,
        ...this.run.nextStream(),
      );
    }
  }

  /** The threads worth using for an operation that touches this many vectors. */
  threadsFor(vectors: number): number {
    return vectors * this.rows < ENTRIES_WORTH_SHARING ? 1 : this.run.threads;
  }

  /** Has `fill` write `length` numbers for each chunk, and returns their sum in chunk order, on this process only. */
  addChunks(length: number, fill: (shares: number, stride: number) => void): Float64Array {
    const shares = arena().allocate(8 * length * this.chunks, "A set of inner products");
    try {
      fill(shares, length);
      kernels().addShares(shares, length, this.chunks);
      return arena().f64(shares, length).slice();
    } finally {
      arena().free(shares);
    }
  }
}

/** The blocks that have columns. */
export function listOf(blocks: Blocks): Block[] {
  return (blocks instanceof Block ? [blocks] : blocks).filter((block) => block.cols > 0);
}

export function columnsOf(blocks: Blocks): number {
  return listOf(blocks).reduce((total, block) => total + block.cols, 0);
}

function factorOf(term: Term | undefined, column: number): number {
  if (!term) return 0;
  return typeof term[0] === "number" ? term[0] : term[0][column];
}
