import { type Eigensystem, tridiagonalEigen } from "../dense/symmetric-eigen.js";
import { type Geometry, innerProducts, project } from "../ortho/orthonormalize.js";
import type { Scope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import { applyStep, type Operator } from "../space/operator.js";
import { EPSILON } from "../space/scaling.js";

/** A check rests on three such bounds at most, which keeps its chance of failing below one in a million. */
export const RISK = 3e-7;

/**
 * The Lanczos recurrence without a basis. It gives no eigenvectors, but its tridiagonal matrix tells how the start
 * vector's weight is spread over the spectrum, and that survives the loss of orthogonality (Greenbaum, Behavior of
 * slightly perturbed Lanczos and conjugate-gradient recurrences, 1989).
 */
export class ThreeTermLanczos {
  readonly alpha: number[] = [];
  readonly beta: number[] = [];
  /** The length of the start vector once the deflated directions are gone. */
  readonly startLength: number;
  private readonly geometry: Geometry;
  private readonly operator: Operator;
  private readonly deflated: readonly Block[];
  private current: Block;
  private previous: Block;
  /** The vectors are stored as they were before normalizing, which saves a pass over them. */
  private length: number;
  private previousLength = 1;
  private largest = 0;

  /** `start` is one column, which is overwritten. */
  constructor(geometry: Geometry, operator: Operator, start: Block, deflated: readonly Block[], scope: Scope) {
    this.geometry = geometry;
    this.operator = operator;
    this.deflated = deflated;
    this.current = start;
    this.previous = geometry.space.block(1, scope);
    this.trim(start);
    for (let pass = 0; pass < 2; pass++) project(geometry, deflated, start);
    this.startLength = this.length = this.lengthOf(start);
  }

  get steps(): number {
    return this.alpha.length;
  }

  /** Whether the Krylov space has stopped growing, so that the Ritz values are eigenvalues. */
  get exhausted(): boolean {
    return this.length <= 8 * EPSILON * this.largest;
  }

  step(): void {
    const { geometry, current, previous: next, length } = this;
    const previous = this.steps === 0 ? 0 : -length / this.previousLength;
    applyStep(this.operator, { product: 1 / length, current: 0, previous }, current, next, next);
    this.trim(next);
    const alpha = innerProducts(geometry, current, next).data[0] / length;
    geometry.space.combine(next, [1, next], [-alpha / length, current]);
    project(geometry, this.deflated, next);
    this.trim(next);

    [this.previous, this.previousLength] = [current, length];
    [this.current, this.length] = [next, this.lengthOf(next)];
    this.alpha.push(alpha);
    this.beta.push(this.length);
    this.largest = Math.max(this.largest, Math.abs(alpha), this.length);
  }

  /** The Ritz values, with the first and last entry of each eigenvector of the tridiagonal matrix. */
  ritzValues(): Eigensystem {
    return tridiagonalEigen(this.alpha, this.beta, [0, this.steps - 1]);
  }

  weightBeyond(edge: number, side: number): number {
    return weightBeyond(this.alpha, this.beta, edge, side);
  }

  /** `gain` is as in `Transform.sampleGain`. */
  leastLikelyWeight(gain: number): number {
    return leastLikelyWeight(gain / this.startLength);
  }

  /**
   * A large part that a singular metric cannot see turns inner products into rounding, and a length that comes out as zero
   * would pass for exhaustion. So it goes before each of them. A second pass takes what the first one's rounding left.
   */
  private trim(vector: Block): void {
    for (let pass = 0; pass < 2; pass++) this.geometry.trim?.(vector, this.lengthOf(vector));
  }

  private lengthOf(vector: Block): number {
    return Math.sqrt(Math.max(0, innerProducts(this.geometry, vector, vector).data[0]));
  }
}

/**
 * A bound on a Lanczos start vector's squared weight at or beyond `edge`, upward for `side` 1 and downward for −1: one
 * over the sum of the squared Lanczos polynomials there (the Chebyshev-Markov-Stieltjes inequality). It is infinite when
 * a Ritz value lies beyond the edge, which proves that an eigenvalue does.
 */
export function weightBeyond(alpha: readonly number[], beta: readonly number[], edge: number, side: number): number {
  let pivot = 1;
  let polynomial = 1;
  let sum = 1;
  for (let j = 0; j < alpha.length; j++) {
    pivot = side * (edge - alpha[j]) - (j === 0 ? 0 : beta[j - 1] ** 2 / pivot);
    if (!(pivot > 0)) return Number.POSITIVE_INFINITY;
    polynomial = Math.min(polynomial * (pivot / beta[j]), 1e150);
    sum += polynomial * polynomial;
  }
  return 1 / sum;
}

/**
 * A start vector whose weight on an eigenvector is gain·uᵀz has at least this squared weight there, but for a chance of
 * `RISK`. For entries z uniform in (−1, 1) and a unit vector u, |uᵀz| ≤ δ has a chance of at most √2·δ (Ball, Cube
 * slicing in ℝⁿ, 1986).
 */
export function leastLikelyWeight(gain: number): number {
  return (RISK * gain) ** 2 / 2;
}
