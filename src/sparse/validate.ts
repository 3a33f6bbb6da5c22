import { ARENA_LIMIT } from "../runtime/arena.js";
import { InputError } from "../runtime/errors.js";
import { describe } from "../runtime/options.js";
import type { DenseMatrix } from "../space/dense-matrix.js";
import { BATCH, type Csr } from "./csr.js";

/** One vector of this length fills the arena. */
export const MAX_DIMENSION: number = Math.floor(ARENA_LIMIT / 8);

export function checkShape(rows: unknown, cols: unknown): void {
  for (const [name, size] of Object.entries({ rows, cols })) {
    if (!Number.isInteger(size) || (size as number) < 0) {
      throw new InputError(`${name} must be an integer of at least 0, not ${describe(size)}`);
    }
    if ((size as number) > MAX_DIMENSION) {
      throw new InputError(`${name} is ${size}: one vector of that length is more than the 4 GiB arena holds`);
    }
  }
}

function isArrayLike(value: unknown): value is ArrayLike<number> {
  return typeof value === "object" && value !== null && Number.isInteger((value as ArrayLike<number>).length);
}

/** All must be arrays of one length. */
export function checkLengths(arrays: Record<string, ArrayLike<number>>): void {
  const named = Object.entries(arrays);
  for (const [name, array] of named) {
    if (!isArrayLike(array)) throw new InputError(`${name} must be an array, not ${describe(array)}`);
    if (array.length !== named[0][1].length) {
      throw new InputError(`${name} has ${array.length} entries, but ${named[0][0]} has ${named[0][1].length}`);
    }
  }
}

export function checkIndices(name: string, indices: ArrayLike<number>, size: number): void {
  for (let t = 0; t < indices.length; t++) {
    const index = indices[t];
    if (!(Number.isInteger(index) && index >= 0 && index < size)) {
      throw new InputError(`${name}[${t}] is ${describe(index)}, but indices are integers from 0 to ${size - 1}`);
    }
  }
}

export function checkPointers(indptr: ArrayLike<number>, groups: number, entries: number): void {
  checkLengths({ indptr });
  if (indptr.length !== groups + 1)
    throw new InputError(`indptr must have ${groups + 1} entries, not ${indptr.length}`);
  if (indptr[0] !== 0 || indptr[groups] !== entries) {
    throw new InputError(`indptr must run from 0 to ${entries}, not from ${indptr[0]} to ${indptr[groups]}`);
  }
  for (let i = 1; i <= groups; i++) {
    if (!(Number.isInteger(indptr[i]) && indptr[i] >= indptr[i - 1])) {
      throw new InputError(`indptr must hold integers that never fall, but indptr[${i}] is ${indptr[i]}`);
    }
  }
}

export function checkEntries(matrix: Csr): Csr {
  const { indptr, indices, values, imag } = matrix;
  if (imag) checkEntries({ ...matrix, values: imag, imag: undefined });
  for (let start = 0; start < values.length; start += BATCH) {
    const p = firstNotFinite(values, start, Math.min(values.length, start + BATCH));
    if (p < 0) continue;
    const row = indptr.findIndex((pointer) => pointer > p) - 1;
    throw new InputError(`The matrix holds ${values[p]} at row ${row}, column ${indices[p]} (counting from 0)`);
  }
  return matrix;
}

function firstNotFinite(values: Float64Array, start: number, end: number): number {
  for (let p = start; p < end; p++) if (!Number.isFinite(values[p])) return p;
  return -1;
}

export function checkDense(matrix: unknown): DenseMatrix {
  const { rows, cols, data } = (matrix ?? {}) as DenseMatrix;
  if (!isArrayLike(data)) throw new InputError(`A dense matrix is { rows, cols, data }, not ${describe(matrix)}`);
  checkShape(rows, cols);
  if (data.length !== rows * cols) {
    throw new InputError(`A dense ${rows}×${cols} matrix needs ${rows * cols} entries in data, not ${data.length}`);
  }
  return { rows, cols, data };
}
