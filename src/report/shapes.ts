// Vectors drawn where their unknowns sit.
import { range } from "../dense/small.js";
import type { ComplexVector } from "../space/complex.js";
import { largestMagnitude } from "../space/scaling.js";
import { axesOf, interleave, meshOf, placePoints, relative } from "./geometry.js";
import type { Field, Scene } from "./model.js";
import type { Subject } from "./subject.js";
import { grouped } from "./words.js";

export type AnyVector = Float64Array | ComplexVector;

const MOST_SHAPES = 20;

/** The points of a problem, and for a structure the row that moves each along x, y and z, or −1. */
interface Nodes {
  rows: number[];
  moves?: number[][];
}

/** Undefined where the unknowns have no known places. */
export function shapesScene(
  { coordinates, ids }: Subject,
  title: string,
  given: readonly AnyVector[],
  nameOf: (i: number) => string,
  vibrates: boolean,
): Scene | undefined {
  const vectors = given.map((vector) => (vector instanceof Float64Array ? vector : vector.re));
  if (!coordinates || vectors[0]?.length !== coordinates.rows) return undefined;
  const { rows, moves } = nodesOf(coordinates.rows, ids);
  const axes = axesOf(coordinates).map((axis) => Float64Array.from(rows, (row) => axis[row]));
  const { shown, edges, faces, isGrid } = meshOf(axes, moves !== undefined);
  const rises = isGrid && axes.length < 3;

  const fieldOf = (vector: Float64Array): Omit<Field, "name"> => {
    if (!moves) {
      // A line or a sheet has a free axis, along which a value can be a height.
      const motion = rises
        ? interleave([...axes.map(() => undefined), vector], shown, largestMagnitude(vector) || 1)
        : undefined;
      return { values: relative(vector, shown), scale: "signed", motion };
    }
    const parts = moves.map((along) => Float64Array.from(along, (row) => vector[row] ?? 0));
    const lengths = parts[0].map((x, i) => Math.hypot(x, parts[1][i], parts[2][i]));
    const motion = interleave(parts, shown, largestMagnitude(lengths) || 1);
    return { values: relative(lengths, shown), scale: "size", motion };
  };
  const caption = [
    moves
      ? "Displacements are exaggerated, and brighter where they are larger."
      : `Red is positive and blue negative; ${rises ? "height" : isGrid ? "a dot's size" : "strength of colour"} shows the magnitude.`,
    shown.length < rows.length && faces.length === 0
      ? `${grouped(shown.length)} of ${grouped(rows.length)} points are drawn.`
      : "",
    vectors.length > MOST_SHAPES ? `These are the first ${MOST_SHAPES} of ${vectors.length}.` : "",
  ];
  return {
    title: given[0] === vectors[0] ? title : `${title}, real parts`,
    caption: caption.filter(Boolean).join(" "),
    points: placePoints(axes, shown),
    edges,
    faces,
    swells: isGrid && !rises && !moves,
    fields: vectors.slice(0, MOST_SHAPES).map((vector, i) => ({ name: nameOf(i), ...fieldOf(vector), vibrates })),
  };
}

/** Labels of the form "node.direction" gather several unknowns at one point. Rotations are not drawn. */
function nodesOf(count: number, ids: readonly string[] | undefined): Nodes {
  if (!ids?.every((id) => /^\d+\.[1-6]$/.test(id))) return { rows: range(0, count) };
  const numbers = new Map<string, number>();
  const [rows, moves]: [number[], number[][]] = [[], [[], [], []]];
  for (const [row, id] of ids.entries()) {
    const [node, direction] = id.split(".");
    if (!numbers.has(node)) {
      numbers.set(node, rows.push(row) - 1);
      for (const along of moves) along.push(-1);
    }
    const along = moves[Number(direction) - 1];
    if (along) along[numbers.get(node) as number] = row;
  }
  return { rows, moves };
}
