// The product of two matrices in compressed rows, by Gustavson's method. sparse/product.ts runs these.
import { doubles, ints } from "../arrays";

/** For each row of A·B, the most entries that it can have. */
export function productBoundsChunk(
  chunk: i32,
  size: i32,
  rows: i32,
  cols: i32,
  aStarts: usize,
  aIndices: usize,
  bStarts: usize,
  bounds: usize,
): void {
  for (let row = chunk * size, end = min(rows, row + size); row < end; row++) {
    let bound = 0;
    for (let p = ints(aStarts)[row], last = ints(aStarts)[row + 1]; p < last && bound < cols; p++) {
      const k = ints(aIndices)[p];
      bound += ints(bStarts)[k + 1] - ints(bStarts)[k];
    }
    ints(bounds)[row] = min(bound, cols);
  }
}

/**
 * The rows from `firstRows[chunk]` up to the next chunk's, written without gaps into this chunk's `room` entries of the
 * output. `a` and `b` each hold three pointers: row starts, indices and values. `places` has `cols` integers for each chunk.
 */
export function productRowsChunk(
  chunk: i32,
  firstRows: usize,
  a: usize,
  b: usize,
  cols: i32,
  places: usize,
  room: i32,
  lengths: usize,
  indices: usize,
  values: usize,
): void {
  const placeOf = ints(places).from(chunk * cols);
  placeOf.fill(-1, cols);
  let count = chunk * room;
  for (let row = ints(firstRows)[chunk]; row < ints(firstRows)[chunk + 1]; row++) {
    const length = productRow(row, a, b, changetype<usize>(placeOf), count, indices, values) - count;
    ints(lengths)[row] = length;
    count += length;
  }
}

/** Returns where the row ends. */
function productRow(row: i32, a: usize, b: usize, places: usize, first: i32, indices: usize, values: usize): i32 {
  const starts = ints(load<usize>(b));
  const columns = ints(load<usize>(b, 4));
  const entries = doubles(load<usize>(b, 8));
  let count = first;
  for (let p = ints(load<usize>(a))[row], last = ints(load<usize>(a))[row + 1]; p < last; p++) {
    const k = ints(load<usize>(a, 4))[p];
    const factor = doubles(load<usize>(a, 8))[p];
    for (let q = starts[k], end = starts[k + 1]; q < end; q++) {
      const col = columns[q];
      const place = ints(places)[col];
      if (place >= first) {
        doubles(values)[place] += factor * entries[q];
      } else {
        ints(places)[col] = count;
        ints(indices)[count] = col;
        doubles(values)[count++] = factor * entries[q];
      }
    }
  }
  return count;
}
