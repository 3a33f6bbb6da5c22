import { symmetricEigen } from "../dense/symmetric-eigen.js";
import { innerProducts, orthonormalize } from "../ortho/orthonormalize.js";
import { InputError } from "../runtime/errors.js";
import { withScope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import { importDirections } from "../space/vectors.js";
import type { Problem } from "./problem.js";

/** A vector with less than this of its length outside the span of the others adds nothing to it. */
const DEPENDENT = 1e-10;
/** Vectors whose span is this far from invariant are not eigenvectors at any tolerance. */
const NOT_INVARIANT = 1e-3;

export interface Deflation {
  vectors: Block;
  values: number[];
}

/** An orthonormal basis of the caller's `deflate` vectors, which must span eigenvectors. */
export function importDeflation(problem: Problem, vectors: readonly ArrayLike<number>[]): Deflation {
  const { space, geometry, A, M } = problem;
  if (vectors.length > 0 && vectors.length >= geometry.dimension)
    throw new InputError("deflate leaves no eigenvalue to find");
  const D = importDirections(space, vectors);
  if (D.cols === 0) return { vectors: D, values: [] };
  const squares = innerProducts(geometry, D, D).data;
  const { R } = orthonormalize(geometry, [], D);
  const dependent = vectors.findIndex(
    (_, j) => !(R.data[j + j * D.cols] > DEPENDENT * Math.sqrt(squares[j + j * D.cols])),
  );
  if (dependent >= 0) throw new InputError(`deflate[${dependent}] is zero or depends on the vectors before it`);

  return withScope((scope) => {
    const [metric, other] = geometry.metric === A.operator && M ? [A, M] : [M, A];
    const [image, weighted] = [space.block(D.cols, scope), metric ? space.block(D.cols, scope) : D];
    other.operator.apply(D, image);
    metric?.operator.apply(D, weighted);
    const projected = space.gram(D, image);
    space.update(image, weighted, projected, -1, 1);
    const lengths = space.norms(D);
    const worst = space.norms(image).findIndex((residual, j) => residual > NOT_INVARIANT * other.norm * lengths[j]);
    if (worst >= 0) throw new InputError(`deflate takes eigenvectors, but deflate[${worst}] is far from being one`);
    return {
      vectors: D,
      values: Array.from(symmetricEigen(projected).values, (value) => (other === A ? value : 1 / value)),
    };
  });
}
