// The float32 steps of mixed-precision QR. The vectors are stored as doubles throughout.
import { at, entry, getF64, getI32, setF64 } from "../memory";
import { workArea } from "../scratch";

/** Rounds column j to the 24 bits of a float32, whatever its range. */
export function roundToSingle(j: i32, rows: i32, ld: i32, x: usize): void {
  const column = entry(x, ld, 0, j);
  for (let i = 0; i < rows; i++) {
    const spread = getF64(column, i) * 536870913;
    setF64(column, i, spread - (spread - getF64(column, i)));
  }
}

/**
 * X = X·diag(scales)·R⁻¹ on one chunk, in float32. R's diagonal blocks come inverted, and column j's block begins at
 * `starts[j]`. The chunk's rows are a multiple of four.
 */
export function divideInSingleChunk(
  chunk: i32,
  size: i32,
  rows: i32,
  ld: i32,
  x: usize,
  n: i32,
  scales: usize,
  r: usize,
  starts: usize,
): void {
  const work = workArea();
  for (let row = chunk * size, end = min(rows, row + size); row < end; row += 4) {
    const upper = narrow(n, at(x, row), ld, scales, work);
    const lower = narrow(n, at(x, row + 2), ld, scales, work + 8);
    substituteInSingle(n, r, starts, work);
    for (let j = 0; j < n; j++) {
      const target = entry(x, ld, row, j);
      v128.store(target, f64x2.mul(upper, f64x2.promote_low_f32x4(v128.load64_zero(at(work, 2 * j)))));
      v128.store(target, f64x2.mul(lower, f64x2.promote_low_f32x4(v128.load64_zero(at(work, 2 * j), 8))), 16);
    }
  }
}

/** Casts two rows, each divided by a power of two near its largest entry so that it cannot underflow. Returns those. */
function narrow(n: i32, x: usize, ld: i32, scales: usize, target: usize): v128 {
  let size = f64x2.splat(1e-300);
  for (let j = 0; j < n; j++) size = f64x2.max(size, f64x2.abs(scaledPair(x, ld, scales, j)));
  size = v128.and(size, f64x2.splat(Infinity));
  for (let j = 0; j < n; j++) {
    v128.store64_lane(at(target, 2 * j), f32x4.demote_f64x2_zero(f64x2.div(scaledPair(x, ld, scales, j), size)), 0);
  }
  return size;
}

// @inline
function scaledPair(x: usize, ld: i32, scales: usize, j: i32): v128 {
  return f64x2.mul(v128.load(entry(x, ld, 0, j)), v128.load64_splat(at(scales, j)));
}

export function substituteInSingle(n: i32, r: usize, starts: usize, x: usize): void {
  for (let start = 0, end = 0; start < n; start = end) {
    for (; end < n && getI32(starts, end) == start; end++) {
      v128.store(at(x, 2 * end), f32x4.sub(v128.load(at(x, 2 * end)), combine(0, start, r + 4 * <usize>(end * n), x)));
    }
    for (let j = end - 1; j >= start; j--) v128.store(at(x, 2 * j), combine(start, j + 1, r + 4 * <usize>(j * n), x));
  }
}

// @inline
function combine(from: i32, to: i32, factors: usize, x: usize): v128 {
  let sum = f32x4.splat(0);
  for (let i = from; i < to; i++) {
    sum = f32x4.add(sum, f32x4.mul(v128.load(at(x, 2 * i)), v128.load32_splat(factors + 4 * <usize>i)));
  }
  return sum;
}
