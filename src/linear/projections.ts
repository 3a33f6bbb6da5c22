// Null spaces and deflation. Eijkhout, "The truth about conjugate gradients"; Nicolaides, "Deflation of conjugate
// gradients with applications to boundary value problems", 1987.
import { identity, multiply } from "../dense/small.js";
import { orthonormalize, project } from "../ortho/orthonormalize.js";
import { InputError } from "../runtime/errors.js";
import { withScope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import type { DenseMatrix } from "../space/dense-matrix.js";
import { applyStep, compose } from "../space/operator.js";
import type { Space } from "../space/space.js";
import { type Transposable, withTranspose } from "../space/transposable.js";
import { importDirections } from "../space/vectors.js";
import { RESIDUAL_STEP } from "./iterate.js";
import type { Coefficients } from "./problem.js";
import { solveSmall, transposeSmall } from "./small-systems.js";

/** A vector that A shrinks to less than this share of its norm passes as a null vector. */
const NULL_LEVEL = 1e-6;
const DEPENDENT = 1e-10;

/** The orthogonal projection off the null space, which may be applied in place. */
export function nullProjection(
  { space, domain, operator, norm }: Coefficients,
  vectors: ArrayLike<number>[],
): Transposable {
  const N = orthonormalBasis(domain, vectors);
  const stretch = withScope((scope) => {
    const AN = space.block(N.cols, scope);
    operator.apply(N, AN);
    return Math.max(0, ...space.norms(AN));
  });
  if (stretch > NULL_LEVEL * norm()) {
    throw new InputError(
      `nullSpace holds a vector x that A does not map to zero: ‖A·x‖ is ${(stretch / norm()).toPrecision(2)} of ‖A‖·‖x‖`,
    );
  }
  const apply = (X: Block, Y: Block): void => {
    domain.copy(Y, X);
    project({ space: domain, dimension: domain.dimension }, N, Y);
  };
  return withTranspose({ space: domain, cost: 2 * (N.cols + 1) * domain.rows, apply });
}

/** With E = Wᵀ·A·W and P = I − A·W·E⁻¹·Wᵀ, a method solves P·A·y = P·r, and what is left is solved on the span of W. */
export class Deflation {
  /** P·A, which is symmetric when A is. */
  readonly operator: Transposable;
  private readonly A: Transposable;
  private readonly W: Block;
  private readonly AW: Block;
  private readonly inverse: DenseMatrix;

  constructor({ space, operator: A }: Coefficients, vectors: ArrayLike<number>[]) {
    const W = orthonormalBasis(space, vectors);
    const AW = space.block(W.cols);
    A.apply(W, AW);
    const inverse = solveSmall(space.gram(W, AW), identity(W.cols), 1e-14);
    if (!inverse) throw new InputError("A is singular on the span of deflate. Give null vectors as nullSpace");
    [this.A, this.W, this.AW, this.inverse] = [A, W, AW, inverse];

    const cost = 2 * W.cols * space.share;
    const apply = (X: Block, Y: Block): void => {
      A.apply(X, Y);
      this.project(Y);
    };
    const projectBack = (X: Block, Y: Block): void => {
      space.copy(Y, X);
      space.update(Y, W, multiply(transposeSmall(inverse), space.gram(AW, X)), -1, 1);
    };
    this.operator = withTranspose({ space, cost: cost + A.cost, apply }, () =>
      compose(A.transposed(), { space, cost, apply: projectBack }),
    );
  }

  /** R = P·R */
  project(R: Block): void {
    this.A.space.update(R, this.AW, this.coordinates(R), -1, 1);
  }

  /** Turns the method's solution for the residual R into the system's. */
  complete(Y: Block, R: Block): void {
    const { space } = this.A;
    withScope((scope) => {
      const rest = space.block(R.cols, scope);
      applyStep(this.A, RESIDUAL_STEP, Y, R, rest);
      space.update(Y, this.W, this.coordinates(rest), 1, 1);
    });
  }

  private coordinates(R: Block): DenseMatrix {
    return multiply(this.inverse, this.A.space.gram(this.W, R));
  }
}

/** Vectors that depend on those before them are left out. */
function orthonormalBasis(space: Space, vectors: ArrayLike<number>[]): Block {
  const V = importDirections(space, vectors);
  let rank = 0;
  for (const [j, length] of space.norms(V).entries()) {
    space.copy(V.column(rank), V.column(j));
    const { R } = orthonormalize({ space, dimension: space.dimension }, V.slice(0, rank), V.column(rank));
    if (R.data[0] > DEPENDENT * length) rank++;
  }
  return V.slice(0, rank);
}
