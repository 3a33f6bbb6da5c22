import { range } from "../dense/small.js";
import { type Checks, checkOptions, oneOf } from "../runtime/options.js";
import type { SparseMatrix } from "../sparse/sparse-matrix.js";
import { Assembly } from "./assembly.js";
import { checkCounts, checkRoom, positiveFinite, type Structure } from "./problem.js";

/** @internal */
export const BEAM_SUPPORTS = ["clamped", "free", "pinned"] as const;

export interface BeamOptions {
  /** Held at x = 0 as a cantilever (the default), not held at all, or on a hinge at each end. */
  support?: "clamped" | "free" | "pinned";
  /** Default 2 m. */
  length?: number;
  /** Young's modulus. Default 200 GPa. */
  young?: number;
  /** Default 7,600 kg/m³. */
  density?: number;
  /** Of the cross-section. Default 0.001 m². */
  area?: number;
  /** The cross-section's second moment of area. Default 0.0001 m⁴. */
  inertia?: number;
}

export interface Beam extends Structure {
  /** The geometric stiffness under a unit compressive force, so that load factors are buckling loads. */
  geometric: SparseMatrix;
  exact(k: number): Float64Array;
}

const CHECKS: Checks<BeamOptions> = {
  support: oneOf(BEAM_SUPPORTS),
  length: positiveFinite,
  young: positiveFinite,
  density: positiveFinite,
  area: positiveFinite,
  inertia: positiveFinite,
};

// A cubic element of unit length, by rows. Its unknowns are deflection and slope, at one end and then the other.
const BENDING = [12, 6, -12, 6, 6, 4, -6, 2, -12, -6, 12, -6, 6, 2, -6, 4];
const MASS_TIMES_420 = [156, 22, 54, -13, 22, 4, 13, -3, 54, 13, 156, -22, -13, -3, -22, 4];
const GEOMETRIC_TIMES_30 = [36, 3, -36, 3, 3, 4, -3, -1, -36, -3, 36, -3, 3, -1, -3, 4];

/**
 * An Euler-Bernoulli beam along x that bends in y, on cubic elements.
 *
 * @example
 * const { A, M, exact } = beam(50, { support: "pinned" });
 */
export function beam(elements: number, options: BeamOptions = {}): Beam {
  checkCounts("beam", [elements], [1], 1, "a number of elements");
  checkOptions("beam", options, CHECKS);
  checkRoom("beam", 100 * elements);
  const { support = "clamped", length = 2, young = 2e11, density = 7600, area = 1e-3, inertia = 1e-4 } = options;
  const step = length / elements;
  const held = { clamped: [0, 1], free: [], pinned: [0, 2 * elements] }[support] as number[];
  const slots = range(0, 2 * elements + 2).filter((slot) => !held.includes(slot));
  const rowOf = (slot: number): number => (held.includes(slot) ? -1 : slot - held.filter((at) => at < slot).length);
  const assemble = (factor: number, element: readonly number[]): SparseMatrix => {
    const sum = new Assembly(slots.length, 16 * elements);
    for (let e = 0; e < elements; e++)
      sum.add(range(2 * e, 2 * e + 4).map(rowOf), (i, j) => factor * element[4 * i + j] * step ** ((i % 2) + (j % 2)));
    return sum.finish();
  };
  const valueAt = (j: number): number => ((young * inertia) / (density * area)) * (phase(support, j) / length) ** 4;
  return {
    A: assemble((young * inertia) / step ** 3, BENDING),
    M: assemble((density * area * step) / 420, MASS_TIMES_420),
    geometric: assemble(1 / (30 * step), GEOMETRIC_TIMES_30),
    coordinates: { rows: slots.length, cols: 1, data: Float64Array.from(slots, (slot) => (slot >> 1) * step) },
    ids: slots.map((slot) => `${(slot >> 1) + 1}.${slot % 2 ? 6 : 2}`),
    exact: (k) => new Float64Array(k).map((_, j) => valueAt(j)),
  };
}

/** Wave number times length of mode j, from 0: a root of cos x·cosh x = −1 for a cantilever, and of = 1 when free. */
function phase(support: BeamOptions["support"], j: number): number {
  if (support === "pinned") return (j + 1) * Math.PI;
  if (support === "free" && j < 2) return 0;
  const sign = support === "free" ? 1 : -1;
  let x = (j - sign / 2) * Math.PI;
  for (let step = 0; step < 8; step++)
    x += (Math.cos(x) - sign / Math.cosh(x)) / (Math.sin(x) - (sign * Math.tanh(x)) / Math.cosh(x));
  return x;
}
