import { storedOf } from "../precondition/subject.js";
import { withScope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import { applyStep } from "../space/operator.js";
import { EPSILON } from "../space/scaling.js";
import { once } from "../space/transposable.js";
import { StoredOperator } from "../sparse/stored-operator.js";
import type { SolveOptions } from "./options.js";
import type { Coefficients } from "./problem.js";

/** How good one solution is, by its true residual. */
export interface Quality {
  /** ‖b − A·x‖/‖b‖ */
  residual: number;
  /** The measure that is held against the tolerance. */
  error: number;
}

export const RESIDUAL_STEP = { product: -1, current: 0, previous: 1 };
/** A solution so large that the rounding of A·x is this share of b proves nothing by its residual. */
const MOST_ROUNDING = 0.01;

/** The best solutions so far, with their true residuals. Nothing gets in without being checked against the caller's matrix. */
export class Iterate {
  readonly matrix: Coefficients;
  readonly X: Block;
  readonly R: Block;
  /** The lengths of the right-hand sides. */
  readonly lengths: Float64Array;
  readonly qualities: Quality[];
  readonly tol: number;
  readonly criterion: SolveOptions["criterion"];
  private readonly B: Block;
  private readonly magnitudes: () => StoredOperator;

  constructor(matrix: Coefficients, B: Block, tol: number, criterion: SolveOptions["criterion"]) {
    const { space, domain } = matrix;
    [this.matrix, this.B, this.tol, this.criterion] = [matrix, B, tol, criterion];
    [this.X, this.R, this.lengths] = [domain.block(B.cols), space.block(B.cols), space.norms(B)];
    this.magnitudes = once(() => {
      const entries = storedOf(matrix, "The componentwise backward error").entries();
      return new StoredOperator(space, { ...entries, values: entries.values.map(Math.abs) });
    });
    domain.clear(this.X);
    space.copy(this.R, B);
    const ofZero = (length: number): Quality => ({ residual: Math.sign(length), error: Math.sign(length) });
    this.qualities = space === domain ? Array.from(this.lengths, ofZero) : this.assess(0, this.X, this.R);
  }

  converged(column: number): boolean {
    return this.qualities[column].error <= this.tol;
  }

  /** Takes each column of `candidate` that is better than the present one, counting columns from `first`. */
  offer(first: number, candidate: Block): void {
    const { space, domain } = this.matrix;
    withScope((scope) => {
      const R = space.block(candidate.cols, scope);
      for (const [j, quality] of this.assess(first, candidate, R).entries()) {
        if (!this.isBetter(quality, this.qualities[first + j])) continue;
        this.qualities[first + j] = quality;
        domain.copy(this.X.column(first + j), candidate.column(j));
        space.copy(this.R.column(first + j), R.column(j));
      }
    });
  }

  /** Writes the residuals of `candidate` into R, and judges them. A column that is not finite is cleared. */
  assess(first: number, candidate: Block, R: Block): Quality[] {
    const { space, domain, operator } = this.matrix;
    const sizes = domain.norms(candidate);
    for (const [j, size] of sizes.entries()) if (!Number.isFinite(size)) domain.clear(candidate.column(j));
    applyStep(operator, RESIDUAL_STEP, candidate, this.B.slice(first, first + R.cols), R);
    return Array.from(space.norms(R), (length, j) => {
      const [column, x, r] = [first + j, candidate.column(j), R.column(j)];
      const residual = length === 0 ? 0 : length / this.lengths[column];
      const isVast = EPSILON * sizes[j] > 1e-3 * MOST_ROUNDING * this.lengths[column];
      if (
        !Number.isFinite(sizes[j]) ||
        (isVast && this.criterion === "residual" && this.rounding(column, x) > MOST_ROUNDING)
      ) {
        return { residual, error: Number.POSITIVE_INFINITY };
      }
      return { residual, error: residual === 0 ? 0 : this.errorOf(column, x, sizes[j], r, length) };
    });
  }

  /** The relative residual that rounding alone may cause. */
  rounding(column: number, x: Block = this.X.column(column)): number {
    const { space, domain, stored, norm } = this.matrix;
    const size = stored
      ? this.withBound(column, x, (bound) => space.norms(bound)[0])
      : norm() * domain.norms(x)[0] + this.lengths[column];
    return (EPSILON * size) / this.lengths[column];
  }

  /** ‖Aᵀ·r‖/(‖A‖·‖r‖), which vanishes at a least-squares solution. */
  normalResidual(r: Block): number {
    const { space, domain, operator, norm } = this.matrix;
    return withScope((scope) => {
      const gradient = domain.block(1, scope);
      operator.transposed().apply(r, gradient);
      const [length] = domain.norms(gradient);
      return length === 0 ? 0 : length / (norm() * space.norms(r)[0]);
    });
  }

  private isBetter(fresh: Quality, present: Quality): boolean {
    const { space, domain } = this.matrix;
    if (space === domain || !Number.isFinite(fresh.error)) return fresh.error < present.error;
    // Near a least-squares solution, the residual no longer changes in its leading digits.
    const change = fresh.residual / present.residual - 1;
    return Math.abs(change) < 1e-10 || fresh.error <= this.tol ? fresh.error < present.error : change < 0;
  }

  private errorOf(column: number, x: Block, size: number, r: Block, length: number): number {
    const { space, domain, norm } = this.matrix;
    let error = length / this.lengths[column];
    if (this.criterion === "normwise") error = length / (norm() * size + this.lengths[column]);
    if (this.criterion === "componentwise")
      error = this.withBound(column, x, (bound) => largestRatio(r.entries(0), bound.entries(0)));
    return space === domain || error <= this.tol ? error : Math.min(error, this.normalResidual(r));
  }

  /** Calls `use` with |A|·|x| + |b|. */
  private withBound(column: number, x: Block, use: (bound: Block) => number): number {
    const { space, domain } = this.matrix;
    const magnitudes = this.magnitudes();
    return withScope((scope) => {
      const [sizes, bound] = [domain.block(1, scope), space.block(1, scope)];
      sizes.entries(0).set(x.entries(0).map(Math.abs));
      bound.entries(0).set(this.B.entries(column).map(Math.abs));
      applyStep(magnitudes, { product: 1, current: 0, previous: 1 }, sizes, bound, bound);
      return use(bound);
    });
  }
}

/** Oettli and Prager's measure, in which 0/0 counts as zero. */
function largestRatio(r: Float64Array, bound: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < r.length; i++) if (r[i] !== 0) largest = Math.max(largest, Math.abs(r[i]) / bound[i]);
  return largest;
}
