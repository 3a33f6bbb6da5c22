// Cheap estimates of an operator's spectrum.
import { withScope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import type { Operator } from "../space/operator.js";

export type Interval = [low: number, high: number];

/** The Lanczos matrix that the scalars of conjugate gradients define. Its eigenvalues lie within those of M·A. */
export class LanczosScalars {
  private readonly diagonal: number[] = [];
  private readonly squaresBeside: number[] = [];
  private lastAlpha = Number.POSITIVE_INFINITY;

  get steps(): number {
    return this.diagonal.length;
  }

  /** A step of length `alpha`, whose direction kept `beta` times the one before. */
  add(alpha: number, beta: number): void {
    this.diagonal.push(1 / alpha + beta / this.lastAlpha);
    this.squaresBeside.push(beta / this.lastAlpha ** 2);
    this.lastAlpha = alpha;
  }

  /** The least and the largest eigenvalue, by bisection of their logarithms. */
  extremes(): Interval {
    const ceiling = 3 * this.diagonal.reduce((most, entry) => Math.max(most, entry), 0);
    const find = (rank: number): number => {
      let [low, high] = [1e-20 * ceiling, ceiling];
      for (let halving = 0; halving < 36; halving++) {
        const middle = Math.sqrt(low * high);
        if (this.countBelow(middle) >= rank) high = middle;
        else low = middle;
      }
      return high;
    };
    return [find(1), find(this.steps)];
  }

  private countBelow(point: number): number {
    const { diagonal, squaresBeside } = this;
    let count = 0;
    for (let j = 0, pivot = 1; j < diagonal.length; j++) {
      pivot = diagonal[j] - point - squaresBeside[j] / pivot || -Number.MIN_VALUE;
      if (pivot < 0) count++;
    }
    return count;
  }
}

/**
 * The extreme Ritz values of M·A after at most `steps` steps of conjugate gradients on `start`. There are none when the
 * first step shows that A or M is not positive definite.
 */
export function ritzInterval(A: Operator, M: Operator | undefined, start: Block, steps: number): Interval | undefined {
  const { space } = A;
  const scalars = new LanczosScalars();
  withScope((scope) => {
    const [r, p, q] = [0, 1, 2].map(() => space.block(1, scope));
    const z = M ? space.block(1, scope) : r;
    space.copy(r, start);
    for (let [first, before] = [0, Number.POSITIVE_INFINITY]; scalars.steps < steps; ) {
      M?.apply(r, z);
      const [gamma] = space.dots([r, z]);
      first ||= gamma;
      if (!(gamma > 1e-24 * first)) break;
      space.combine(p, [1, z], [gamma / before, p]);
      A.apply(p, q);
      const [sigma] = space.dots([p, q]);
      if (!(sigma > 0)) break;
      space.combine(r, [1, r], [-gamma / sigma, q]);
      scalars.add(gamma / sigma, gamma / before);
      before = gamma;
    }
  });
  return scalars.steps > 0 ? scalars.extremes() : undefined;
}

/** The most that `steps` steps of the power method stretch a vector. It is never above the operator's norm. */
export function largestStretch(A: Operator, steps: number): number {
  const { space } = A;
  return withScope((scope) => {
    let [x, y] = [space.block(1, scope), space.block(1, scope)];
    space.randomize(x);
    let [length] = space.norms(x);
    let largest = 0;
    for (let step = 0; step < steps && length > 0; step++) {
      space.combine(x, [1 / length, x]);
      A.apply(x, y);
      [length] = space.norms(y);
      largest = Math.max(largest, length);
      [x, y] = [y, x];
    }
    return largest;
  });
}

/** The same as `ritzInterval`, from a random start in the range of A. */
export function sampledInterval(A: Operator, M: Operator | undefined, steps: number): Interval | undefined {
  const { space } = A;
  return withScope((scope) => {
    const [x, start] = [space.block(1, scope), space.block(1, scope)];
    space.randomize(x);
    A.apply(x, start);
    return ritzInterval(A, M, start, steps);
  });
}
