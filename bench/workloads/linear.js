import { laplace } from "../../dist/gallery.js";
import { solve } from "../../dist/index.js";
import { matrixBytes, memoryBound } from "./matrices.js";

function times(A, x) {
  const { indptr, indices, values } = A.csr;
  const y = new Float64Array(A.rows);
  for (let row = 0; row < A.rows; row++)
    for (let p = indptr[row]; p < indptr[row + 1]; p++) y[row] += values[p] * x[indices[p]];
  return y;
}

const length = (x) => Math.sqrt(x.reduce((sum, entry) => sum + entry * entry, 0));

/** The 100³ Laplacian with b = A·1. `basis` is how many vectors the method must hold. */
function onCube(options, basis, peers, mustReach) {
  return {
    build() {
      const A = laplace(100, 100, 100);
      return { A, b: times(A, new Float64Array(A.rows).fill(1)) };
    },
    solve: ({ A, b }, common) => solve(A, b, { ...options, ...common }),
    isRight: ({ x }, { A, b }) =>
      length(times(A, x).map((entry, i) => entry - b[i])) <= (options.tol ?? 1e-8) * length(b),
    memoryBound: (_, { A }) => memoryBound(matrixBytes(A) + 8 * A.rows * (basis + 1)),
    peers,
    mustReach,
  };
}

export const LINEAR_WORKLOADS = {
  poisson: onCube({}, 3, ["petsc-cg", "petsc-hypre"], 1.5),
  gmres: onCube({ tol: 1e-6, method: "s-step-gmres", restart: 60, preconditioner: "none" }, 61, ["petsc-gmres"], 2.5),
};
