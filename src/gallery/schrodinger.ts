import { InputError } from "../runtime/errors.js";
import { type Checks, callback, checkOptions, describe } from "../runtime/options.js";
import { Assembly } from "./assembly.js";
import {
  checkCounts,
  checkRoom,
  type GalleryProblem,
  gridCoordinates,
  lengths,
  lowestOfLattice,
  positiveFinite,
  rowsOf,
  type Share,
  WHOLE,
} from "./problem.js";

export interface SchrodingerOptions {
  /** V(x, y). Default ½(x² + y²), the harmonic oscillator, whose levels are then given as `exact`. */
  potential?: (x: number, y: number) => number;
  /** The sides of the rectangle, which is centred on the origin. Default 12 × 12. */
  size?: readonly number[];
  /** ħ²/2m. Default ½. */
  kinetic?: number;
}

const CHECKS: Checks<SchrodingerOptions> = { potential: callback, size: lengths(2), kinetic: positiveFinite };

/** The two triangles of a cell, each from its right angle to its neighbour along x and then along y. */
const TRIANGLES = [0, 1].map((corner) => ({ x: [corner, 1 - corner, corner], y: [corner, corner, 1 - corner] }));
/** The slopes of those three corners' hats, times the step and up to one sign. */
const SLOPES = { x: [-1, 1, 0], y: [-1, 0, 1] };

/**
 * −(ħ²/2m)·Δψ + V·ψ = E·ψ on a rectangle, with ψ = 0 at its edge, by linear elements on right triangles.
 *
 * @example
 * const { A, M } = schrodinger([100, 100], { potential: (x, y) => (Math.hypot(x, y) < 2 ? -5 : 0) });
 */
export function schrodinger(
  cells: readonly number[],
  options: SchrodingerOptions = {},
): GalleryProblem & Required<Pick<GalleryProblem, "M" | "coordinates">> {
  return schrodingerRows(cells, options, WHOLE);
}

/** @internal */
export function schrodingerRows(
  cells: readonly number[],
  options: SchrodingerOptions,
  share: Share,
): ReturnType<typeof schrodinger> {
  checkCounts("schrodinger", cells, [2], 2, "two numbers of cells");
  checkOptions("schrodinger", options, CHECKS);
  const { potential = (x: number, y: number) => (x * x + y * y) / 2, size = [12, 12], kinetic = 0.5 } = options;
  const [nx, ny] = cells;
  checkRoom("schrodinger", (72 * nx * ny) / share.parts);
  const [hx, hy] = [size[0] / nx, size[1] / ny];
  const place = (index: number, axis: number): number => (index / cells[axis] - 0.5) * size[axis];
  const potentialAt = (x: number, y: number): number => {
    const value = potential(x, y);
    if (Number.isFinite(value)) return value;
    throw new InputError(`The potential must be finite, but at (${x}, ${y}) it is ${describe(value)}`);
  };

  const order = (nx - 1) * (ny - 1);
  const [first, end] = rowsOf(share, order);
  // The cells on either side of the lines of nodes that hold these rows.
  const [from, to] = [nx * Math.floor(first / (nx - 1)), nx * (Math.ceil(end / (nx - 1)) + 1)];
  const [A, M] = [0, 1].map(() => new Assembly(order, 18 * (to - from), [first, end]));
  const area = (hx * hy) / 2;
  for (let cell = from; cell < to; cell++) {
    for (const triangle of TRIANGLES) {
      const [xs, ys] = [triangle.x.map((x) => x + (cell % nx)), triangle.y.map((y) => y + Math.floor(cell / nx))];
      const unknowns = xs.map((x, c) => (x % nx && ys[c] % ny ? x - 1 + (nx - 1) * (ys[c] - 1) : -1));
      // V at the middle of the edge opposite each corner, where the other two hats are ½: a rule exact for quadratics.
      const middle = (corners: number[], c: number): number => (corners[(c + 1) % 3] + corners[(c + 2) % 3]) / 2;
      const V = xs.map((_, c) => potentialAt(place(middle(xs, c), 0), place(middle(ys, c), 1)));
      A.add(unknowns, (i, j) => {
        const gradients = (SLOPES.x[i] * SLOPES.x[j]) / hx ** 2 + (SLOPES.y[i] * SLOPES.y[j]) / hy ** 2;
        return area * (kinetic * gradients + (i === j ? V[(i + 1) % 3] + V[(i + 2) % 3] : V[3 - i - j]) / 12);
      });
      M.add(unknowns, (i, j) => area / (i === j ? 6 : 12));
    }
  }
  const exact = (k: number): Float64Array =>
    lowestOfLattice(k, [Infinity, Infinity], ([i, j]) => Math.sqrt(2 * kinetic) * (i + j + 1));
  return {
    A: A.finish(),
    M: M.finish(),
    coordinates: gridCoordinates([nx - 1, ny - 1], (index, axis) => place(index + 1, axis), share),
    ...(!options.potential && { exact }),
  };
}
