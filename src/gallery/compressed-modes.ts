// Two ways to span the low end of a spectrum by localized vectors, as compared by Hou, Huang, Lam and Zhang, A Fast
// Hierarchically Preconditioned Eigensolver Based on Multiresolution Matrix Decomposition, 2019.

import { multiply, range } from "../dense/small.js";
import { symmetricEigen } from "../dense/symmetric-eigen.js";
import { eigsh } from "../eigen/eigsh.js";
import { type Factor, factorize } from "../factor/factorize.js";
import { drive, type Steps } from "../runtime/driver.js";
import { InputError, Stop } from "../runtime/errors.js";
import { type Checks, checkOptions, describe, fraction, integerFrom, oneOf } from "../runtime/options.js";
import { type DenseMatrix, zeros } from "../space/dense-matrix.js";
import type { Csr } from "../sparse/csr.js";
import { SparseMatrix } from "../sparse/sparse-matrix.js";
import { addMatrices, diagonalMatrix } from "../sparse/sum.js";
import { checkCounts, checkRoom, positiveFinite } from "./problem.js";

export interface CompressionOptions {
  /**
   * `"energy"`, the default: each mode has the least energy among those that average 1 on its own range of rows and 0 on
   * the others. `"l1"`: orthonormal modes that minimize Σ ψᵀAψ + ‖ψ‖₁/μ, and so are zero outside a short range.
   */
  method?: "energy" | "l1";
  /** For `"energy"`: how often to compress, each time against the modes before. Default 1. */
  passes?: number;
  /** For `"l1"`: a smaller μ gives narrower modes and less accurate values. Default 30. */
  mu?: number;
  /** For `"l1"`: how far a mode may be from its orthonormal and its smooth copy. Default 1e-4. */
  tol?: number;
  /** For `"l1"`. Default 5,000. */
  maxIterations?: number;
}

export interface CompressedModes {
  modes: Float64Array[];
  /** The eigenvalues of A within the modes' span, ascending. Each is above A's own of the same rank. */
  values: Float64Array;
}

const CHECKS: Checks<CompressionOptions> = {
  method: oneOf(["energy", "l1"]),
  passes: integerFrom(1),
  mu: positiveFinite,
  tol: fraction,
  maxIterations: integerFrom(1),
};

/**
 * `count` localized vectors that nearly span the lowest eigenvectors of A, whose neighbouring rows must be neighbours in
 * space. They are dense in memory, so this is for small problems.
 *
 * @example
 * const { modes, values } = await compressedModes(kronigPenney().A, 75, { method: "l1" });
 */
export async function compressedModes(
  A: SparseMatrix,
  count: number,
  options: CompressionOptions = {},
): Promise<CompressedModes> {
  if (!(A instanceof SparseMatrix)) throw new InputError(`compressedModes needs a SparseMatrix, not ${describe(A)}`);
  checkCounts("compressedModes", [count], [1], 1, "a number of modes");
  checkOptions("compressedModes", options, CHECKS);
  if (count >= A.rows) throw new InputError(`There must be fewer modes than A's ${A.rows} rows, not ${count}`);
  checkRoom("compressedModes", 8 * count * A.rows);
  const { method = "energy", passes = 1, mu = 30, tol = 1e-4, maxIterations = 5000 } = options;
  const ranges = zeros(A.rows, count);
  for (let row = 0; row < A.rows; row++) ranges.data[row + Math.floor((row * count) / A.rows) * A.rows] = 1;

  // Both ways need a definite matrix. The spread of the wanted values sets the scale of its shift.
  const { values } = await eigsh(A, { k: count + 1, tol: 1e-4 });
  const spread = values[count] - values[0] || 1;
  // The splitting does not settle unless the pull between its copies outweighs that spread several times.
  const penalty = 8 * spread;
  const shift = (method === "l1" ? penalty : spread / count) - values[0];
  const shifted = addMatrices(1, A.csr, shift, diagonalMatrix(new Float64Array(A.rows).fill(1)));
  const factor = await factorize(SparseMatrix.adopt(shifted));
  try {
    if (method === "energy")
      return project(
        A.csr,
        range(0, passes).reduce((dual) => leastEnergy(factor, dual), averaging(ranges)),
      );
    const start = nearestOrthonormal(leastEnergy(factor, ranges));
    return await drive({ maxIterations }, () => splitBregman(A.csr, factor, start, 1 / (mu * penalty), penalty, tol));
  } finally {
    factor.dispose();
  }
}

function averaging(ranges: DenseMatrix): DenseMatrix {
  return multiply(ranges, power(multiply(ranges, ranges, true), -1));
}

/** Ψ = A⁻¹Φ·(ΦᵀA⁻¹Φ)⁻¹ */
function leastEnergy(factor: Factor, dual: DenseMatrix): DenseMatrix {
  const responses = factor.solve(dual);
  return multiply(responses, power(multiply(dual, responses, true), -1));
}

/** The modes are kept as three copies, smooth, sparse and orthonormal, which two multipliers pull together. */
function* splitBregman(
  A: Csr,
  factor: Factor,
  start: DenseMatrix,
  threshold: number,
  penalty: number,
  tol: number,
): Steps<CompressedModes> {
  const { rows, cols } = start;
  const like = (data: Float64Array): DenseMatrix => ({ rows, cols, data });
  let [sparse, orthonormal] = [start.data, start.data];
  const [toSparse, toOrthonormal] = [0, 1].map(() => new Float64Array(rows * cols));
  try {
    for (;;) {
      const pull = sparse.map((entry, t) => (penalty / 2) * (entry - toSparse[t] + orthonormal[t] - toOrthonormal[t]));
      const smooth = factor.solve(like(pull)).data;
      const before = sparse;
      sparse = smooth.map((entry, t) => shrink(entry + toSparse[t], threshold));
      orthonormal = nearestOrthonormal(like(smooth.map((entry, t) => entry + toOrthonormal[t]))).data;
      let squares = 0;
      for (let t = 0; t < smooth.length; t++) {
        toSparse[t] += smooth[t] - sparse[t];
        toOrthonormal[t] += smooth[t] - orthonormal[t];
        squares += (smooth[t] - sparse[t]) ** 2 + (smooth[t] - orthonormal[t]) ** 2 + (sparse[t] - before[t]) ** 2;
      }
      const residual = Math.sqrt(squares / cols);
      if (residual <= tol) return project(A, like(sparse));
      yield { converged: 0, wanted: cols, residual };
    }
  } catch (error) {
    if (!(error instanceof Stop)) throw error;
    throw error.withPartial(project(A, like(orthonormal)), "the compressed modes had not settled");
  }
}

function shrink(value: number, by: number): number {
  return Math.abs(value) > by ? value - Math.sign(value) * by : 0;
}

function nearestOrthonormal(X: DenseMatrix): DenseMatrix {
  return multiply(X, power(multiply(X, X, true), -0.5));
}

/** A power of a matrix that is symmetric, up to rounding, and positive definite. */
function power(G: DenseMatrix, exponent: number): DenseMatrix {
  const { values, vectors } = symmetricEigen(G);
  const n = G.rows;
  const halves = zeros(n, n);
  for (let j = 0; j < n; j++) {
    const root = values[j] ** (exponent / 2);
    for (let i = 0; i < n; i++) halves.data[j + i * n] = root * vectors.data[i + j * n];
  }
  return multiply(halves, halves, true);
}

function project({ rows, indptr, indices, values }: Csr, modes: DenseMatrix): CompressedModes {
  const basis = nearestOrthonormal(modes);
  const image = zeros(rows, modes.cols);
  for (let first = 0; first < image.data.length; first += rows) {
    for (let row = 0; row < rows; row++) {
      for (let p = indptr[row]; p < indptr[row + 1]; p++)
        image.data[first + row] += values[p] * basis.data[first + indices[p]];
    }
  }
  return {
    modes: range(0, modes.cols).map((j) => modes.data.slice(j * rows, (j + 1) * rows)),
    values: symmetricEigen(multiply(basis, image, true)).values,
  };
}
