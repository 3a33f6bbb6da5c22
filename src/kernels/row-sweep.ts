// A tall sparse matrix in compressed rows, whose one copy serves for products with it and with its transpose.
import { scale } from "./level1";
import { entry, getF64, getI32, setF64 } from "./memory";

/** These rows are still in the first cache when their second product comes. */
const ROWS_AT_ONCE: i32 = 128;

/**
 * On the rows from `bounds[chunk]` to the next bound: y = a·A·x + b·z, unless x is 0. Then, unless `shares` is 0, its
 * column `chunk` becomes those rows' part of Aᵀ·y. `offsets` holds eight times each entry's column.
 */
export function rowSweepChunk(
  chunk: i32,
  bounds: usize,
  indptr: usize,
  offsets: usize,
  values: usize,
  a: f64,
  x: usize,
  b: f64,
  z: usize,
  y: usize,
  cols: i32,
  ld: i32,
  shares: usize,
): void {
  const share = shares ? entry(shares, ld, 0, chunk) : 0;
  if (shares) scale(cols, 0, share, share);
  for (let row = getI32(bounds, chunk), end = getI32(bounds, chunk + 1); row < end; row += ROWS_AT_ONCE) {
    if (x) gatherRows(row, min(end, row + ROWS_AT_ONCE), indptr, offsets, values, a, x, b, z, y);
    if (shares) scatterRows(row, min(end, row + ROWS_AT_ONCE), indptr, offsets, values, y, share);
  }
}

export function gatherRows(
  first: i32,
  end: i32,
  indptr: usize,
  offsets: usize,
  values: usize,
  a: f64,
  x: usize,
  b: f64,
  z: usize,
  y: usize,
): void {
  for (let row = first; row < end; row++) {
    const start = 4 * <usize>getI32(indptr, row);
    const sum = gatherRow(offsets + start, offsets + 4 * <usize>getI32(indptr, row + 1), values + 2 * start, x);
    setF64(y, row, b == 0 ? a * sum : a * sum + b * getF64(z, row));
  }
}

export function scatterRows(
  first: i32,
  end: i32,
  indptr: usize,
  offsets: usize,
  values: usize,
  y: usize,
  share: usize,
): void {
  for (let row = first; row < end; row++) {
    const start = 4 * <usize>getI32(indptr, row);
    scatterRow(
      offsets + start,
      offsets + 4 * <usize>getI32(indptr, row + 1),
      values + 2 * start,
      getF64(y, row),
      share,
    );
  }
}

// @inline
function gatherRow(p: usize, end: usize, value: usize, x: usize): f64 {
  let sums = f64x2.splat(0);
  for (; p + 4 < end; p += 8, value += 16) {
    const pair = v128.load64_lane(x + load<u32>(p, 4), v128.load64_zero(x + load<u32>(p)), 1);
    sums = f64x2.add(sums, f64x2.mul(v128.load(value), pair));
  }
  const sum = f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1);
  return p < end ? sum + load<f64>(value) * load<f64>(x + load<u32>(p)) : sum;
}

// @inline
function scatterRow(p: usize, end: usize, value: usize, weight: f64, target: usize): void {
  for (; p + 4 < end; p += 8, value += 16) {
    // A row's columns differ, so both sums may be read before either is written.
    const first = target + load<u32>(p);
    const second = target + load<u32>(p, 4);
    const one = load<f64>(first) + weight * load<f64>(value);
    const other = load<f64>(second) + weight * load<f64>(value, 8);
    store<f64>(first, one);
    store<f64>(second, other);
  }
  if (p < end) setF64(target + load<u32>(p), 0, load<f64>(target + load<u32>(p)) + weight * load<f64>(value));
}
