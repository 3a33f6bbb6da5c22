import { addInto, columnNorm, multiply, range, selectColumns, submatrix } from "../../../dense/small.js";
import { type Eigensystem, symmetricEigen } from "../../../dense/symmetric-eigen.js";
import { orthonormalize } from "../../../ortho/orthonormalize.js";
import type { Block } from "../../../space/block.js";
import { type DenseMatrix, zeros } from "../../../space/dense-matrix.js";
import type { Operator } from "../../../space/operator.js";
import { columnsOf } from "../../../space/space.js";
import type { Descent } from "./descent.js";

/** Each rotation adds a little rounding to V and to A·V, so after this many both are computed anew. */
const ROTATIONS_BETWEEN_REFRESHES = 40;

/** An orthonormal basis V, clear of the locked vectors, with A·V and H = Vᵀ·A·V. */
export class Subspace {
  size = 0;
  private readonly descent: Descent;
  private readonly columns: [(count: number) => Block, (count: number) => Block];
  private H: DenseMatrix = zeros(0, 0);
  private A: Operator;
  private locked: () => Block[];
  private rotations = 0;

  constructor(descent: Descent, capacity: number) {
    const { space, scope } = descent;
    this.descent = descent;
    this.columns = [space.reserve(capacity, scope), space.reserve(capacity, scope)];
    this.A = descent.A;
    this.locked = () => descent.locked;
  }

  get V(): Block {
    return this.columns[0](this.size);
  }

  get AV(): Block {
    return this.columns[1](this.size);
  }

  get projected(): DenseMatrix {
    return this.H;
  }

  /** Empties the basis. With `A`, that matrix has the locked vectors out of the way already, so V need not avoid them. */
  clear(A?: Operator): void {
    [this.size, this.H] = [0, zeros(0, 0)];
    if (A) [this.A, this.locked] = [A, () => []];
  }

  /** Adds W's directions, as far as the space has room. A column that brings nothing new is replaced by a random one. */
  append(W: Block): void {
    const { space, geometry, round } = this.descent;
    const method = round.tuning.orthogonalization;
    const before = this.size;
    this.size = Math.min(before + W.cols, geometry.dimension - columnsOf(this.locked()));
    if (this.size <= before) return;
    const [fresh, image] = [this.V.slice(before), this.AV.slice(before)];
    space.copy(fresh, W.slice(0, fresh.cols));
    orthonormalize(geometry, [...this.locked(), this.V.slice(0, before)], fresh, { method });
    this.A.apply(fresh, image);

    const [H, border] = [zeros(this.size, this.size), space.gram(this.V, image)];
    addInto(H, 0, 0, this.H);
    addInto(H, 0, before, border);
    for (let j = before; j < this.size; j++)
      for (let i = 0; i < j; i++) H.data[j + i * H.rows] = H.data[i + j * H.rows];
    this.H = H;
  }

  ritz(): Eigensystem {
    return symmetricEigen(this.H);
  }

  /** x = V·s and A·x, for column `index` of S. */
  combine(S: DenseMatrix, index: number, x: Block, Ax?: Block): void {
    const s = selectColumns(S, [index]);
    this.descent.space.update(x, this.V, s, 1, 0);
    if (Ax) this.descent.space.update(Ax, this.AV, s, 1, 0);
  }

  /** V ← V·S, for S with orthonormal columns. */
  compress(S: DenseMatrix): void {
    const { space } = this.descent;
    space.transform(this.V, S);
    if (++this.rotations % ROTATIONS_BETWEEN_REFRESHES === 0) {
      this.clear();
      this.append(this.columns[0](S.cols));
      return;
    }
    space.transform(this.AV, S);
    [this.size, this.H] = [S.cols, multiply(S, multiply(this.H, S), true)];
  }

  /** Takes out the first columns, once they are locked. */
  dropLeading(count: number): void {
    const size = this.size - count;
    for (const block of [this.V, this.AV]) this.descent.space.copy(block.slice(0, size), block.slice(count));
    [this.size, this.H] = [size, submatrix(this.H, count, count, size, size)];
  }

  /**
   * Keeps the lowest `width` Ritz vectors X, and after them the directions P in which the `moved` columns of the old
   * basis have turned into them. P is made orthonormal among the small vectors, so it cannot lose rank as the steps
   * shrink (Duersch, Shao, Yang and Gu, A robust and efficient implementation of LOBPCG, 2018).
   */
  keepWithDirections(width: number, moved: readonly number[]): void {
    const { vectors } = this.ritz();
    const [size, kept] = [this.size, Math.min(width, this.size)];
    const rest = submatrix(vectors, 0, kept, size, size - kept);
    const shares = zeros(size - kept, moved.length);
    for (const [j, row] of moved.entries())
      for (let i = 0; i < rest.cols; i++) shares.data[i + j * rest.cols] = rest.data[row + i * size];
    const P = multiply(rest, orthonormalColumns(shares));
    const S = zeros(size, kept + P.cols);
    addInto(S, 0, 0, selectColumns(vectors, range(0, kept)));
    addInto(S, 0, kept, P);
    this.compress(S);
  }
}

/** An orthonormal basis of a small matrix's columns, in their order, without those that depend on earlier ones. */
export function orthonormalColumns(A: DenseMatrix): DenseMatrix {
  const Q = zeros(A.rows, 0);
  const data = new Float64Array(A.data.length);
  for (let j = 0; j < A.cols; j++) {
    const column = selectColumns(A, [j]);
    const length = columnNorm(column, 0);
    for (let pass = 0; pass < 2; pass++) addInto(column, 0, 0, multiply(Q, multiply(Q, column, true)), -1);
    const left = columnNorm(column, 0);
    if (!(left > 1e-12 * length) || Q.cols === A.rows) continue;
    data.set(
      column.data.map((entry) => entry / left),
      Q.cols++ * A.rows,
    );
    Q.data = data.subarray(0, Q.cols * A.rows);
  }
  return Q;
}
