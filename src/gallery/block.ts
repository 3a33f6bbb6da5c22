import { type Checks, checkOptions, oneOf } from "../runtime/options.js";
import { AXES, BrickElements, type Layout, squaredWaveNumber } from "./brick-elements.js";
import { checkCounts, lengths, lowestOfLattice, positiveFinite, type Share, type Structure, WHOLE } from "./problem.js";

/** @internal */
export const BLOCK_SUPPORTS = ["clamped", "free", "sliding"] as const;

export interface BlockOptions {
  /** Held at the face x = 0 (the default), not held at all, or on rollers at every face. */
  support?: "clamped" | "free" | "sliding";
  /** The three sides. By default the first is 1 m and the bricks are cubes. */
  size?: readonly number[];
  /** Young's modulus. Default 200 GPa. */
  young?: number;
  /** Poisson's ratio. Default 0.3. */
  poisson?: number;
  /** Default 7,600 kg/m³. */
  density?: number;
}

const CHECKS: Checks<BlockOptions> = {
  support: oneOf(BLOCK_SUPPORTS),
  size: lengths(3),
  young: positiveFinite,
  poisson: (value) => (typeof value === "number" && value > -1 && value < 0.5 ? undefined : "above −1 and below 0.5"),
  density: positiveFinite,
};

const LAYOUTS: Record<(typeof BLOCK_SUPPORTS)[number], Layout> = {
  clamped: (_, axis) => ({ fixed: [axis === 0, false] }),
  free: () => ({ fixed: [false, false] }),
  sliding: (component, axis) => ({ fixed: [component === axis, component === axis] }),
};

/**
 * Stiffness and consistent mass of an isotropic elastic block, on trilinear bricks. Only a sliding block has `exact`:
 * its modes are standing pressure and shear waves.
 *
 * @example
 * const { A, M, ids } = elasticBlock([20, 4, 4]);
 * const { frequencies } = await modes(A, M, { ids });
 */
export function elasticBlock(cells: readonly number[], options: BlockOptions = {}): Structure {
  return elasticBlockRows(cells, options, WHOLE);
}

/** @internal */
export function elasticBlockRows(cells: readonly number[], options: BlockOptions, share: Share): Structure {
  checkOptions("elasticBlock", options, CHECKS);
  const { support = "clamped", young = 2e11, poisson = 0.3, density = 7600 } = options;
  checkCounts("elasticBlock", cells, [3], support === "sliding" ? 2 : 1, "three numbers of bricks");
  const { size = cells.map((count) => count / cells[0]) } = options;
  const shear = young / (2 + 2 * poisson);
  const lame = (2 * shear * poisson) / (1 - 2 * poisson);
  const elements = new BrickElements("elasticBlock", cells, size, LAYOUTS[support], 108, share);
  const terms = AXES.flatMap((a) =>
    AXES.flatMap((b) => [
      elements.term(lame, a, b, a, b),
      elements.term(shear, a, b, b, a),
      elements.term(shear, a, a, b, b),
    ]),
  );

  const wave = (modulus: number, index: number[]): number => (modulus / density) * squaredWaveNumber(index, size);
  const waves = (index: number[]): number[] =>
    index.filter((halves) => halves > 0).map((_, polarization) => wave(polarization ? shear : lame + 2 * shear, index));
  const exact = (k: number): Float64Array =>
    lowestOfLattice(k, [Infinity, Infinity, Infinity], (index) => wave(shear, index), waves);
  return {
    A: elements.assemble(terms),
    M: elements.mass(density),
    coordinates: elements.coordinates,
    ids: elements.ids(),
    ...(support === "sliding" && { exact }),
  };
}
