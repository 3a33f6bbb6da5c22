import { InputError } from "../runtime/errors.js";
import { describe } from "../runtime/options.js";
import { checkVectors } from "../space/vectors.js";
import type { Csr } from "../sparse/csr.js";

/** How the modes answer to a motion r of the supports. */
export interface Participation {
  /** φᵀMr for each mode. */
  factors: Float64Array;
  /** The squares of the factors. */
  effectiveMass: Float64Array;
  /** The share of `totalMass` in the returned modes up to each one. */
  cumulative: Float64Array;
  /** rᵀMr, which leaves out the mass at the supports. */
  totalMass: number;
}

/** M·r and rᵀMr for a direction r. */
export interface Excitation {
  name: string;
  forces: Float64Array;
  totalMass: number;
}

/** A unit translation along each of x, y and z that some id "node.direction" has. */
export function translations(ids: readonly string[], rows: number): Record<string, Float64Array> {
  if (ids.length !== rows) throw new InputError(`K has ${rows} rows, but there are ${ids.length} ids`);
  const directions = ids.map((id) => {
    const direction = directionOf(id);
    if (direction === undefined) throw new InputError(`An id is node.direction, such as "12.3", not ${describe(id)}`);
    return direction;
  });
  return Object.fromEntries(
    ["x", "y", "z"].flatMap((name, axis) =>
      directions.includes(axis + 1) ? [[name, Float64Array.from(directions, (at) => Number(at === axis + 1))]] : [],
    ),
  );
}

export function directionOf(label: string): number | undefined {
  const [, direction] = /^-?\d+\.(\d+)$/.exec(label) ?? [];
  return direction === undefined ? undefined : Number(direction);
}

export function excite({ rows, indptr, indices, values }: Csr, name: string, direction: unknown): Excitation {
  const [r, ...others] = checkVectors(direction, rows, `The direction ${describe(name)}`);
  if (!r || others.length > 0) throw new InputError(`The direction ${describe(name)} must be one vector`);
  const forces = new Float64Array(rows);
  for (let row = 0; row < rows; row++) {
    for (let p = indptr[row], end = indptr[row + 1]; p < end; p++) forces[row] += values[p] * r[indices[p]];
  }
  return { name, forces, totalMass: dot(forces, r) };
}

export function participationOf({ forces, totalMass }: Excitation, shapes: readonly Float64Array[]): Participation {
  const factors = Float64Array.from(shapes, (shape) => dot(forces, shape));
  const effectiveMass = factors.map((factor) => factor * factor);
  const cumulative = effectiveMass.map((mass) => (totalMass > 0 ? mass / totalMass : 0));
  for (let i = 1; i < cumulative.length; i++) cumulative[i] += cumulative[i - 1];
  return { factors, effectiveMass, cumulative, totalMass };
}

function dot(x: Float64Array, y: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i] * y[i];
  return sum;
}
