import type { Scope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import type { Operator } from "../space/operator.js";

/** Column k of the tridiagonal matrix, with the basis vector that it belongs to. */
export interface LanczosColumn {
  above: number;
  diagonal: number;
  below: number;
  /** The basis vector is `scale`·`vector`, until the next step. */
  vector: Block;
  scale: number;
  /** The plain length of the next residual direction, which is of length one in the preconditioner's norm. */
  stretch: number;
}

/**
 * The Lanczos recurrence for M·A, with both inner products of a step in one global sum. D'Azevedo, Eijkhout and Romine,
 * "Reducing communication costs in the conjugate gradient algorithm on distributed memory multiprocessors", 1993.
 */
export class PreconditionedLanczos {
  /** The length of the start in the preconditioner's norm. NaN, here or in a column, means that M is not definite. */
  readonly startLength: number;
  private readonly A: Operator;
  private readonly M: Operator | undefined;
  private readonly product: Block;
  /** Residual directions and their preconditioned forms, not normalized: the current one, then the one before. */
  private readonly r: Block[];
  private readonly z: Block[];
  private measured: { length: number; diagonal: number; stretch: number };
  private previousLength = Number.POSITIVE_INFINITY;

  /** `start` is overwritten. */
  constructor(A: Operator, M: Operator | undefined, start: Block, scope: Scope) {
    const vector = (): Block => A.space.block(1, scope);
    [this.A, this.M, this.product] = [A, M, vector()];
    this.r = [start, vector()];
    this.z = M ? [vector(), vector()] : [...this.r];
    this.measured = this.measure();
    this.startLength = this.measured.length;
  }

  step(): LanczosColumn {
    const { r, z, previousLength } = this;
    const { length, diagonal } = this.measured;
    this.A.space.combine(
      r[1],
      [1 / length, this.product],
      [-diagonal / length, r[0]],
      [-length / previousLength, r[1]],
    );
    r.reverse();
    z.reverse();
    [this.previousLength, this.measured] = [length, this.measure()];
    const above = Number.isFinite(previousLength) ? length : 0;
    return {
      above,
      diagonal,
      below: this.measured.length,
      vector: z[1],
      scale: 1 / length,
      stretch: this.measured.stretch,
    };
  }

  private measure(): PreconditionedLanczos["measured"] {
    const { A, M, product } = this;
    const [[r], [z]] = [this.r, this.z];
    M?.apply(r, z);
    A.apply(z, product);
    const [curvature, weighted, plain = weighted] = A.space.dots([z, product], [r, z], ...(M ? [[r, r] as const] : []));
    return { length: Math.sqrt(weighted), diagonal: curvature / weighted, stretch: Math.sqrt(plain / weighted) || 1 };
  }
}
