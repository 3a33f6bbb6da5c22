import { DENSE_WORKLOADS } from "./dense.js";
import { EIGEN_WORKLOADS } from "./eigen.js";
import { GENERAL_WORKLOADS } from "./general.js";
import { LINEAR_WORKLOADS } from "./linear.js";
import { MODAL_WORKLOADS } from "./modal.js";

/**
 * A workload has:
 * - `build()`: its input, which is not timed
 * - `solve(input, options)`: the timed call
 * - `isRight(result, input)` and, if a peer can be wrong, `isPeerRight(output)`
 * - `peers`: names that peers.py knows, and `mustReach`: the ratio aimed at, if there is one
 * - `memoryBound(result, input)` in bytes, and `needsMatrices` if it reads from RITZ_MATRICES
 */
export const WORKLOADS = {
  ...EIGEN_WORKLOADS,
  ...GENERAL_WORKLOADS,
  ...LINEAR_WORKLOADS,
  ...DENSE_WORKLOADS,
  ...MODAL_WORKLOADS,
};
