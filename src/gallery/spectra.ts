// Problems whose spectra the papers choose to try a solver on.

import { InputError } from "../runtime/errors.js";
import { checkOptions, finite } from "../runtime/options.js";
import { SparseMatrix } from "../sparse/sparse-matrix.js";
import { diagonalMatrix } from "../sparse/sum.js";
import { laplace } from "./laplace.js";
import {
  checkCounts,
  checkRoom,
  type GalleryProblem,
  gridCoordinates,
  positiveFinite,
  rowsOf,
  type Share,
  WHOLE,
} from "./problem.js";

function diagonal(caller: string, n: number, share: Share, entry: (i: number) => number): GalleryProblem {
  checkCounts(caller, [n], [1], 1, "an order");
  checkRoom(caller, (2 * n) / share.parts);
  const [first, end] = rowsOf(share, n);
  const values = new Float64Array(end - first).map((_, i) => entry(first + i));
  if (!values.every(Number.isFinite)) throw new InputError(`An entry of ${caller} is beyond the range of doubles`);
  const own = diagonalMatrix(values);
  const A = SparseMatrix.adopt({ ...own, cols: n, indices: own.indices.map((col) => first + col) });
  return { A, exact: (k) => values.toSorted().slice(0, k) };
}

/** diag(1ᵖ, 2ᵖ, …, nᵖ), by default with p = 1. The higher the power, the harder its low end is for Lanczos. */
export function powers(n: number, options: { power?: number } = {}): GalleryProblem {
  return powersRows(n, options, WHOLE);
}

/** @internal */
export function powersRows(n: number, options: { power?: number }, share: Share): GalleryProblem {
  checkOptions("powers", options, { power: finite });
  return diagonal("powers", n, share, (i) => (i + 1) ** (options.power ?? 1));
}

/** A diagonal matrix with n values evenly spaced from 1 to `condition`, by default 100. */
export function evenlySpaced(n: number, options: { condition?: number } = {}): GalleryProblem {
  return evenlySpacedRows(n, options, WHOLE);
}

/** @internal */
export function evenlySpacedRows(n: number, options: { condition?: number }, share: Share): GalleryProblem {
  checkOptions("evenlySpaced", options, { condition: positiveFinite });
  return diagonal("evenlySpaced", n, share, (i) => 1 + ((options.condition ?? 100) - 1) * (i / Math.max(1, n - 1)));
}

const CLUSTER_SIZE = 100;

/** A diagonal matrix that rises from 1: a hundred values `gap` apart, by default 0.01, and then steps of 1. */
export function clustered(n: number, options: { gap?: number } = {}): GalleryProblem {
  return clusteredRows(n, options, WHOLE);
}

/** @internal */
export function clusteredRows(n: number, options: { gap?: number }, share: Share): GalleryProblem {
  checkOptions("clustered", options, { gap: positiveFinite });
  const last = CLUSTER_SIZE - 1;
  return diagonal("clustered", n, share, (i) => 1 + (options.gap ?? 0.01) * Math.min(i, last) + Math.max(0, i - last));
}

/** −u″ = λu on n linear elements of [0, 1], free at 0 and fixed at 1. `exact` gives the matrices' own eigenvalues. */
export function rod(n: number): GalleryProblem {
  checkCounts("rod", [n], [1], 1, "a number of elements");
  const { csr } = laplace(n);
  // The free end has one element where the other nodes have two.
  const assemble = (own: number, shared: number): SparseMatrix =>
    SparseMatrix.adopt({ ...csr, values: csr.values.map((entry, p) => (entry < 0 ? shared : p > 0 ? 2 * own : own)) });
  const valueAt = (j: number): number => {
    const angle = ((j + 0.5) * Math.PI) / n;
    return (12 * (n * Math.sin(angle / 2)) ** 2) / (2 + Math.cos(angle));
  };
  return {
    A: assemble(n, -n),
    M: assemble(1 / (3 * n), 1 / (6 * n)),
    coordinates: gridCoordinates([n], (index) => index / n),
    exact: (k) => new Float64Array(Math.min(k, n)).map((_, j) => valueAt(j)),
  };
}
