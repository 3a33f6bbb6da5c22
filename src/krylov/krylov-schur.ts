// Stewart, A Krylov-Schur algorithm for large eigenproblems, 2001. Its restart is equivalent to Sorensen's implicit one
// with exact shifts. Harmonic values come from the translation in Stewart's addendum of 2002.
import type { SchurForm } from "../dense/schur.js";
import { orderedSchur, solveTiny, spanOf } from "../dense/schur-order.js";
import { addInto, columnNorm, divideByUpper, identity, multiply, submatrix } from "../dense/small.js";
import { orthonormalize } from "../ortho/orthonormalize.js";
import type { Scope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import { type DenseMatrix, zeros } from "../space/dense-matrix.js";
import type { Operator } from "../space/operator.js";
import { EPSILON, largestMagnitude } from "../space/scaling.js";

/** The ordered Schur form of the projected operator. */
export interface RitzForm extends SchurForm {
  /** The residual of each Schur vector. */
  residuals: Float64Array;
  /** The block that the residuals lie along, in terms of V and the pending block. */
  direction: DenseMatrix;
}

const RESTARTS_BETWEEN_CLEANINGS = 3;

/** B·V = V·H + pending·coupling for an orthonormal basis V, where B is the operator with `locked` projected out. */
export class KrylovSchur {
  /** Columns of V. */
  size = 0;
  /** Columns of the pending block: the block size, or fewer as the space runs out. */
  width: number;
  /** The length of the first start vector once the locked directions are gone. */
  readonly startLength: number;
  /** The Ritz values that restarts have dropped. */
  readonly dropped = { re: [] as number[], im: [] as number[] };
  /**
   * For single vectors: the pending one is q(B)·start, normalized, where q is monic and has the dropped and the present
   * Ritz values for roots. This is log ‖q(B)·start‖ for a start of length one.
   */
  logLength = 0;
  private restarts = 0;
  private readonly operator: Operator;
  private readonly locked: Block;
  private readonly columns: (count: number) => Block;
  /** H, with the coupling below it. */
  private readonly H: DenseMatrix;

  /** V can hold `capacity` columns. The pending block starts as `start`. */
  constructor(operator: Operator, locked: Block, start: Block, capacity: number, scope: Scope) {
    const { space } = operator;
    [this.operator, this.locked, this.width] = [operator, locked, start.cols];
    this.columns = space.reserve(capacity + start.cols, scope);
    this.H = zeros(capacity + start.cols, capacity);
    const pending = this.columns(start.cols);
    space.copy(pending, start);
    this.startLength = orthonormalize({ space, dimension: space.dimension }, locked, pending).R.data[0];
  }

  /** One Arnoldi step. False if the operator overflowed, after which the basis is of no use. */
  expand(): boolean {
    const { operator, locked, size, width, H } = this;
    const { space } = operator;
    const known = size + width;
    const vectors = this.columns(known + width);
    const W = vectors.slice(known);
    operator.apply(vectors.slice(size, known), W);
    const phase = space.run.enter("orthogonalize");
    const { C, R } = orthonormalize({ space, dimension: space.dimension }, [locked, vectors.slice(0, known)], W);
    space.run.enter(phase);
    if (!(Math.hypot(largestMagnitude(C.data), largestMagnitude(R.data)) < 1e100)) return false;
    addInto(H, 0, size, submatrix(C, locked.cols, 0, known, width));
    addInto(H, known, size, R);
    this.logLength += Math.log(R.data[0]);
    this.size = known;
    this.width = Math.min(width, space.dimension - locked.cols - known);
    return true;
  }

  /** The Ritz values by rising `distance`. With a `target`, the harmonic ones about it. */
  ritzForm(distance: (re: number, im: number) => number, target?: number): RitzForm {
    const { size, width } = this;
    const [H, coupling] = [submatrix(this.H, 0, 0, size, size), submatrix(this.H, size, 0, width, size)];
    const direction = zeros(size + width, width);
    addInto(direction, size, 0, identity(width));
    if (target !== undefined && width > 0) {
      const G = translation(H, coupling, target);
      addInto(H, 0, 0, multiply(G, coupling));
      addInto(direction, 0, 0, G, -1);
    }
    const form = orderedSchur(H, distance);
    const misses = multiply(direction, multiply(coupling, form.Q));
    return { ...form, direction, residuals: form.re.map((_, j) => columnNorm(misses, j)) };
  }

  /** Writes the leading Schur vectors into `target`. */
  extract({ Q }: RitzForm, target: Block): void {
    if (target.cols > 0) this.operator.space.update(target, this.columns(this.size), Q, 1, 0);
  }

  /** The restart: V becomes the first `kept` Schur vectors, and the pending block what their residuals add to them. */
  shrink({ Q, re, im, direction }: RitzForm, kept: number): void {
    const { size, width, H } = this;
    const [U, Z] = [submatrix(Q, 0, 0, size, kept), zeros(size + width, kept + width)];
    addInto(Z, 0, 0, U);
    addInto(Z, 0, kept, direction);
    const frame = submatrix(spanOf({ ...Z, data: Z.data.slice() }), 0, 0, size + width, kept + width);
    const image = multiply(submatrix(H, 0, 0, size + width, size), submatrix(frame, 0, 0, size, kept));
    this.operator.space.transform(this.columns(size + width), frame);
    H.data.fill(0);
    addInto(H, 0, 0, multiply(frame, image, true));
    this.logLength += Math.log(Math.abs(multiply(frame, direction, true).data[kept]));
    this.dropped.re.push(...re.subarray(kept));
    this.dropped.im.push(...im.subarray(kept));
    this.size = kept;
    if (++this.restarts % RESTARTS_BETWEEN_CLEANINGS === 0) this.clean();
  }

  get relation(): { V: Block; pending: Block; H: DenseMatrix } {
    const { size, width } = this;
    const pending = this.columns(size + width).slice(size);
    return { V: this.columns(size), pending, H: submatrix(this.H, 0, 0, size + width, size) };
  }

  /** Takes up an earlier `relation` before the first step: `vectors` holds V and the pending block. */
  resume(vectors: Block, H: DenseMatrix): void {
    this.size = H.cols;
    this.operator.space.copy(this.columns(vectors.cols), vectors);
    addInto(this.H, 0, 0, H);
  }

  /** Single passes of Gram-Schmidt let the loss of orthogonality grow from restart to restart. */
  private clean(): void {
    const { operator, locked, size, width, H } = this;
    const { space } = operator;
    const { R } = orthonormalize({ space, dimension: space.dimension }, locked, this.columns(size + width));
    const cleaned = divideByUpper(multiply(R, submatrix(H, 0, 0, size + width, size)), R);
    H.data.fill(0);
    addInto(H, 0, 0, cleaned);
  }
}

/** (H − target)⁻ᵀ·couplingᵀ, which makes the residuals orthogonal to (B − target)·V in place of V. */
function translation(H: DenseMatrix, coupling: DenseMatrix, target: number): DenseMatrix {
  const n = H.rows;
  const G = zeros(n, coupling.rows);
  for (let j = 0; j < G.cols; j++) {
    const equations = Array.from({ length: n }, (_, i) => {
      const equation = Float64Array.of(...H.data.subarray(i * n, (i + 1) * n), coupling.data[j + i * G.cols]);
      equation[i] -= target;
      return equation;
    });
    G.data.set(solveTiny(equations, EPSILON * (largestMagnitude(H.data) || 1)), j * n);
  }
  // With the target on a Ritz value there is no harmonic form, and the plain one serves for this turn.
  return largestMagnitude(G.data) < 1e6 ? G : zeros(n, G.cols);
}
