// O'Leary, "The block conjugate gradient algorithm and related methods", 1980, with both residual blocks kept orthonormal.
import { multiply } from "../../dense/small.js";
import type { Steps } from "../../runtime/driver.js";
import type { Block } from "../../space/block.js";
import type { DenseMatrix } from "../../space/dense-matrix.js";
import { solveSmall, transposeSmall } from "../small-systems.js";
import { blocksLike, type System } from "../system.js";
import { BREAKDOWN } from "./bicg.js";
import { columnNorms, factorBlock } from "./block-cg.js";

const LEAST_PIVOT = 1e-15;

export function* blockBicg(system: System): Steps<void> {
  const { space, A, X, R: W, monitor } = system;
  const transposed = A.transposed();
  const [shadow, P, shadowP, Q] = blocksLike(system, 4);
  /** directions = residuals + directions·beta */
  const turn = (directions: Block, residuals: Block, beta: DenseMatrix): void => {
    space.transform(directions, beta);
    space.combine(directions, [1, directions], [1, residuals]);
  };
  let weights = factorBlock(system, W);
  for (const block of [shadow, P, shadowP]) space.copy(block, W);
  for (let rho = space.gram(shadow, W); ; ) {
    A.apply(P, Q);
    const curvature = space.gram(shadowP, Q);
    const alpha = solveSmall(curvature, rho, LEAST_PIVOT);
    const shadowAlpha = solveSmall(transposeSmall(curvature), transposeSmall(rho));
    if (!alpha || !shadowAlpha) return void monitor.fail("breakdown", BREAKDOWN);
    space.update(X, P, multiply(alpha, weights), 1, 1);
    space.update(W, Q, alpha, -1, 1);
    const zeta = factorBlock(system, W);
    weights = multiply(zeta, weights);
    if (yield* monitor.step(columnNorms(weights))) return;

    transposed.apply(shadowP, Q);
    space.update(shadow, Q, shadowAlpha, -1, 1);
    const shadowZeta = factorBlock(system, shadow);
    const next = space.gram(shadow, W);
    const beta = solveSmall(rho, multiply(shadowZeta, next, true), LEAST_PIVOT);
    const shadowBeta = solveSmall(transposeSmall(rho), multiply(zeta, transposeSmall(next), true));
    if (!beta || !shadowBeta) return void monitor.fail("breakdown", BREAKDOWN);
    turn(P, W, beta);
    turn(shadowP, shadow, shadowBeta);
    rho = next;
  }
}
