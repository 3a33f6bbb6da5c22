// Arbenz and Geus, Parallel Solvers for Large Eigenvalue Problems Originating from Maxwell's Equations, 1998.
import { type Checks, checkOptions, oneOf } from "../runtime/options.js";
import { AXES, BrickElements, innerProduct, type Layout, squaredWaveNumber, type Term } from "./brick-elements.js";
import {
  checkCounts,
  type GalleryProblem,
  lengths,
  lowestOfLattice,
  positiveFinite,
  type Share,
  WHOLE,
} from "./problem.js";

/** @internal */
export const CAVITY_FORMS = ["edge", "penalty"] as const;

export interface CavityOptions {
  /** Edge elements with the null-space shift (the default), or nodal elements with a penalty on the divergence. */
  form?: "edge" | "penalty";
  /** The three sides. Default 0.8421 × 0.5344 × 0.2187. */
  size?: readonly number[];
  /**
   * s, in either form. The gradient fields, which are no modes of the cavity, move from zero to about s times the
   * eigenvalues of the box's Laplacian. Default 4, which in the default box puts the first near 1,000.
   */
  penalty?: number;
}

const CHECKS: Checks<CavityOptions> = { form: oneOf(CAVITY_FORMS), size: lengths(3), penalty: positiveFinite };

/**
 * curl curl E = λE in a box with conducting walls, on bricks of the lowest order. λ is the squared wave number.
 * `exact` gives the cavity's own values, so a gradient field among the computed ones shows as a mismatch.
 *
 * @example
 * const { A, M, exact } = cavity([16, 10, 6]);
 */
export function cavity(
  cells: readonly number[],
  options: CavityOptions = {},
): GalleryProblem & Required<Pick<GalleryProblem, "M" | "exact">> {
  return cavityRows(cells, options, WHOLE);
}

/** @internal */
export function cavityRows(cells: readonly number[], options: CavityOptions, share: Share): ReturnType<typeof cavity> {
  checkCounts("cavity", cells, [3], 2, "three numbers of bricks");
  checkOptions("cavity", options, CHECKS);
  const { form = "edge", size = [0.8421, 0.5344, 0.2187], penalty = 4 } = options;
  // The tangential field vanishes at the walls.
  const layout: Layout = (component, axis) =>
    component !== axis ? { fixed: [true, true] } : form === "edge" ? "constant" : { fixed: [false, false] };
  const elements = new BrickElements("cavity", cells, size, layout, form === "edge" ? 262 : 108, share);
  const pairs = AXES.flatMap((a) => AXES.map((b) => [a, b]));
  const curlCurl = pairs.flatMap(([a, b]) =>
    a === b ? [] : [elements.term(1, a, a, b, b), elements.term(-1, a, b, b, a)],
  );
  const divergence = pairs.map(([a, b]) =>
    form === "edge" ? nullSpaceShift(elements, penalty, a, b) : elements.term(penalty, a, b, a, b),
  );

  const valueAt = (index: number[]): number => squaredWaveNumber(index, size);
  const polarizations = (index: number[]): number[] =>
    index
      .filter((halves) => halves > 0)
      .slice(1)
      .map(() => valueAt(index));
  return {
    A: elements.assemble([...curlCurl, ...divergence]),
    M: elements.mass(1),
    coordinates: elements.coordinates,
    ids: elements.ids(),
    exact: (k) => lowestOfLattice(k, [Infinity, Infinity, Infinity], valueAt, polarizations),
  };
}

/**
 * Block (a, b) of C·H·Cᵀ, where C holds ∫ v·grad p for the hats p of the inner nodes. It vanishes on the fields without
 * divergence, so their values stay as they are. H = s/(a brick's volume) keeps the others in place on every mesh.
 */
function nullSpaceShift(elements: BrickElements, penalty: number, a: number, b: number): Term {
  const bands = AXES.map((axis) => {
    const [X, Y] = [a, b].map((component) =>
      elements.integrals(axis, elements.basis(component, axis), component === axis ? "slope of hat" : "hat"),
    );
    return innerProduct(X, Y);
  });
  return { row: a, col: b, coefficient: elements.steps.reduce((rest, step) => rest / step, penalty), bands };
}
