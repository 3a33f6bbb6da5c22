import { type Scope, withScope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import { applyStep, type Operator } from "../space/operator.js";
import { largestMagnitude, unitScale } from "../space/scaling.js";
import type { Csr } from "../sparse/csr.js";
import { StoredOperator } from "../sparse/stored-operator.js";

const COLUMNS_AT_ONCE = 4;
const MOST_REFINEMENTS = 10;

/** Solves with a factor, measures the true residual, and refines until it is small enough or stops falling. */
export class CheckedSolver {
  private readonly inverse: Operator;
  /** `scale` times the matrix. */
  private readonly A: Operator;
  private readonly scale: number;

  constructor(scope: Scope, matrix: Csr, inverse: Operator) {
    this.inverse = inverse;
    this.scale = unitScale(largestMagnitude(matrix.values));
    this.A = new StoredOperator(inverse.space, matrix, { scale: this.scale, scope });
  }

  /** `residual` is the largest ‖b − Ax‖/‖b‖, and infinite if a solution overflows or underflows. */
  solve(sides: ArrayLike<number>[], tol: number): { solutions: Float64Array[]; residual: number } {
    const { space } = this.inverse;
    const solutions: Float64Array[] = [];
    let residual = 0;
    for (let first = 0; first < sides.length; first += COLUMNS_AT_ONCE) {
      withScope((scope) => {
        const group = sides.slice(first, first + COLUMNS_AT_ONCE);
        const scales = group.map((b) => unitScale(largestMagnitude(b)));
        const [B, X, R] = [0, 1, 2].map(() => space.block(group.length, scope));
        for (const [j, b] of group.entries()) B.entries(j).set(b);
        space.combine(B, [scales, B]);
        this.applyInverse(B, X);
        const sizes = space.norms(B);
        for (let j = 0; j < group.length; j++) {
          const x = X.column(j);
          let error = sizes[j] === 0 ? 0 : this.refine(B.column(j), x, R.column(j), tol * sizes[j]) / sizes[j];
          // The ratio of the two scales may lie outside the doubles where its root does not.
          const root = Math.sqrt(this.scale) / Math.sqrt(scales[j]);
          space.combine(x, [root, x]);
          space.combine(x, [root, x]);
          const largest = largestMagnitude(x.entries(0));
          if (!Number.isFinite(largest + error) || (sizes[j] > 0 && largest < Number.MIN_VALUE / tol)) error = Infinity;
          residual = Math.max(residual, error);
          solutions.push(x.entries(0).slice());
        }
      });
    }
    return { solutions, residual };
  }

  /** ‖b − Ax‖/‖b‖ for a random b, without refinement. */
  residualOfRandomSolve(): number {
    const { space } = this.inverse;
    return withScope((scope) => {
      const [b, x, r] = [0, 1, 2].map(() => space.block(1, scope));
      space.randomize(b);
      this.applyInverse(b, x);
      return this.residual(b, x, r) / space.norms(b)[0];
    });
  }

  /** Leaves b − Ax in r, and returns its length. */
  private residual(b: Block, x: Block, r: Block): number {
    applyStep(this.A, { product: -1, current: 0, previous: 1 }, x, b, r);
    return this.inverse.space.norms(r)[0];
  }

  /** Leaves the best solution in x, and returns its residual's length. */
  private refine(b: Block, x: Block, r: Block, target: number): number {
    const { space } = this.inverse;
    let best = this.residual(b, x, r);
    if (best <= target) return best;
    return withScope((scope) => {
      const next = space.block(1, scope);
      for (let step = 0; step < MOST_REFINEMENTS && best > target; step++) {
        this.applyInverse(r, next);
        space.combine(next, [1, next], [1, x]);
        const length = this.residual(b, next, r);
        if (!(length < best)) break;
        best = length;
        space.copy(x, next);
      }
      return best;
    });
  }

  /** Y = (scale·A)⁻¹·X, with half the scale on either side so that nothing overflows between. */
  private applyInverse(X: Block, Y: Block): void {
    const { space } = this.inverse;
    const half = 1 / Math.sqrt(this.scale);
    space.combine(Y, [half, X]);
    this.inverse.apply(Y, Y);
    space.combine(Y, [half, Y]);
  }
}
