import { range } from "../dense/small.js";
import { symmetricEigen } from "../dense/symmetric-eigen.js";
import { type Scope, withScope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import { zeros } from "../space/dense-matrix.js";
import type { Deflation } from "./deflate.js";
import type { Problem } from "./problem.js";
import type { Wanted } from "./wanted.js";

/** What the caller's matrices say of one vector. */
export interface Pair {
  /** The Rayleigh quotient. */
  value: number;
  /** ‖Ax − λMx‖ */
  residual: number;
  /** The residual over ‖Mx‖, which is in the units of an eigenvalue. */
  error: number;
  /** The error below which rounding may keep it from falling. */
  floor: number;
  convergedBy: "tolerance" | "rounding" | null;
}

const ROUNDING_FLOOR = 1e-13;
/** Vectors measured at a time, which bounds the extra memory. */
const PANEL = 4;

/** `Pair.floor` for a vector with ‖x‖/‖Mx‖ = `stretch`. */
export function roundingFloor({ A, M }: Problem, value: number, stretch: number): number {
  return ROUNDING_FLOOR * (A.norm + Math.abs(value) * (M?.norm ?? 1)) * stretch;
}

/** The orthonormal vectors that the methods have delivered so far, and their true residuals. */
export class Found {
  readonly tol: number;
  /** The caller's `deflate`, orthonormalized. */
  readonly deflated: Block;
  readonly deflatedValues: readonly number[];
  /** One for each vector, once `measure` has seen it. */
  pairs: Pair[] = [];
  count = 0;
  /** Vectors before this one are far enough from the present search to need no locking. */
  lockedFrom = 0;
  protected readonly problem: Problem;
  private scope: Scope;
  private capacity = 0;
  private columns: (count: number) => Block;

  constructor(problem: Problem, tol: number, deflation: Deflation) {
    this.problem = problem;
    this.tol = tol;
    this.deflated = deflation.vectors;
    this.deflatedValues = deflation.values;
    this.scope = problem.run.scope.child();
    this.columns = problem.space.reserve(0, this.scope);
  }

  get vectors(): Block {
    return this.columns(this.count);
  }

  /** What a search for more vectors must stay clear of. */
  get locked(): Block[] {
    return [this.deflated, this.vectors.slice(this.lockedFrom)];
  }

  /** Directions that are neither found nor deflated. */
  get room(): number {
    return this.problem.geometry.dimension - this.deflated.cols - this.count;
  }

  /** Makes room for `total` vectors. Memory that is never written costs nothing, so there is some to spare. */
  reserve(total: number): void {
    if (total <= this.capacity) return;
    const { run, space } = this.problem;
    const scope = run.scope.child();
    const capacity = Math.max(total, Math.min(Math.ceil(1.25 * total) + 4, space.dimension));
    const columns = space.reserve(capacity, scope);
    space.copy(columns(this.count), this.vectors);
    this.scope.release();
    [this.scope, this.capacity, this.columns] = [scope, capacity, columns];
  }

  /** New columns for a method to fill. */
  append(count: number): Block {
    this.reserve(this.count + count);
    this.count += count;
    return this.vectors.slice(this.count - count);
  }

  remove(indices: readonly number[]): void {
    const gone = new Set(indices);
    const kept = range(0, this.count).filter((index) => !gone.has(index));
    for (const [to, from] of kept.entries())
      this.problem.space.copy(this.vectors.column(to), this.vectors.column(from));
    this.pairs = kept.map((index) => this.pairs[index]);
    this.count = kept.length;
    this.lockedFrom -= indices.filter((index) => index < this.lockedFrom).length;
  }

  /** Among the measured vectors from `first` on, moves those that `goes` picks to the end. Returns where they start. */
  moveBack(first: number, goes: (pair: Pair) => boolean): number {
    const { pairs, vectors, problem } = this;
    let end = this.count;
    withScope((scope) => {
      const spare = problem.space.block(1, scope);
      for (let j = end - 1; j >= first; j--) {
        if (!goes(pairs[j]) || j === --end) continue;
        [pairs[j], pairs[end]] = [pairs[end], pairs[j]];
        problem.space.copy(spare, vectors.column(j));
        problem.space.copy(vectors.column(j), vectors.column(end));
        problem.space.copy(vectors.column(end), spare);
      }
    });
    return end;
  }

  /** Gives the vectors' memory back before the run ends. */
  release(): void {
    this.scope.release();
  }

  dropUnmeasured(): void {
    this.count = this.pairs.length;
  }

  /** The indices of the k most wanted pairs, best first. */
  best(wanted: Wanted, k: number): number[] {
    const distances = this.pairs.map((pair) => wanted.distance(pair.value));
    return range(0, distances.length)
      .sort((i, j) => distances[i] - distances[j])
      .slice(0, k);
  }

  /** How many values, found or deflated, lie strictly between two points. */
  countBetween(from: number, to: number): number {
    return this.knownValues.filter((value) => from < value && value < to).length;
  }

  get knownValues(): number[] {
    return [...this.deflatedValues, ...this.pairs.map((pair) => pair.value)];
  }

  /**
   * Computes values and true residuals from vector `from` on. A method delivers a vector only once its own estimate of
   * the residual is within the tolerance or at rounding level, so what remains under the floor has stopped falling.
   * That does not hold for the vectors of a method that was stopped, which are not `finished`.
   */
  measure(from: number, finished: boolean = true): void {
    const { space } = this.problem;
    this.pairs.length = from;
    this.forEachPanel(from, (X, AX, MX) => {
      const products = space.dots([X, AX], [X, MX], [MX, MX], [X, X]);
      const [xAx, xMx, weights, squares] = range(0, 4).map((part) =>
        products.subarray(part * X.cols, (part + 1) * X.cols),
      );
      const values = xAx.map((numerator, j) => numerator / xMx[j]);
      space.combine(AX, [1, AX], [values.map((value) => -value), MX]);
      space.norms(AX).forEach((residual, j) => {
        const [value, weight] = [values[j], Math.sqrt(weights[j])];
        const error = residual / weight;
        const floor = roundingFloor(this.problem, value, Math.sqrt(squares[j]) / weight);
        const convergedBy =
          error <= this.tol * Math.abs(value) ? "tolerance" : finished && error <= floor ? "rounding" : null;
        this.pairs.push({ value, residual, error, floor, convergedBy });
      });
    });
  }

  /** Rotates the vectors into the Ritz vectors of their span, which removes the error that each has along the others. */
  rayleighRitz(): void {
    const { space, geometry, A } = this.problem;
    const all = this.vectors;
    const projected = zeros(all.cols, all.cols);
    let filled = 0;
    // One of the two matrices is the metric, and its projection is the identity.
    this.forEachPanel(0, (X, AX, MX) => {
      projected.data.set(space.gram(all, geometry.metric === A.operator ? MX : AX).data, filled);
      filled += all.cols * X.cols;
    });
    space.transform(all, symmetricEigen(projected).vectors);
    this.lockedFrom = 0;
    this.measure(0);
  }

  private forEachPanel(from: number, visit: (X: Block, AX: Block, MX: Block) => void): void {
    const { A, M, space } = this.problem;
    withScope((scope) => {
      const images = space.block(M ? 2 * PANEL : PANEL, scope);
      for (let first = from; first < this.count; first += PANEL) {
        const X = this.vectors.slice(first, Math.min(this.count, first + PANEL));
        const [AX, MX] = [images.slice(0, X.cols), M ? images.slice(PANEL, PANEL + X.cols) : X];
        A.operator.apply(X, AX);
        M?.operator.apply(X, MX);
        visit(X, AX, MX);
      }
    });
  }
}
