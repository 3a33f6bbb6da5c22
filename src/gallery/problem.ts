import { ARENA_LIMIT, formatBytes } from "../runtime/arena.js";
import { InputError } from "../runtime/errors.js";
import { type Check, describe } from "../runtime/options.js";
import type { LinearOperator } from "../space/callback-operator.js";
import type { DenseMatrix } from "../space/dense-matrix.js";
import type { SparseMatrix } from "../sparse/sparse-matrix.js";

/** A·x = λ·M·x, with what is known about it. */
export interface GalleryProblem<Matrix extends SparseMatrix | LinearOperator = SparseMatrix> {
  A: Matrix;
  /** The mass matrix. Absent where it is the identity. */
  M?: SparseMatrix;
  /** Where each unknown sits: a row for each, and a column for each axis. */
  coordinates?: DenseMatrix;
  /** "node.direction" for each unknown of a structure or a field: 1 to 3 are along x, y and z, 4 to 6 about them. */
  ids?: string[];
  /** The k lowest eigenvalues in closed form. For finite elements, those of the equation that they approximate. */
  exact?(k: number): Float64Array;
}

/** A is the stiffness, and the eigenvalues are squared angular frequencies. */
export type Structure = GalleryProblem & Required<Pick<GalleryProblem, "M" | "coordinates" | "ids">>;

/** One of several even shares of the rows. A problem built for it has those rows of A and M, with all columns. */
export interface Share {
  part: number;
  parts: number;
}

/** @internal */
export const WHOLE: Share = { part: 0, parts: 1 };

/** @internal */
export function rowsOf({ part, parts }: Share, order: number): [first: number, end: number] {
  if (order >= 2 ** 31) throw new InputError(`A matrix has fewer than 2³¹ rows, but this one would have ${order}`);
  return [Math.floor((order * part) / parts), Math.floor((order * (part + 1)) / parts)];
}

/** @internal */
export const positiveFinite: Check = (value) =>
  Number.isFinite(value) && (value as number) > 0 ? undefined : "a positive number";

/** @internal */
export function lengths(count: number): Check {
  return (value) =>
    Array.isArray(value) && value.length === count && !value.some(positiveFinite)
      ? undefined
      : `${count} positive numbers`;
}

/** @internal `expected` completes "beam takes …". */
export function checkCounts(
  caller: string,
  counts: readonly number[],
  allowed: readonly number[],
  least: number,
  expected: string,
): void {
  const isList = Array.isArray(counts) && allowed.includes(counts.length);
  if (isList && counts.every((count) => Number.isSafeInteger(count) && count >= least)) return;
  const given = describe(isList && counts.length === 1 ? counts[0] : counts);
  throw new InputError(`${caller} takes ${expected}, whole and at least ${least}, not ${given}`);
}

/** @internal Refuses at once what no solver could hold. */
export function checkRoom(caller: string, entries: number): void {
  if (12 * entries <= ARENA_LIMIT) return;
  throw new InputError(`${caller} needs ${formatBytes(12 * entries)} at this size, more than the 4 GiB arena holds`);
}

/**
 * @internal The k lowest values of a separable problem. `valuesAt` lists those of one triple of indices, which count
 * from 0 to below `counts`. No value there is below `bound`, which grows with each index.
 */
export function lowestOfLattice(
  k: number,
  counts: readonly number[],
  bound: (index: number[]) => number,
  valuesAt: (index: number[]) => number[] = (index) => [bound(index)],
): Float64Array {
  const reach = counts.map(() => 1);
  for (;;) {
    const values: number[] = [];
    const [a, b = 1, c = 1] = reach;
    for (let t = 0; t < a * b * c; t++)
      values.push(...valuesAt([t % a, Math.floor(t / a) % b, Math.floor(t / (a * b))].slice(0, reach.length)));
    const lowest = Float64Array.from(values).sort().slice(0, k);
    const beyond = reach.map((size, axis) =>
      size < counts[axis] ? bound(reach.map((_, other) => (other === axis ? size : 0))) : Infinity,
    );
    const least = Math.min(...beyond);
    if (least === Infinity || (lowest.length >= k && !(least < lowest[k - 1]))) return lowest;
    const axis = beyond.indexOf(least);
    reach[axis] = Math.min(counts[axis], 2 * reach[axis]);
  }
}

/** @internal The points of a grid, the first side running fastest. `place` gives the coordinate of an index on an axis. */
export function gridCoordinates(
  sides: readonly number[],
  place: (index: number, axis: number) => number,
  share: Share = WHOLE,
): DenseMatrix {
  const [first, end] = rowsOf(
    share,
    sides.reduce((product, side) => product * side, 1),
  );
  const rows = end - first;
  const data = new Float64Array(rows * sides.length);
  for (let axis = 0, stride = 1; axis < sides.length; stride *= sides[axis++]) {
    for (let row = 0; row < rows; row++)
      data[row + axis * rows] = place(Math.floor((first + row) / stride) % sides[axis], axis);
  }
  return { rows, cols: sides.length, data };
}
