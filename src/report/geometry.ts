// Choosing which points of a large problem to draw, and how to join them.
import { range } from "../dense/small.js";
import type { DenseMatrix } from "../space/dense-matrix.js";
import { largestMagnitude } from "../space/scaling.js";

/** A list of coordinates for each axis. */
export type Axes = Float64Array[];

export interface Mesh {
  /** The points that are drawn. Edges and faces count within this list. */
  shown: number[];
  edges: number[];
  faces: number[];
  isGrid: boolean;
}

export const MOST_POINTS = 8000;
/** The most points along a side of a grid of one, two and three dimensions. */
const MOST_PER_SIDE = [600, 56, 20];
const SURFACE_PER_SIDE = 32;

export function axesOf({ rows, cols, data }: DenseMatrix): Axes {
  return range(0, Math.min(3, cols)).map((d) => data.subarray(d * rows, (d + 1) * rows));
}

/** Up to `most` of the numbers below `count`, evenly spread from the first to the last. */
export function spread(count: number, most: number): number[] {
  return count <= most ? range(0, count) : range(0, most).map((i) => Math.round((i * (count - 1)) / (most - 1)));
}

/** A grid gives a line, a sheet, and in three dimensions its surface or else its points. Anything else stays points. */
export function meshOf(axes: Axes, wantsSurface: boolean): Mesh {
  const count = axes[0].length;
  const ticks = axes.map((axis) => [...new Set(axis.toSorted())]);
  if (ticks.reduce((product, { length }) => product * length, 1) !== count) return scattered(count);
  const isSurface = axes.length < 3 || wantsSurface;
  const most = axes.length === 3 && isSurface ? SURFACE_PER_SIDE : MOST_PER_SIDE[axes.length - 1];
  const places = ticks.map((all) => new Map(spread(all.length, most).map((tick, place) => [all[tick], place])));
  const sides = [0, 1, 2].map((axis) => places[axis]?.size ?? 1);
  const strides = [1, sides[0], sides[0] * sides[1]];
  const placeOf = (cell: number, axis: number): number => Math.floor(cell / strides[axis]) % sides[axis];
  const isOuter = (cell: number, axis: number): boolean => [0, sides[axis] - 1].includes(placeOf(cell, axis));

  const pointAt = new Int32Array(strides[2] * sides[2]).fill(-1);
  for (let i = 0; i < count; i++) {
    const cell = axes.reduce((sum, axis, d) => sum + strides[d] * (places[d].get(axis[i]) ?? Number.NaN), 0);
    if (cell >= 0) pointAt[cell] = i;
  }
  if (pointAt.includes(-1)) return scattered(count);
  const cells = range(0, pointAt.length).filter((cell) => !isSurface || [0, 1, 2].some((axis) => isOuter(cell, axis)));
  const mesh: Mesh = { shown: cells.map((cell) => pointAt[cell]), edges: [], faces: [], isGrid: true };
  if (axes.length === 1) mesh.edges = cells.slice(1).flatMap((cell) => [cell - 1, cell]);
  else if (isSurface) {
    const drawnAs = new Map(cells.map((cell, index) => [cell, index]));
    for (const normal of [0, 1, 2]) {
      const [u, v] = [(normal + 1) % 3, (normal + 2) % 3];
      for (const cell of cells) {
        if (!isOuter(cell, normal) || placeOf(cell, u) + 1 === sides[u] || placeOf(cell, v) + 1 === sides[v]) continue;
        const corners = [0, strides[u], strides[u] + strides[v], strides[v]];
        mesh.faces.push(...corners.map((offset) => drawnAs.get(cell + offset) as number));
      }
    }
  }
  return mesh;
}

function scattered(count: number): Mesh {
  return { shown: spread(count, MOST_POINTS), edges: [], faces: [], isGrid: false };
}

/** The `shown` points as a scene holds them. `stretch` makes every axis as long as the longest. */
export function placePoints(axes: Axes, shown: readonly number[], stretch = false): number[] {
  const bounds = axes.map((axis) => [axis.reduce((a, b) => Math.min(a, b)), axis.reduce((a, b) => Math.max(a, b))]);
  const lengths = bounds.map(([low, high]) => high - low);
  const centred = axes.map((axis, d) => {
    const [middle, length] = [(bounds[d][0] + bounds[d][1]) / 2, (stretch ? lengths[d] : Math.max(...lengths)) || 1];
    return axis.map((value) => (value - middle) / length);
  });
  return interleave(centred, shown);
}

/** x, y and z of each shown point in turn. */
export function interleave(axes: (Float64Array | undefined)[], shown: readonly number[], divisor = 1): number[] {
  return shown.flatMap((i) => [0, 1, 2].map((d) => rounded((axes[d]?.[i] ?? 0) / divisor)));
}

/** The shown values over the largest of all. */
export function relative(values: Float64Array, shown: readonly number[]): number[] {
  const largest = largestMagnitude(values) || 1;
  return shown.map((i) => rounded(values[i] / largest));
}

/** More digits would only lengthen the page. */
function rounded(value: number): number {
  return Math.round(1e4 * value) / 1e4;
}
