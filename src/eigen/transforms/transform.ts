import type { Steps } from "../../runtime/driver.js";
import { withScope } from "../../runtime/scope.js";
import type { Block } from "../../space/block.js";
import type { Operator } from "../../space/operator.js";
import { EPSILON } from "../../space/scaling.js";
import type { Pair } from "../found.js";
import type { Weight } from "../problem.js";
import type { Interval } from "../wanted.js";

/** An operator with the problem's eigenvectors, in whose spectrum the wanted values lie outermost. */
export interface Transform {
  readonly name: string;
  /** Self-adjoint in the problem's geometry. */
  readonly operator: Operator;
  /** The wanted values map farthest from this point, on either side. Without it, they map highest. */
  readonly centre?: number;
  /** The operator cannot tell apart values whose `strength` is no more than this. */
  readonly reach: number;
  /** Where two values can have one image, the operator's eigenvectors may mix theirs. This one tells them apart. */
  readonly unfold?: Operator;
  /** The value that maps to infinity, for a transform that inverts. */
  readonly pole?: number;
  /** Whether the inertia has shown that every value below the pole is wanted, however far away. */
  readonly wantsAllBelow?: boolean;
  /** Whether it inverts by an inner iteration, so that no inertia shows on which side of the pole the values lie. */
  readonly isInexact?: boolean;
  /** The operator's eigenvalue for one of the problem's. It is infinite where the problem is known to have none. */
  image(value: number): number;
  /** The least image of an interval, for a transform that need not take it at an end. */
  leastImage?(interval: Interval): number;
  /** The residual in the operator at which the pair with this image has a true relative residual of `tol`. */
  tolerance(image: number, tol: number): number;
  /** Fills each column with a random vector made from entries z, uniform in (−1, 1). */
  sample(X: Block): void;
  /** The sample's inner product with an eigenvector of at least this strength is at least this times uᵀz, for a unit u. */
  sampleGain(strength: number): number;
  /** Cleans converged vectors, in place, of what the geometry cannot see. They need orthonormalizing afterwards. */
  purify?(X: Block): void;
  /** A transform that reaches more eigenvalues, or undefined when there is none. */
  widen?(): Steps<Transform | undefined>;
  /** What to do when a method crawls: after this many steps, the transform to go on with, given the best pairs so far. */
  fallback?: { steps: number; next(best: readonly Pair[]): Steps<Transform> } | undefined;
}

/** Above any image, but finite, so that two of them tie. */
const STRONGEST = 1e100;

/** The more wanted a value, the stronger its image. */
export function strength({ centre, wantsAllBelow }: Transform, image: number): number {
  if (wantsAllBelow && image < 0) return STRONGEST;
  return centre === undefined ? image : Math.abs(image - centre);
}

/** The true residual to aim for: the tolerance, but no less than rounding lets one see on a problem of size `scale`. */
export function residualGoal(value: number, tol: number, scale: number): number {
  return Math.max(tol * Math.abs(value), 0.5 * EPSILON * scale);
}

/** A sample inverse·D^½·z, where D is the weight's diagonal. Its weighted inner products are those of z with D^½·x. */
export function sampleThrough(inverse: Operator, { roots }: Weight): Transform["sample"] {
  const { space } = inverse;
  return (X) =>
    withScope((scope) => {
      const z = space.block(X.cols, scope);
      space.randomize(z);
      space.scaleRows(z, roots, z);
      inverse.apply(z, X);
    });
}
