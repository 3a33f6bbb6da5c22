// The methods of `qr` as a solver's `orthogonalization`.
import { columnNorm, range } from "../../dense/small.js";
import { finish } from "../../runtime/driver.js";
import { Stop } from "../../runtime/errors.js";
import { withScope } from "../../runtime/scope.js";
import type { Block } from "../../space/block.js";
import type { DenseMatrix } from "../../space/dense-matrix.js";
import { EPSILON } from "../../space/scaling.js";
import type { Space } from "../../space/space.js";
import { QrFactorization } from "./factorization.js";
import type { QrMethod } from "./table.js";
import { ResidentTall } from "./tall.js";

/**
 * Overwrites W with the method's Q and returns R. If the method cannot cope, or a column brings no direction of its own,
 * W stays as it was and the run's decisions say so: the solver has its own ways with lost rank.
 */
export function tryQr(space: Space, W: Block, method: QrMethod): DenseMatrix | undefined {
  const R = withScope((scope) => {
    const Q = space.block(W.cols, scope);
    space.copy(Q, W);
    const factorization = new QrFactorization(new ResidentTall(space, Q), { method });
    try {
      finish(factorization.run());
    } catch (error) {
      if (error instanceof Stop) return undefined;
      throw error;
    }
    if (!hasFullRank(factorization.R)) return undefined;
    space.copy(W, Q);
    return factorization.R;
  });
  const note = `orthogonalization: "${method}" could not factor a block of nearly dependent vectors, which was redone`;
  if (!R && !space.run.decisions.includes(note)) space.run.decisions.push(note);
  return R;
}

function hasFullRank(R: DenseMatrix): boolean {
  return range(0, R.cols).every((j) => R.data[j + j * R.rows] > EPSILON * columnNorm(R, j));
}
