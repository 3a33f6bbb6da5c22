import { addInto, selectColumns, submatrix } from "../dense/small.js";
import { type SvdResult, svd } from "../dense/svd.js";
import { orthonormalize } from "../ortho/orthonormalize.js";
import type { Scope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import { type DenseMatrix, zeros } from "../space/dense-matrix.js";
import { applyStep, type Operator } from "../space/operator.js";
import { EPSILON } from "../space/scaling.js";
import type { Space } from "../space/space.js";

/** A matrix and its transpose. Left vectors lie in `forward.space`, and right vectors in `backward.space`. */
export interface OperatorPair {
  forward: Operator;
  backward: Operator;
}

/** The singular triplets of B in descending order, with the norm of each one's residual Aᵀu − σv. */
export interface RitzTriplets extends SvdResult {
  residuals: Float64Array;
}

/** U is orthogonalized only once the bound on its loss of orthogonality passes this. */
const ALLOWED_LOSS = 40 * EPSILON;

/**
 * A·V = U·B and Aᵀ·U = V·Bᵀ + pending·couplingᵀ, for orthonormal U and V and a pending vector orthogonal to V.
 * B is upper bidiagonal, but for a spike after a restart. Every v is orthogonalized against all others. That keeps U
 * nearly orthogonal by itself while B is well conditioned (Simon and Zha, 2000), which spares the longer vectors.
 */
export class GolubKahan {
  /** Columns of U and V. */
  size = 0;
  /** A lower bound on ‖A‖ that soon comes near it. */
  norm = 0;
  private readonly A: OperatorPair;
  private readonly owner: Scope;
  private scope: Scope;
  private left: Block;
  private right: Block;
  private B: DenseMatrix;
  /** The last u's coupling to the pending vector. */
  private beta = 0;
  /** Bounds the last u's overlap with those before it. It is infinite when the next step must orthogonalize. */
  private loss = Number.POSITIVE_INFINITY;
  /** Forgotten residuals couple each new u to the old ones, which the bound does not cover. */
  private hasForgotten = false;

  /** The pending vector starts random. */
  constructor(A: OperatorPair, capacity: number, owner: Scope) {
    this.A = A;
    this.owner = owner;
    this.scope = owner.child();
    [this.left, this.right, this.B] = this.allocate(capacity);
    this.redirect();
  }

  get capacity(): number {
    return this.left.cols;
  }

  get U(): Block {
    return this.left.slice(0, this.size);
  }

  get V(): Block {
    return this.right.slice(0, this.size);
  }

  expand(): void {
    const { forward, backward } = this.A;
    const j = this.size;
    const [u, v, next] = [this.left.column(j), this.right.column(j), this.right.column(j + 1)];
    const beta = this.loss < Number.POSITIVE_INFINITY ? this.beta : 0;
    applyStep(forward, { product: 1, current: 0, previous: -beta }, v, this.left.column(Math.max(0, j - 1)), u);
    if (beta !== 0) this.B.data[j - 1 + j * this.capacity] = beta;

    let [alpha] = forward.space.norms(u);
    this.norm = Math.max(this.norm, alpha, beta);
    this.loss = beta === 0 ? Number.POSITIVE_INFINITY : (beta * this.loss + EPSILON * this.norm) / alpha;
    if (this.loss < ALLOWED_LOSS && !this.hasForgotten) forward.space.combine(u, [1 / alpha, u]);
    else {
      const { C, R } = orthonormalize(geometryOf(forward.space), this.U, u);
      addInto(this.B, 0, j, C);
      [alpha, this.loss] = [R.data[0], EPSILON];
    }
    this.B.data[j + j * this.capacity] = alpha;
    this.size++;

    backward.apply(u, next);
    this.beta = orthonormalize(geometryOf(backward.space), this.V, next, { recent: 1 }).R.data[0];
  }

  ritzTriplets(): RitzTriplets {
    const { size, beta } = this;
    const ritz = svd(submatrix(this.B, 0, 0, size, size), { threads: 1 });
    this.norm = Math.max(this.norm, ritz.values[0]);
    return { ...ritz, residuals: ritz.values.map((_, j) => beta * Math.abs(ritz.U.data[size - 1 + j * size])) };
  }

  /** The thick restart: U and V become the `kept` Ritz vectors, and the pending vector stays. */
  shrink(ritz: SvdResult, kept: readonly number[], capacity: number = this.capacity): void {
    const { forward, backward } = this.A;
    const [U, V, pending, scope] = [this.U, this.V, this.right.column(this.size), this.scope];
    if (capacity !== this.capacity) {
      this.scope = this.owner.child();
      [this.left, this.right, this.B] = this.allocate(capacity);
    }
    this.size = kept.length;
    forward.space.transform(U, selectColumns(ritz.U, kept), this.U);
    backward.space.transform(V, selectColumns(ritz.V, kept), this.V);
    backward.space.copy(this.right.column(this.size), pending);
    if (scope !== this.scope) scope.release();

    // The next step finds the spike, as the coefficients of its orthogonalization.
    this.B.data.fill(0);
    for (const [j, index] of kept.entries()) this.B.data[j + j * capacity] = ritz.values[index];
    this.loss = Number.POSITIVE_INFINITY;
  }

  /** Goes on from another direction, by default a random one. The residuals along the old one are forgotten. */
  redirect(direction?: Block): void {
    const { space } = this.A.backward;
    const pending = this.right.column(this.size);
    if (direction) space.copy(pending, direction);
    else space.randomize(pending);
    orthonormalize(geometryOf(space), this.V, pending);
    this.hasForgotten = this.size > 0;
    this.loss = Number.POSITIVE_INFINITY;
  }

  /** Makes U and B afresh from V, which undoes the drift of many restarts. */
  rebuild(): void {
    const { forward, backward } = this.A;
    orthonormalize(geometryOf(backward.space), [], this.V);
    forward.apply(this.V, this.U);
    this.B.data.fill(0);
    addInto(this.B, 0, 0, orthonormalize(geometryOf(forward.space), [], this.U).R);
  }

  private allocate(capacity: number): [Block, Block, DenseMatrix] {
    const { forward, backward } = this.A;
    return [
      forward.space.block(capacity, this.scope),
      backward.space.block(capacity + 1, this.scope),
      zeros(capacity, capacity),
    ];
  }
}

export function geometryOf(space: Space): { space: Space; dimension: number } {
  return { space, dimension: space.dimension };
}
