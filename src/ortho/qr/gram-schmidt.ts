// Gram-Schmidt, a column at a time. The modified form loses orthogonality as ε·κ, and the classical one as ε·κ² or worse.
import { addInto } from "../../dense/small.js";
import type { Block } from "../../space/block.js";
import { type DenseMatrix, zeros } from "../../space/dense-matrix.js";
import type { Space } from "../../space/space.js";
import { dependentColumn, type Pass } from "./pass.js";

export const modifiedGramSchmidt: Pass = (tall) =>
  tall.rewriteWhole((V) => {
    const { space } = tall;
    const R = zeros(V.cols, V.cols);
    for (let j = 0; j < V.cols; j++) {
      normalize(space, V, j, R);
      if (j + 1 < V.cols) addInto(R, j, j + 1, removeAlong(space, V.column(j), V.slice(j + 1)));
    }
    return R;
  });

/** Each column is projected `projections` times. */
export function classicalGramSchmidt(projections: number): Pass {
  return (tall) =>
    tall.rewriteWhole((V) => {
      const { space } = tall;
      const R = zeros(V.cols, V.cols);
      for (let j = 0; j < V.cols; j++) {
        for (let i = 0; i < projections && j > 0; i++) addInto(R, 0, j, removeAlong(space, V.slice(0, j), V.column(j)));
        normalize(space, V, j, R);
      }
      return R;
    });
}

function removeAlong(space: Space, Q: Block, W: Block): DenseMatrix {
  const C = space.gram(Q, W);
  space.update(W, Q, C, -1, 1);
  return C;
}

function normalize(space: Space, V: Block, j: number, R: DenseMatrix): void {
  const column = V.column(j);
  const [length] = space.norms(column);
  // The square of anything shorter has lost digits to underflow.
  if (!(length > 1e-150)) throw dependentColumn(j);
  space.combine(column, [1 / length, column]);
  R.data[j + j * R.rows] = length;
}
