// Block conjugate gradients with the residual kept as an orthonormal block times a small matrix, so that lost rank does no
// harm. O'Leary, "The block conjugate gradient algorithm and related methods", 1980; Dubrulle, "Retooling the method of
// block conjugate gradients", 2001.
import { cholesky, columnNorm, multiply, range } from "../../dense/small.js";
import { orthonormalize } from "../../ortho/orthonormalize.js";
import { QR_METHODS, type QrMethod } from "../../ortho/qr/table.js";
import type { Steps } from "../../runtime/driver.js";
import { InputError } from "../../runtime/errors.js";
import type { Block } from "../../space/block.js";
import type { DenseMatrix } from "../../space/dense-matrix.js";
import { solveSmall } from "../small-systems.js";
import { blocksLike, preconditioned, type System } from "../system.js";
import { INDEFINITE, INDEFINITE_PRECONDITIONER } from "./conjugate.js";

export function* blockCg(system: System): Steps<void> {
  const { space, A, M, X, R: W, monitor } = system;
  let [P, Q] = blocksLike(system, 2);
  const Z = preconditioned(system, W);
  const isDefinite = (G: DenseMatrix): boolean => cholesky(G, new Float64Array(G.rows)) !== undefined;
  let weights = factorBlock(system, W);
  M?.apply(W, Z);
  space.copy(P, Z);
  for (let rho = space.gram(W, Z); ; ) {
    if (!isDefinite(rho)) return void monitor.fail("breakdown", INDEFINITE_PRECONDITIONER, "indefinite");
    A.apply(P, Q);
    const curvature = space.gram(P, Q);
    const alpha = isDefinite(curvature) && solveSmall(curvature, rho);
    if (!alpha)
      return void monitor.fail(
        "breakdown",
        `${INDEFINITE}; or it is singular and the system inconsistent`,
        "indefinite",
      );
    space.update(X, P, multiply(alpha, weights), 1, 1);
    space.update(W, Q, alpha, -1, 1);
    const zeta = factorBlock(system, W);
    weights = multiply(zeta, weights);
    if (yield* monitor.step(columnNorms(weights))) return;

    M?.apply(W, Z);
    const next = space.gram(W, Z);
    space.copy(Q, Z);
    space.update(Q, P, solveSmall(rho, multiply(zeta, next, true)) as DenseMatrix, 1, 1);
    [P, Q, rho] = [Q, P, next];
  }
}

/** Makes W orthonormal, and returns what it must be multiplied by to be as it was. A lost direction is replaced. */
export function factorBlock({ space, options: { orthogonalization = "auto" } }: System, W: Block): DenseMatrix {
  if (!Object.hasOwn(QR_METHODS, orthogonalization)) {
    throw new InputError(`orthogonalization: "${orthogonalization}" is only for the GMRES family. Use a method of qr`);
  }
  return orthonormalize({ space, dimension: space.dimension }, [], W, { method: orthogonalization as QrMethod }).R;
}

export function columnNorms(A: DenseMatrix): number[] {
  return range(0, A.cols).map((j) => columnNorm(A, j));
}
