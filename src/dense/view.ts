// The matrices that the dense routines work on, and their product.
import { arena } from "../runtime/arena.js";
import { kernels } from "../runtime/kernels.js";
import { parallel } from "../runtime/pool.js";
import { type Scope, withScope } from "../runtime/scope.js";
import { type DenseMatrix, zeros } from "../space/dense-matrix.js";

/** Below this many multiplications, a job is over before another core has seen it. */
const WORTH_SHARING = 400_000;
/** Tiles of a product this large keep the cost of packing small. */
const TILE = 256;

/** The memory and threads of one dense computation. */
export class Workspace {
  readonly scope: Scope;
  readonly threads: number;

  constructor(scope: Scope, threads: number) {
    this.scope = scope;
    this.threads = threads;
  }

  /** A matrix with undefined entries. */
  matrix(rows: number, cols: number): View {
    const data = this.scope.f64(rows * cols, `A dense ${rows}×${cols} matrix`);
    return new View(this, data, 0, rows, cols, Math.max(1, rows));
  }

  zeros(rows: number, cols: number): View {
    const result = this.matrix(rows, cols);
    result.data.fill(0);
    return result;
  }

  identity(rows: number, cols: number = rows): View {
    const result = this.zeros(rows, cols);
    for (let i = 0; i < Math.min(rows, cols); i++) result.set(i, i, 1);
    return result;
  }

  vector(length: number): Float64Array {
    return this.zeros(length, 1).data;
  }

  load(A: DenseMatrix, factor: number = 1): View {
    const result = this.matrix(A.rows, A.cols);
    result.data.set(A.data);
    return result.assign(result, factor);
  }

  copy(A: Operand): View {
    return this.matrix(A.rows, A.cols).assign(A);
  }

  /** A's columns in the given order. */
  gather(A: View, columns: ArrayLike<number>): View {
    const result = this.matrix(A.rows, columns.length);
    for (let j = 0; j < columns.length; j++) result.column(j).assign(A.column(columns[j]));
    return result;
  }

  product(A: Operand, B: Operand): View {
    return this.matrix(A.rows, B.cols).addProduct(1, A, B, 0);
  }

  /** Runs `work` with memory that lasts until it returns. */
  briefly<Result>(work: (space: Workspace) => Result): Result {
    return withWorkspace(this.threads, work);
  }

  threadsFor(multiplications: number): number {
    return multiplications < WORTH_SHARING ? 1 : this.threads;
  }
}

export function withWorkspace<Result>(threads: number, work: (space: Workspace) => Result): Result {
  return withScope((scope) => work(new Workspace(scope, threads)));
}

/** A view or its transpose, to be read. */
export interface Operand {
  readonly pointer: number;
  readonly rows: number;
  readonly cols: number;
  readonly ld: number;
  readonly transposed: boolean;
}

/** Part of a column-major matrix in the arena. It owns nothing. */
export class View implements Operand {
  readonly space: Workspace;
  /** The whole allocation, in which this part starts at `offset`. */
  readonly data: Float64Array;
  readonly offset: number;
  readonly pointer: number;
  readonly rows: number;
  readonly cols: number;
  readonly ld: number;
  readonly transposed: boolean = false;

  constructor(space: Workspace, data: Float64Array, offset: number, rows: number, cols: number, ld: number) {
    this.space = space;
    this.data = data;
    this.offset = offset;
    this.pointer = data.byteOffset + 8 * offset;
    this.rows = rows;
    this.cols = cols;
    this.ld = ld;
  }

  /** A view of memory that something else laid out, such as a block. */
  static over(space: Workspace, { pointer, rows, cols, ld }: Omit<Operand, "transposed">): View {
    return new View(space, arena().f64(pointer, cols && ld * (cols - 1) + rows), 0, rows, cols, ld);
  }

  get t(): Operand {
    return { pointer: this.pointer, rows: this.cols, cols: this.rows, ld: this.ld, transposed: true };
  }

  /** The part that starts at (`row`, `col`), by default all the way to the far corner. */
  part(row: number, col: number, rows: number = this.rows - row, cols: number = this.cols - col): View {
    return new View(this.space, this.data, this.offset + row + col * this.ld, rows, cols, this.ld);
  }

  /** Column j, from row `from` down. */
  column(j: number, from: number = 0): View {
    return this.part(from, j, this.rows - from, 1);
  }

  entries(j: number): Float64Array {
    const start = this.offset + j * this.ld;
    return this.data.subarray(start, start + this.rows);
  }

  at(i: number, j: number): number {
    return this.pointer + 8 * (i + j * this.ld);
  }

  get(i: number, j: number): number {
    return this.data[this.offset + i + j * this.ld];
  }

  set(i: number, j: number, value: number): void {
    this.data[this.offset + i + j * this.ld] = value;
  }

  /** this = factor·A */
  assign(A: Operand, factor: number = 1): this {
    const copy = A.transposed ? kernels().copyTransposed : kernels().copyMatrix;
    copy(this.rows, this.cols, factor, A.pointer, A.ld, this.pointer, this.ld);
    return this;
  }

  /** this = alpha·A·B + beta·this, where this overlaps neither. */
  addProduct(alpha: number, A: Operand, B: Operand, beta: number = 1): this {
    const { rows: m, cols: n, pointer: c, ld } = this;
    const k = A.cols;
    if (m === 0 || n === 0) return this;
    if (k === 0) return this.assign(this, beta);
    if (m * n * k < WORTH_SHARING) {
      kernels().gemm(A.transposed, B.transposed, m, n, k, alpha, A.pointer, A.ld, B.pointer, B.ld, beta, c, ld);
      return this;
    }
    const [height, width] = [share(m, m >= n), share(n, m < n)];
    const chunks = Math.ceil(m / height) * Math.ceil(n / width);
    const shape = [height, width, Number(A.transposed), Number(B.transposed), m, n, k] as const;
    parallel(this.space.threads, "gemmChunk", chunks, ...shape, alpha, A.pointer, A.ld, B.pointer, B.ld, beta, c, ld);
    return this;
  }

  swapColumns(i: number, j: number): void {
    const kept = this.entries(i).slice();
    this.entries(i).set(this.entries(j));
    this.entries(j).set(kept);
  }

  /** The length of column j, from row `from` down. */
  length(j: number, from: number = 0): number {
    return kernels().vectorLength(this.rows - from, this.at(from, j));
  }

  /** The Frobenius norm. */
  norm(): number {
    let sum = 0;
    for (let j = 0; j < this.cols; j++) sum += this.length(j) ** 2;
    return Math.sqrt(sum);
  }

  /** A copy of factor·this in ordinary memory. */
  toMatrix(factor: number = 1): DenseMatrix {
    const result = zeros(this.rows, this.cols);
    const { data } = result;
    for (let j = 0; j < this.cols; j++) data.set(this.entries(j), j * this.rows);
    if (factor !== 1) for (let i = 0; i < data.length; i++) data[i] *= factor;
    return result;
  }

  /** The same, with zeros more than `below` places under the diagonal. */
  toUpper(factor: number = 1, below: number = 0): DenseMatrix {
    const result = this.toMatrix(factor);
    for (let j = 0; j < this.cols; j++) result.data.fill(0, j * this.rows + j + below + 1, (j + 1) * this.rows);
    return result;
  }
}

/** The side of equal tiles along `length`. The longer side gets an even number of them, which shares out well. */
function share(length: number, isLonger: boolean): number {
  const tiles = isLonger ? 2 * Math.ceil(length / (2 * TILE)) : Math.ceil(length / (2 * TILE));
  return 12 * Math.ceil(length / (12 * tiles));
}
