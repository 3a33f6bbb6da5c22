import { ARENA_LIMIT, formatBytes } from "../runtime/arena.js";
import { InputError } from "../runtime/errors.js";
import type { Csr } from "../sparse/csr.js";
import { SparseMatrix } from "../sparse/sparse-matrix.js";
import { checkCounts, rowsOf, type Share, WHOLE } from "./problem.js";

/**
 * The finite-difference Laplacian of a grid with one to three sides and fixed boundary values: 2 per dimension on the
 * diagonal and −1 to each neighbour. The first side runs fastest.
 *
 * @example
 * const A = laplace(30, 30, 30);
 */
export function laplace(...sides: number[]): SparseMatrix {
  return laplaceRows(sides, WHOLE);
}

/** @internal */
export function laplaceRows(sides: readonly number[], share: Share): SparseMatrix {
  checkSides("laplace", sides);
  const [a, b = 1, c = 1] = sides;
  const n = a * b * c;
  const count = n + 2 * (n - n / a + (n - n / b) + (n - n / c));
  if ((12 * count) / share.parts > ARENA_LIMIT) {
    throw new InputError(
      `laplace:${sides.join("x")} needs ${formatBytes((12 * count) / share.parts)}, more than the 4 GiB arena holds`,
    );
  }
  const [first, end] = rowsOf(share, n);
  return SparseMatrix.adopt(gridRows(sides, first, end, Math.min(count, (2 * sides.length + 1) * (end - first))));
}

/** @internal */
export function checkSides(caller: string, sides: readonly number[]): readonly number[] {
  checkCounts(caller, sides, [1, 2, 3], 1, "one to three sides");
  return sides;
}

/** Rows `first` to below `end`, which have at most `room` entries. */
function gridRows(sides: readonly number[], first: number, end: number, room: number): Csr {
  const [a, b = 1, c = 1] = sides;
  const [indptr, indices] = [new Int32Array(end - first + 1), new Int32Array(room)];
  const values = new Float64Array(room).fill(-1);
  let p = 0;
  for (let row = first; row < end; ) {
    const [y, z] = [Math.floor(row / a) % b, Math.floor(row / (a * b))];
    for (let x = row % a; x < a && row < end; x++, row++) {
      if (z > 0) indices[p++] = row - a * b;
      if (y > 0) indices[p++] = row - a;
      if (x > 0) indices[p++] = row - 1;
      values[p] = 2 * sides.length;
      indices[p++] = row;
      if (x < a - 1) indices[p++] = row + 1;
      if (y < b - 1) indices[p++] = row + a;
      if (z < c - 1) indices[p++] = row + a * b;
      indptr[row - first + 1] = p;
    }
  }
  return { rows: end - first, cols: a * b * c, indptr, indices: indices.subarray(0, p), values: values.subarray(0, p) };
}
