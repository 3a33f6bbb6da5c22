import { checkOptions, finite } from "../runtime/options.js";
import { checkSides, laplaceRows } from "./laplace.js";
import { type GalleryProblem, gridCoordinates, lowestOfLattice, rowsOf, type Share, WHOLE } from "./problem.js";

export interface ConvectionOptions {
  /** The cell Péclet number v·h/(2ν), the same along each axis. Default 0.5. */
  peclet?: number;
}

/**
 * −ν·Δu + v·∇u by central differences on a grid with one to three sides, times h²/ν: the matrix of `laplace`, with
 * −1 − p to each neighbour upstream and −1 + p downstream. Its eigenvalues are the sums over the axes of
 * 2 − 2·√(1 − p²)·cos(jπ/(n + 1)). For |p| > 1 they are complex, and there is no `exact`.
 *
 * @example
 * const { A } = convectionDiffusion([100, 100], { peclet: 0.2 });
 */
export function convectionDiffusion(sides: readonly number[], options: ConvectionOptions = {}): GalleryProblem {
  return convectionDiffusionRows(sides, options, WHOLE);
}

/** @internal */
export function convectionDiffusionRows(
  sides: readonly number[],
  options: ConvectionOptions,
  share: Share,
): GalleryProblem {
  checkSides("convectionDiffusion", sides);
  checkOptions("convectionDiffusion", options, { peclet: finite });
  const { peclet = 0.5 } = options;
  const A = laplaceRows(sides, share);
  const [first] = rowsOf(share, A.cols);
  const { indptr, indices, values } = A.csr;
  for (let row = 0; row < A.rows && peclet !== 0; row++) {
    for (let p = indptr[row]; p < indptr[row + 1]; p++) values[p] += peclet * Math.sign(indices[p] - first - row);
  }
  const coupling = 2 * Math.sqrt(1 - peclet ** 2);
  const valueAt = (index: number[]): number =>
    index.reduce((sum, j, axis) => sum + 2 - coupling * Math.cos(((j + 1) * Math.PI) / (sides[axis] + 1)), 0);
  return {
    A,
    // Most callers want only the matrix.
    get coordinates() {
      return gridCoordinates(sides, (index) => index + 1, share);
    },
    ...(Math.abs(peclet) <= 1 && { exact: (k: number) => lowestOfLattice(k, sides, valueAt) }),
  };
}
