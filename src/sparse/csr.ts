import type { Scope } from "../runtime/scope.js";
import { newEntries } from "./resident.js";

/** Compressed rows with sorted, distinct column indices. */
export interface Csr {
  rows: number;
  cols: number;
  indptr: Int32Array;
  indices: Int32Array;
  /** The entries, or their real parts when there is `imag`. */
  values: Float64Array;
  /** The imaginary parts. Only a complex matrix has them. */
  imag?: Float64Array;
}

/** V8 runs a loop about twice as fast in many calls of this length as in one long call. */
export const BATCH = 4096;

/** Turns counts held in `pointers[1..]` into the start of each group. */
export function accumulate(pointers: Int32Array): void {
  for (let i = 1; i < pointers.length; i++) pointers[i] += pointers[i - 1];
}

/** Groups valid triplets by row, then sorts each row and sums its duplicates. */
export function csrFromTriplets(
  rows: number,
  cols: number,
  i: ArrayLike<number>,
  j: ArrayLike<number>,
  entries: ArrayLike<number>,
  imag?: ArrayLike<number>,
): Csr {
  if (imag)
    return { ...csrFromTriplets(rows, cols, i, j, entries), imag: csrFromTriplets(rows, cols, i, j, imag).values };
  const indptr = new Int32Array(rows + 1);
  for (let t = 0; t < i.length; t++) indptr[i[t] + 1]++;
  accumulate(indptr);
  const next = indptr.slice(0, rows);
  const [indices, values] = [new Int32Array(i.length), new Float64Array(i.length)];
  for (let t = 0; t < i.length; t++) {
    const place = next[i[t]]++;
    indices[place] = j[t];
    values[place] = entries[t];
  }
  return canonicalize({ rows, cols, indptr, indices, values });
}

/** Sorts each row and sums its duplicates in the order given, in place. */
export function canonicalize(matrix: Csr): Csr {
  const { rows, cols, indptr, indices, values } = matrix;
  if (matrix.imag) {
    const imag = canonicalize({ rows, cols, indptr: indptr.slice(), indices: indices.slice(), values: matrix.imag });
    return { ...canonicalize({ rows, cols, indptr, indices, values }), imag: imag.values };
  }
  let repeats = false;
  for (let row = 0; row < rows; row += BATCH) repeats = sortRows(matrix, row, Math.min(rows, row + BATCH)) || repeats;
  if (!repeats && indptr[rows] === indices.length) return matrix;
  let kept = 0;
  for (let row = 0, start = 0; row < rows; row++) {
    const end = indptr[row + 1];
    for (let p = start; p < end; p++) {
      if (p > start && indices[p] === indices[kept - 1]) {
        values[kept - 1] += values[p];
      } else {
        indices[kept] = indices[p];
        values[kept++] = values[p];
      }
    }
    indptr[row + 1] = kept;
    start = end;
  }
  return { ...matrix, indices: indices.slice(0, kept), values: values.slice(0, kept) };
}

/** Says whether some row holds an index twice. */
function sortRows({ indptr, indices, values }: Csr, first: number, last: number): boolean {
  let repeats = false;
  for (let row = first; row < last; row++) {
    if (rises(indices, indptr[row], indptr[row + 1])) continue;
    sortRow(indices, values, indptr[row], indptr[row + 1]);
    repeats ||= !rises(indices, indptr[row], indptr[row + 1]);
  }
  return repeats;
}

function rises(indices: Int32Array, start: number, end: number): boolean {
  for (let p = start + 1; p < end; p++) if (indices[p - 1] >= indices[p]) return false;
  return true;
}

const LONGEST_INSERTION_SORT = 48;

function sortRow(indices: Int32Array, values: Float64Array, start: number, end: number): void {
  for (let p = start + 1; p < end; p++) {
    if (indices[p - 1] <= indices[p]) continue;
    if (end - start > LONGEST_INSERTION_SORT) {
      sortLongRow(indices.subarray(start, end), values.subarray(start, end));
      return;
    }
    const index = indices[p];
    const value = values[p];
    let q = p;
    for (; q > start && indices[q - 1] > index; q--) {
      indices[q] = indices[q - 1];
      values[q] = values[q - 1];
    }
    indices[q] = index;
    values[q] = value;
  }
}

function sortLongRow(indices: Int32Array, values: Float64Array): void {
  const [oldIndices, oldValues] = [indices.slice(), values.slice()];
  const order = oldIndices.map((_, p) => p).sort((p, q) => oldIndices[p] - oldIndices[q] || p - q);
  for (let p = 0; p < order.length; p++) {
    indices[p] = oldIndices[order[p]];
    values[p] = oldValues[order[p]];
  }
}

/** The plain transpose: a complex matrix is not conjugated. */
export function transpose({ rows, cols, indptr, indices, values, imag }: Csr, home?: Scope): Csr {
  if (imag) {
    const pattern = { rows, cols, indptr, indices };
    return { ...transpose({ ...pattern, values }), imag: transpose({ ...pattern, values: imag }).values };
  }
  const count = indptr[rows];
  const [starts, [rowsOf, moved]] = [new Int32Array(cols + 1), newEntries(count, home)];
  for (let p = 0; p < count; p++) starts[indices[p] + 1]++;
  accumulate(starts);
  const next = starts.slice(0, cols);
  for (let row = 0; row < rows; row++) {
    for (let p = indptr[row], end = indptr[row + 1]; p < end; p++) {
      const place = next[indices[p]]++;
      rowsOf[place] = row;
      moved[place] = values[p];
    }
  }
  return { rows: cols, cols: rows, indptr: starts, indices: rowsOf, values: moved };
}

/** Entry (row, col), which is zero when it is not stored. */
export function entryAt({ indptr, indices, values }: Csr, row: number, col: number): number {
  let low = indptr[row];
  let high = indptr[row + 1];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (indices[middle] < col) low = middle + 1;
    else high = middle;
  }
  return low < indptr[row + 1] && indices[low] === col ? values[low] : 0;
}

/** The non-zero entries of column-major `data`, with imaginary parts `imag`. */
export function csrFromDense(rows: number, cols: number, data: ArrayLike<number>, imag?: ArrayLike<number>): Csr {
  const stored = (at: number): boolean => data[at] !== 0 || (imag !== undefined && imag[at] !== 0);
  const indptr = new Int32Array(rows + 1);
  for (let at = 0; at < data.length; at++) if (stored(at)) indptr[(at % rows) + 1]++;
  accumulate(indptr);
  const matrix: Csr = {
    rows,
    cols,
    indptr,
    indices: new Int32Array(indptr[rows]),
    values: new Float64Array(indptr[rows]),
  };
  if (imag) matrix.imag = new Float64Array(indptr[rows]);
  const next = indptr.slice(0, rows);
  for (let at = 0; at < data.length; at++) {
    if (!stored(at)) continue;
    const place = next[at % rows]++;
    matrix.indices[place] = Math.floor(at / rows);
    matrix.values[place] = data[at];
    if (imag && matrix.imag) matrix.imag[place] = imag[at];
  }
  return matrix;
}
