import { addInto, divideByUpper, identity, selectColumns, submatrix } from "../dense/small.js";
import { type SvdResult, svd } from "../dense/svd.js";
import { orthonormalize } from "../ortho/orthonormalize.js";
import { type Scope, withScope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import { type DenseMatrix, zeros } from "../space/dense-matrix.js";
import { applyStep, type Operator } from "../space/operator.js";
import { EPSILON } from "../space/scaling.js";
import type { Space } from "../space/space.js";

/** A matrix and its transpose. Left vectors lie in `forward.space`, and right vectors in `backward.space`. */
export interface OperatorPair {
  forward: Operator;
  backward: Operator;
  /** u = a·A·v + b·previous and image = Aᵀ·u, for single vectors, in one pass over A. u may be `previous`. */
  thereAndBack?: ((a: number, v: Block, b: number, previous: Block, u: Block, image: Block) => void) | undefined;
}

/** The singular triplets of B in descending order, each with its residual Aᵀu − σv as a multiple of the pending vector. */
export interface RitzTriplets extends SvdResult {
  coupling: Float64Array;
}

/** U is orthogonalized only once the bound on its loss of orthogonality passes this. */
const ALLOWED_LOSS = 40 * EPSILON;
/** A·v/σ stands in for a u only while ‖A‖/σ is below this. */
const MILD_CONDITION = 8;

/**
 * A·V = U·B and Aᵀ·U = V·Bᵀ + pending·couplingᵀ, for orthonormal U and V and a pending vector orthogonal to V.
 * B is upper bidiagonal, but for a spike after a restart. Every v is orthogonalized against all others. That keeps U
 * nearly orthogonal by itself while B is well conditioned (Simon and Zha, 2000), and until then U is not even stored.
 */
export class GolubKahan {
  /** Columns of U and V. */
  size = 0;
  /** A lower bound on ‖A‖ that soon comes near it. */
  norm = 0;
  private readonly A: OperatorPair;
  private readonly owner: Scope;
  private scope: Scope;
  private left: (cols: number) => Block;
  private right: (cols: number) => Block;
  private B: DenseMatrix;
  private storesLeft = false;
  /** The part of A·pending that lies in U is beta·latest: the last u, or after a restart U times the spike. */
  private readonly latest: Block;
  private beta = 0;
  /** Bounds `latest`'s error along the other columns of U. */
  private loss = 0;
  /** Forgotten residuals couple each new u to the old ones, which the bound does not cover. */
  private hasForgotten = false;

  /** The pending vector starts random. */
  constructor(A: OperatorPair, capacity: number, owner: Scope) {
    this.A = A;
    this.owner = owner;
    this.scope = owner.child();
    [this.left, this.right, this.B] = this.allocate(capacity);
    this.latest = A.forward.space.block(1, owner);
    this.redirect();
  }

  get capacity(): number {
    return this.B.rows;
  }

  /** From its first use on, U is kept. */
  get U(): Block {
    const U = this.left(this.size);
    if (!this.storesLeft && this.size > 0) {
      this.A.forward.apply(this.V, U);
      this.A.forward.space.transform(U, divideByUpper(identity(this.size), this.B));
    }
    this.storesLeft = true;
    return U;
  }

  get V(): Block {
    return this.right(this.size);
  }

  expand(): void {
    const { forward, backward, thereAndBack } = this.A;
    const { size: j, latest: u, beta, pending: v } = this;
    const next = this.right(j + 2).column(j + 1);
    const mayTrust = !this.hasForgotten && this.loss < ALLOWED_LOSS;
    if (thereAndBack && mayTrust) thereAndBack(1, v, -beta, u, u, next);
    else applyStep(forward, { product: 1, current: 0, previous: -beta }, v, u, u);

    let [alpha] = forward.space.norms(u);
    this.norm = Math.max(this.norm, alpha, beta);
    this.loss = (beta * this.loss + EPSILON * this.norm) / alpha;
    const isTrusted = mayTrust && this.loss < ALLOWED_LOSS;
    if (isTrusted) forward.space.combine(u, [1 / alpha, u]);
    else {
      const { C, R } = orthonormalize(geometryOf(forward.space), this.U, u);
      addInto(this.B, 0, j, C);
      [alpha, this.loss] = [R.data[0], EPSILON];
    }
    if (this.storesLeft) forward.space.copy(this.left(j + 1).column(j), u);
    this.B.data[j + j * this.capacity] = alpha;
    this.size++;

    if (thereAndBack && isTrusted) backward.space.combine(next, [1 / alpha, next]);
    else backward.apply(u, next);
    this.beta = orthonormalize(geometryOf(backward.space), this.V, next, { recent: 1 }).R.data[0];
    if (this.size < this.capacity) this.B.data[j + this.size * this.capacity] = this.beta;
  }

  ritzTriplets(): RitzTriplets {
    const { size, beta } = this;
    const ritz = svd(submatrix(this.B, 0, 0, size, size), { threads: 1 });
    this.norm = Math.max(this.norm, ritz.values[0]);
    const coupling = ritz.values.map((_, j) => beta * ritz.U.data[size - 1 + j * size]);
    return { ...ritz, coupling };
  }

  /** The thick restart: U and V become the `kept` Ritz vectors, and the pending vector stays. */
  shrink(ritz: RitzTriplets, kept: readonly number[], capacity: number = this.capacity): void {
    const { forward, backward } = this.A;
    const condition = this.norm / Math.min(...kept.map((index) => ritz.values[index]));
    const U = this.storesLeft || !(condition < MILD_CONDITION) ? this.U : undefined;
    const { V, pending, scope } = this;
    if (capacity !== this.capacity) {
      this.scope = this.owner.child();
      [this.left, this.right, this.B] = this.allocate(capacity);
    }
    this.size = kept.length;
    if (U) forward.space.transform(U, selectColumns(ritz.U, kept), this.U);
    backward.space.transform(V, selectColumns(ritz.V, kept), this.V);
    backward.space.copy(this.pending, pending);
    if (scope !== this.scope) scope.release();

    this.B.data.fill(0);
    for (const [j, index] of kept.entries()) this.B.data[j + j * capacity] = ritz.values[index];
    // With U at hand, the next step finds the spike as the coefficients of its orthogonalization.
    if (U || this.size === capacity) [this.beta, this.loss] = [0, ALLOWED_LOSS];
    else
      this.placeSpike(
        Float64Array.from(kept, (index) => ritz.coupling[index]),
        condition,
      );
  }

  /** Goes on from another direction, by default a random one. The residuals along the old one are forgotten. */
  redirect(direction?: Block): void {
    const { space } = this.A.backward;
    if (direction) space.copy(this.pending, direction);
    else space.randomize(this.pending);
    orthonormalize(geometryOf(space), this.V, this.pending);
    this.B.data.fill(0, this.size * this.capacity);
    [this.beta, this.hasForgotten] = [0, this.size > 0];
  }

  /** Takes copies of vectors that were found in another way. B no longer describes them. */
  hold(U: Block, V: Block): void {
    [this.size, this.storesLeft] = [V.cols, true];
    this.A.forward.space.copy(this.U, U);
    this.A.backward.space.copy(this.V, V);
  }

  /** Makes U and B afresh from V, which undoes the drift of many restarts. */
  rebuild(): void {
    const { forward, backward } = this.A;
    orthonormalize(geometryOf(backward.space), [], this.V);
    forward.apply(this.V, this.U);
    this.B.data.fill(0);
    addInto(this.B, 0, 0, orthonormalize(geometryOf(forward.space), [], this.U).R);
  }

  private get pending(): Block {
    return this.right(this.size + 1).column(this.size);
  }

  /** U·spike = A·V·B⁻¹·spike, where B is diagonal. */
  private placeSpike(spike: Float64Array, condition: number): void {
    const { forward, backward } = this.A;
    const { size, capacity, B } = this;
    B.data.set(spike, size * capacity);
    [this.beta, this.loss] = [Math.hypot(...spike), EPSILON * condition];
    const data = spike.map((entry, j) => entry / B.data[j + j * capacity] / (this.beta || 1));
    withScope((scope) => {
      const combination = backward.space.block(1, scope);
      backward.space.update(combination, this.V, { rows: size, cols: 1, data }, 1, 0);
      forward.apply(combination, this.latest);
    });
  }

  private allocate(capacity: number): [GolubKahan["left"], GolubKahan["right"], DenseMatrix] {
    const { forward, backward } = this.A;
    const { scope } = this;
    return [
      forward.space.reserve(capacity, scope),
      backward.space.reserve(capacity + 1, scope),
      zeros(capacity, capacity),
    ];
  }
}

export function geometryOf(space: Space): { space: Space; dimension: number } {
  return { space, dimension: space.dimension };
}
