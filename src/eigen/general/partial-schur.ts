import type { SchurForm } from "../../dense/schur.js";
import { orderedSchur, withPartner } from "../../dense/schur-order.js";
import { schurEigenvector, separateDoubles } from "../../dense/schur-vectors.js";
import { addInto } from "../../dense/small.js";
import { orthonormalize } from "../../ortho/orthonormalize.js";
import { type Scope, withScope } from "../../runtime/scope.js";
import type { Block } from "../../space/block.js";
import { type DenseMatrix, zeros } from "../../space/dense-matrix.js";
import type { Problem } from "./problem.js";
import type { Ranking } from "./ranking.js";

/** What the caller's matrix says of one unit vector. */
export interface Pair {
  /** The Rayleigh quotient. */
  re: number;
  im: number;
  residual: number;
  convergedBy: "tolerance" | "rounding" | null;
  /** The vector in terms of the Schur vectors: its real part and, if it has one, its imaginary part. */
  coordinates: DenseMatrix;
}

const ROUNDING_FLOOR = 1e-13;
/** Vectors multiplied at a time, which bounds the extra memory. */
const PANEL = 4;

/** An orthonormal basis of the invariant subspace found so far, and the true residuals of the eigenvectors in it. */
export class PartialSchur {
  tol: number;
  count = 0;
  /** One for each vector, most wanted first, as of the last `measure`. */
  pairs: Pair[] = [];
  /** The largest condition number seen of a wanted eigenvalue, within any subspace that held its vector. */
  condition = 1;
  private readonly problem: Problem;
  private readonly ranking: Ranking;
  private scope: Scope;
  private columns: (count: number) => Block;
  private capacity = 0;

  constructor(problem: Problem, ranking: Ranking, tol: number) {
    [this.problem, this.ranking, this.tol] = [problem, ranking, tol];
    this.scope = problem.run.scope.child();
    this.columns = problem.space.reserve(0, this.scope);
  }

  get vectors(): Block {
    return this.columns(this.count);
  }

  get room(): number {
    return this.problem.space.dimension - this.count;
  }

  /** New columns for a method to fill. */
  append(count: number): Block {
    if (this.count + count > this.capacity) {
      const { run, space } = this.problem;
      const [scope, capacity] = [run.scope.child(), Math.ceil(1.25 * (this.count + count)) + 4];
      const columns = space.reserve(capacity, scope);
      space.copy(columns(this.count), this.vectors);
      this.scope.release();
      [this.scope, this.capacity, this.columns] = [scope, capacity, columns];
    }
    this.count += count;
    return this.vectors.slice(this.count - count);
  }

  /** Keeps the first `count` vectors, which span the eigenvectors of the first `count` pairs. */
  truncate(count: number): void {
    this.count = this.pairs.length = count;
  }

  noteCondition(condition: number): void {
    this.condition = Math.max(this.condition, condition);
  }

  /** The k most wanted pairs, and the conjugate of the last. */
  best(k: number): Pair[] {
    const imaginary = this.pairs.map(({ im }) => im);
    return this.pairs.slice(0, withPartner(imaginary, k));
  }

  /** The residual below which rounding may keep an eigenvalue of this modulus from improving. */
  floor(modulus: number): number {
    return ROUNDING_FLOOR * (this.problem.norm + modulus);
  }

  /**
   * Rotates the vectors into the ordered Schur vectors of the matrix on their span, and computes the pairs. A method ends
   * only once its own residuals are within the tolerance or at rounding level, unless it was stopped and not `finished`.
   */
  measure(finished: boolean = true): void {
    const { space, operator } = this.problem;
    const Q = this.vectors;
    this.pairs = [];
    if (Q.cols === 0) return;
    orthonormalize({ space, dimension: space.dimension }, [], Q);
    withScope((scope) => {
      const [projected, work] = [zeros(Q.cols, Q.cols), space.block(PANEL, scope)];
      for (let first = 0; first < Q.cols; first += PANEL) {
        const X = Q.slice(first, Math.min(Q.cols, first + PANEL));
        operator.apply(X, work.slice(0, X.cols));
        addInto(projected, 0, first, space.gram(Q, work.slice(0, X.cols)));
      }
      const form = orderedSchur(projected, this.ranking.distance);
      separateDoubles(form, (modulus) => this.negligible(modulus));
      space.transform(Q, form.Q);
      while (this.pairs.length < Q.cols) this.pairs.push(...this.pairsAt(form, this.pairs.length, work, finished));
    });
  }

  /** Writes a pair's vector into the leading columns of `target`, and returns them. */
  form({ coordinates }: Pick<Pair, "coordinates">, target: Block): Block {
    const X = target.slice(0, coordinates.cols);
    this.problem.space.update(X, this.vectors, coordinates, 1, 0);
    return X;
  }

  /** Pair j, and its conjugate if it is complex. */
  private pairsAt(form: SchurForm, j: number, work: Block, finished: boolean): Pair[] {
    const { space, operator } = this.problem;
    const [re, im] = [form.re[j], form.im[j]];
    const modulus = Math.hypot(re, im);
    const coordinates = schurEigenvector(form, j, this.negligible(modulus));
    const X = this.form({ coordinates }, work);
    const R = work.slice(2, 2 + X.cols);
    operator.apply(X, R);
    const value = {
      rows: X.cols,
      cols: X.cols,
      data: im === 0 ? Float64Array.of(re) : Float64Array.of(re, -im, im, re),
    };
    space.update(R, X, value, -1, 1);
    const residual = Math.hypot(...space.norms(R));
    const isRounding = finished && residual <= this.floor(modulus);
    const convergedBy = residual <= this.tol * modulus ? "tolerance" : isRounding ? "rounding" : null;
    const pair: Pair = { re, im, residual, convergedBy, coordinates };
    return im === 0 ? [pair] : [pair, { ...pair, im: -im }];
  }

  /** A residual that does not matter to an eigenvalue of this modulus. */
  negligible(modulus: number): number {
    return Math.max(this.tol * modulus, this.floor(modulus)) / 10;
  }
}
