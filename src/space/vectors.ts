// The way in and out of a space for the caller's vectors.
import { InputError } from "../runtime/errors.js";
import { describe } from "../runtime/options.js";
import { withScope } from "../runtime/scope.js";
import type { Block } from "./block.js";
import type { DenseMatrix } from "./dense-matrix.js";
import { largestMagnitude, unitScale } from "./scaling.js";
import type { Space } from "./space.js";

/** One vector, a list of them, or the columns of a dense matrix. */
export type Vectors = ArrayLike<number> | readonly ArrayLike<number>[] | DenseMatrix;

/** @internal The caller's vectors as a list, each of `rows` finite numbers. */
export function checkVectors(vectors: unknown, rows: number, name: string): ArrayLike<number>[] {
  const list = asList(vectors, name);
  list.forEach((vector, j) => {
    const label = list.length > 1 ? `${name}[${j}]` : name;
    if (vector?.length !== rows) {
      throw new InputError(`${label} must have ${rows} entries to match the matrix, not ${describe(vector?.length)}`);
    }
    for (let i = 0; i < rows; i++) {
      if (!Number.isFinite(vector[i])) throw new InputError(`${label} holds ${describe(vector[i])} at entry ${i}`);
    }
  });
  return list;
}

/** @internal The same for this process's rows. A fault on one process throws on all. */
export function checkVectorsIn(
  { rows, distribution }: Pick<Space, "rows" | "distribution">,
  vectors: unknown,
  name: string,
): ArrayLike<number>[] {
  const check = (): ArrayLike<number>[] => checkVectors(vectors, rows, name);
  return distribution ? distribution.together(check) : check();
}

function asList(vectors: unknown, name: string): ArrayLike<number>[] {
  if (Array.isArray(vectors)) return typeof vectors[0] === "number" ? [vectors] : vectors;
  if (ArrayBuffer.isView(vectors)) return [vectors as Float64Array];
  const { rows, cols, data } = (vectors ?? {}) as DenseMatrix;
  if (data?.length !== rows * cols) {
    throw new InputError(
      `${name} must be a vector, a list of vectors or { rows, cols, data }, not ${describe(vectors)}`,
    );
  }
  return Array.from({ length: cols }, (_, j) => data.slice(j * rows, (j + 1) * rows));
}

/** @internal A block of the vectors' directions: each is scaled to entries of about one, so that squares are safe. */
export function importDirections(space: Space, vectors: readonly ArrayLike<number>[]): Block {
  const block = space.block(vectors.length);
  for (const [j, vector] of vectors.entries()) block.entries(j).set(vector);
  space.combine(block, [vectors.map((vector) => unitScale(space.largest(vector))), block]);
  return block;
}

/**
 * @internal Vectors from an earlier run with the same seed grew out of its random ones, and a probe that started from one
 * of those would be blind to the other copies of their values. So the random vectors from here on depend on X.
 */
export function leaveStreamOf(space: Space, X: Block): void {
  if (X.cols === 0) return;
  withScope((scope) => {
    const z = space.block(1, scope);
    space.randomize(z);
    space.run.jump((1024 * space.gram(X, z).data.reduce((sum, part) => sum + Math.abs(part), 0)) % 1);
  });
}

/**
 * @internal The sign rule: a vector's first entry of largest magnitude is positive. Entries within a thousandth of the
 * largest count as ties, so that rounding does not decide between the mirror entries of a symmetric shape.
 */
export function leadingSign(vector: Float64Array, space?: Space): number {
  const threshold = 0.999 * (space ? space.largest(vector) : largestMagnitude(vector));
  let sign = 0;
  for (let i = 0; i < vector.length && sign === 0; i++)
    if (Math.abs(vector[i]) >= threshold) sign = vector[i] < 0 ? -1 : 1;
  return (space ? space.fromEach(sign).find(Boolean) : sign) || 1;
}
