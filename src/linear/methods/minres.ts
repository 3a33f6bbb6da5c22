// Paige and Saunders, "Solution of sparse indefinite systems of linear equations", 1975.
import type { LanczosColumn } from "../../krylov/preconditioned-lanczos.js";
import { EPSILON } from "../../space/scaling.js";
import type { Method } from "../system.js";
import { SINGULAR } from "./conjugate.js";
import { overLanczos } from "./lanczos.js";

/** Once ‖A·r‖ is this share of ‖A‖·‖r‖, x is a least-squares solution, which further steps on a singular A would spoil. */
const LEAST_SQUARES = 1e-7;
/** Past this, the recurrence's residual says nothing of the true one. */
const MOST_CONDITION = 1e13;

/** The reflections that make the tridiagonal matrix triangular, a column at a time. */
export class Reflections {
  cosine = -1;
  sine = 0;
  /** The newest column, from two above the diagonal down; and its diagonal entry before the last reflection. */
  far = 0;
  near = 0;
  pivot = 0;
  unreflected = 0;
  /** What the reflections so far make of the next column. */
  nextFar = 0;
  nextNear = 0;
  /** A lower bound on the matrix's norm. */
  norm = 0;

  /** False when the matrix is singular to working precision. */
  take({ above, diagonal, below }: LanczosColumn): boolean {
    const { cosine, sine, nextNear } = this;
    this.far = this.nextFar;
    this.near = cosine * nextNear + sine * diagonal;
    this.unreflected = sine * nextNear - cosine * diagonal;
    this.nextFar = sine * below;
    this.nextNear = -cosine * below;
    this.pivot = Math.hypot(this.unreflected, below);
    this.cosine = this.unreflected / this.pivot;
    this.sine = below / this.pivot;
    this.norm = Math.max(this.norm, Math.hypot(above, diagonal, below));
    return this.pivot > 4 * EPSILON * this.norm;
  }
}

/** Follows the length of the directions, which are the columns of the triangle's inverse. */
class DirectionGrowth {
  private last = 0;
  private older = 0;
  private across = 0;

  /** Returns a lower bound on the condition number. */
  take({ near, far, pivot, norm }: Reflections): number {
    const { last, older, across } = this;
    this.last = (1 + near * near * last + 2 * near * far * across + far * far * older) / pivot ** 2;
    [this.older, this.across] = [last, -(near * last + far * across) / pivot];
    return norm * Math.sqrt(this.last);
  }
}

export const minres: Method = overLanczos(({ space, scope, X, lengths, monitor }, column, length) => {
  const x = X.column(column);
  const directions = [space.block(1, scope), space.block(1, scope)];
  const [T, growth] = [new Reflections(), new DirectionGrowth()];
  let [residual, isKept] = [length, false];
  return (step) => {
    const isRegular = T.take(step);
    const normal = Math.hypot(T.unreflected, T.nextNear) / T.norm;
    if (normal < LEAST_SQUARES && !isKept) {
      isKept = true;
      monitor.watch.keep?.("least-squares");
    }
    if (!isRegular || growth.take(T) > MOST_CONDITION) return void monitor.fail("breakdown", SINGULAR, "singular");
    const [older, last] = directions;
    space.combine(older, [step.scale / T.pivot, step.vector], [-T.near / T.pivot, last], [-T.far / T.pivot, older]);
    directions.reverse();
    space.combine(x, [1, x], [T.cosine * residual, older]);
    residual *= T.sine;
    // With a preconditioner this is in its norm, whose fall stands in for that of the plain one.
    return (lengths[column] * residual) / length;
  };
});
