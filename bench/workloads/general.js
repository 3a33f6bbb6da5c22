import { convectionDiffusion } from "../../dist/gallery.js";
import { eigs } from "../../dist/index.js";
import { matches, matrixBytes, memoryBound } from "./matrices.js";

const K = 10;

/** The values of largest magnitude. The spectrum is real, and symmetric about the diagonal entry. */
function convection(sides, peclet) {
  const problem = () => convectionDiffusion(sides, { peclet });
  const expected = () => Array.from(problem().exact(K), (value) => 4 * sides.length - value).reverse();
  return {
    build: () => ({ A: problem().A }),
    solve: ({ A }, common) => eigs(A, { k: K, ...common }),
    isRight: ({ values, verified }) => verified && matches(values.re, expected()) && !values.im.some(Boolean),
    isPeerRight: ({ values }) => matches(values, expected()),
    // The basis is counted as 2k + 10 vectors, and the complex result as 2k.
    memoryBound: (_, { A }) => memoryBound(matrixBytes(A) + 8 * A.rows * (4 * K + 10)),
    peers: ["scipy-eigs"],
    mustReach: 2,
  };
}

/** 101,520 rows, with a Péclet number of about 10 along each side. */
export const GENERAL_WORKLOADS = {
  convection: convection([45, 47, 48], 0.1),
};
