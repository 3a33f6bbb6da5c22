import { applyShifts } from "../dense/implicit-shifts.js";
import {
  addInto,
  columnNorm,
  divideByUpper,
  identity,
  multiply,
  range,
  selectColumns,
  submatrix,
} from "../dense/small.js";
import { type Eigensystem, symmetricEigen } from "../dense/symmetric-eigen.js";
import { type Geometry, orthonormalize, project } from "../ortho/orthonormalize.js";
import type { QrMethod } from "../ortho/qr/table.js";
import type { Scope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import { type DenseMatrix, zeros } from "../space/dense-matrix.js";
import { applyStep, type Operator } from "../space/operator.js";
import { columnsOf } from "../space/space.js";

/** The polynomials of one expansion: each block is (B − shift)/scale times the one before. */
export interface NewtonBasis {
  shifts: readonly number[];
  scale: number;
}

/** Ritz values in ascending order, with the norm of each pair's residual. */
export interface RitzPairs extends Eigensystem {
  residuals: Float64Array;
}

export interface LanczosSetup {
  geometry: Geometry;
  /** Self-adjoint in the geometry's inner product. */
  operator: Operator;
  /** The orthonormal vectors that the basis stays clear of. They may grow in number at a restart. */
  locked: () => Block[];
  /** Fills a column with a fresh direction. */
  sample: (column: Block) => void;
  /** Orthogonalizes new vectors only against their neighbours and the locked ones. The rest is up to the caller. */
  isLocal?: boolean;
  orthogonalization?: QrMethod | undefined;
}

const ONE_STEP: NewtonBasis = { shifts: [0], scale: 1 };
/** Rounding errors grow by the inverse of a basis vector's new share, so a block is cut short below this one. */
const LEAST_NEW_SHARE = 1e-3;

/**
 * B·V = V·H + pending·coupling, for an orthonormal basis V and a block of pending vectors orthogonal to it.
 * H is symmetric: banded, but for an arrowhead after a restart.
 */
export class LanczosFactorization {
  /** Columns of V. */
  size = 0;
  /** Columns of the pending block: the block size, or fewer as the space runs out. */
  width: number;
  private readonly setup: LanczosSetup;
  private readonly columns: (count: number) => Block;
  private readonly H: DenseMatrix;
  /** The first column of V that the pending block is coupled to. */
  private coupledFrom = 0;
  /** The Ritz vectors kept at the last restart. */
  kept = 0;

  /** V can hold `capacity` columns. The pending block starts as `start`. */
  constructor(setup: LanczosSetup, start: Block, capacity: number, scope: Scope) {
    const { geometry, locked, sample } = setup;
    this.setup = setup;
    this.width = start.cols;
    this.columns = geometry.space.reserve(capacity + start.cols, scope);
    this.H = zeros(capacity + start.cols, capacity + start.cols);
    geometry.space.copy(this.pending, start);
    orthonormalize(geometry, locked(), this.pending, { replace: sample });
  }

  /** Directions of the space that neither V, the pending block nor the locked vectors cover. */
  get room(): number {
    return this.setup.geometry.dimension - columnsOf(this.setup.locked()) - this.size - this.width;
  }

  /** Readies the memory of `count` columns at once, which is quicker than one at a time. */
  prepare(count: number): void {
    this.columns(Math.max(0, count));
  }

  /** Adds a block to V for each shift, with one orthogonalization for all. Returns how many blocks were sound. */
  expand({ shifts, scale }: NewtonBasis = ONE_STEP): number {
    const { geometry, operator, locked, sample, isLocal } = this.setup;
    const { size, width, room } = this;
    const known = size + width;
    const vectors = this.columns(known + shifts.length * width);
    const blockAt = (step: number): Block => vectors.slice(size + step * width, known + step * width);
    const recurrence = shifts.map((shift) => ({ product: 1 / scale, current: -shift / scale, previous: 0 }));
    if (!(width === 1 && operator.powers?.(recurrence, vectors.slice(size)))) {
      shifts.forEach((shift, step) => {
        const [X, Y] = [blockAt(step), blockAt(step + 1)];
        if (shift === 0 && scale === 1) operator.apply(X, Y);
        else applyStep(operator, recurrence[step], X, X, Y);
      });
    }

    const W = vectors.slice(known, known + shifts.length * width);
    // In exact arithmetic, s steps reach back s blocks, or to the kept Ritz vectors.
    const reach = this.coupledFrom - (shifts.length - 1) * width;
    const recent = known - (reach < this.kept ? 0 : reach);
    const against = isLocal ? recent : known;
    const phase = geometry.space.run.enter("orthogonalize");
    const { C, R } = orthonormalize(geometry, [...locked(), vectors.slice(known - against, known)], W, {
      recent,
      replace: sample,
      method: this.setup.orthogonalization,
    });
    if (width === 1) geometry.dropTwins?.(W, [...locked(), vectors.slice(known - against, known)]);
    geometry.trim?.(W, 1);
    geometry.space.run.enter(phase);

    // Z holds the pending block and W in terms of the new basis.
    const Z = zeros(known + W.cols, width + W.cols);
    addInto(Z, size, 0, identity(width));
    addInto(Z, known - against, width, submatrix(C, C.rows - against, 0, against, W.cols));
    addInto(Z, known, width, R);
    const steps = soundSteps(C, R, width);
    this.recordColumns(Z, shifts.slice(0, steps), scale);
    this.size += steps * width;
    this.coupledFrom = this.size - width;
    this.width = Math.min(width, room - (steps - 1) * width);
    return steps;
  }

  /** With `withVectors` false, only the rows that the residuals need are computed. */
  ritzPairs(withVectors: boolean): RitzPairs {
    const { size, width, coupledFrom, H } = this;
    const { values, vectors } = symmetricEigen(
      submatrix(H, 0, 0, size, size),
      range(withVectors ? 0 : coupledFrom, size),
    );
    const tail = submatrix(vectors, vectors.rows - (size - coupledFrom), 0, size - coupledFrom, size);
    const coupling = multiply(submatrix(H, size, coupledFrom, width, size - coupledFrom), tail);
    return { values, vectors, residuals: values.map((_, j) => columnNorm(coupling, j)) };
  }

  /** Writes the chosen Ritz vectors into `target`. */
  extract(ritz: RitzPairs, chosen: readonly number[], target: Block): void {
    if (chosen.length === 0) return;
    this.setup.geometry.space.update(target, this.columns(this.size), selectColumns(ritz.vectors, chosen), 1, 0);
  }

  /** The thick restart: V becomes the `kept` Ritz vectors, and the pending block stays. */
  shrink(ritz: RitzPairs, kept: readonly number[]): void {
    const { size, width, H, pending } = this;
    const { space } = this.setup.geometry;
    const S = selectColumns(ritz.vectors, kept);
    const coupling = multiply(submatrix(H, size, 0, width, size), S);
    space.transform(this.columns(size), S);
    this.size = this.kept = kept.length;
    this.coupledFrom = 0;
    space.copy(this.pending, pending);

    H.data.fill(0);
    kept.forEach((pair, j) => {
      this.setEntry(j, j, ritz.values[pair]);
      for (let i = 0; i < width; i++) this.setEntry(kept.length + i, j, coupling.data[i + j * width]);
    });
  }

  get relation(): { V: Block; pending: Block; H: DenseMatrix } {
    const { size, width, pending } = this;
    return { V: this.columns(size), pending, H: submatrix(this.H, 0, 0, size + width, size) };
  }

  /** Takes up the state after a thick restart: `vectors` holds V and the pending block, and H has the coupling below it. */
  resume(vectors: Block, H: DenseMatrix): void {
    this.size = this.kept = H.cols;
    this.setup.geometry.space.copy(this.columns(vectors.cols), vectors);
    for (let j = 0; j < H.cols; j++) for (let i = j; i < H.rows; i++) this.setEntry(i, j, H.data[i + j * H.rows]);
  }

  /** The explicit restart of a single vector: V becomes empty, and one Ritz vector is pending. */
  startOver(ritz: RitzPairs, pair: number): void {
    const { geometry, locked, sample } = this.setup;
    geometry.space.transform(this.columns(this.size), selectColumns(ritz.vectors, [pair]));
    this.size = this.coupledFrom = this.kept = 0;
    this.H.data.fill(0);
    orthonormalize(geometry, locked(), this.pending, { replace: sample });
  }

  /** The implicit restart of a single vector: as if the start had been multiplied by B − shift for each shift. */
  filter(shifts: readonly number[]): void {
    const { size, H } = this;
    const { geometry, locked, sample } = this.setup;
    const keep = size - shifts.length;
    const T = submatrix(H, 0, 0, size, size);
    const Q = applyShifts(T, shifts);
    // The new pending vector joins the next column of V·Q with what is left of the old one.
    const S = zeros(size + 1, keep + 1);
    addInto(S, 0, 0, submatrix(Q, 0, 0, size, keep));
    addInto(S, 0, keep, submatrix(Q, 0, keep, size, 1), T.data[keep + (keep - 1) * size]);
    S.data[S.data.length - 1] = this.entry(size, size - 1) * Q.data[keep * size - 1];
    geometry.space.transform(this.columns(size + 1), S);
    [this.size, this.coupledFrom] = [keep, keep - 1];
    const { R } = orthonormalize(geometry, [...locked(), this.columns(keep)], this.pending, { replace: sample });

    H.data.fill(0);
    for (let j = 0; j < keep; j++) {
      this.setEntry(j, j, T.data[j + j * size]);
      this.setEntry(j + 1, j, j + 1 < keep ? T.data[j + 1 + j * size] : R.data[0]);
    }
  }

  /** Orthonormalizes the last `count` vectors, the pending ones included, against all before them. */
  reorthogonalize(count: number): void {
    const { geometry, locked } = this.setup;
    const all = this.columns(this.size + this.width);
    const first = Math.max(0, all.cols - count);
    orthonormalize(geometry, [...locked(), all.slice(0, first)], all.slice(first));
  }

  /** Takes the nearly orthonormal Y out of the pending vectors. */
  projectOut(Y: Block): void {
    project(this.setup.geometry, Y, this.pending);
  }

  entry(i: number, j: number): number {
    return this.H.data[i + j * this.H.rows];
  }

  /** The columns in which row i of a single vector's H can have entries. */
  neighbours(i: number): number[] {
    if (i < this.kept) return [i, this.kept];
    return range(i === this.kept ? 0 : i - 1, i + 2);
  }

  private get pending(): Block {
    return this.columns(this.size + this.width).slice(this.size);
  }

  /**
   * The Newton recurrence says B·(V·Z₀) = V·(scale·Z₁ + Z₀·shifts), where Z₀ and Z₁ are Z without its last and first
   * block. Taking away what H already knows of the left side leaves the new columns of H, times a triangle of Z.
   */
  private recordColumns(Z: DenseMatrix, shifts: readonly number[], scale: number): void {
    const { size, width, H } = this;
    const count = shifts.length * width;
    const image = zeros(count + width, count);
    addInto(image, 0, 0, submatrix(Z, size, width, count + width, count), scale);
    for (const [step, shift] of shifts.entries()) {
      addInto(image, 0, step * width, submatrix(Z, size, step * width, count + width, width), shift);
    }
    if (shifts.length > 1) {
      addInto(image, 0, 0, multiply(submatrix(H, size, 0, width, size), submatrix(Z, 0, 0, size, count)), -1);
    }
    const columns = divideByUpper(image, submatrix(Z, size, 0, count, count));
    for (let j = 0; j < count; j++) {
      for (let i = j; i <= j + width; i++) this.setEntry(size + i, size + j, columns.data[i + j * columns.rows]);
    }
  }

  private setEntry(i: number, j: number, value: number): void {
    this.H.data[i + j * this.H.rows] = this.H.data[j + i * this.H.rows] = value;
  }
}

/** A block may be built upon only if each of its columns brought enough that was new. The first step is always sound. */
function soundSteps(C: DenseMatrix, R: DenseMatrix, width: number): number {
  for (let j = 0; j < R.cols - width; j++) {
    const length = Math.hypot(columnNorm(C, j), columnNorm(R, j));
    if (!(R.data[j + j * R.rows] > LEAST_NEW_SHARE * length)) return Math.floor(j / width) + 1;
  }
  return R.cols / width;
}
