// The Gram matrix and its Cholesky factor in about 32 digits. A number is the unevaluated sum of a high and a low double.
// Products are Dekker's (1971), and inner products those of Ogita, Rump and Oishi (2005), two lanes at a time.
import { at, entry, getF64, setF64 } from "../memory";
import { workArea } from "../scratch";
import { addProduct, laneSum } from "../simd";

/** The leading 26 bits. */
// @inline
function leadingHalf(x: v128): v128 {
  const spread = f64x2.mul(x, f64x2.splat(134217729));
  return f64x2.sub(spread, f64x2.sub(spread, x));
}

/** x·y − product exactly, where `product` is x·y rounded. */
// @inline
function productError(x: v128, y: v128, product: v128): v128 {
  const xHigh = leadingHalf(x);
  const yHigh = leadingHalf(y);
  const xLow = f64x2.sub(x, xHigh);
  const yLow = f64x2.sub(y, yHigh);
  const main = f64x2.sub(f64x2.mul(xHigh, yHigh), product);
  return addProduct(addProduct(addProduct(main, xHigh, yLow), xLow, yHigh), xLow, yLow);
}

/** x + y − sum exactly, where `sum` is x + y rounded. */
// @inline
function sumError(x: v128, y: v128, sum: v128): v128 {
  const part = f64x2.sub(sum, x);
  return f64x2.add(f64x2.sub(x, f64x2.sub(sum, part)), f64x2.sub(y, part));
}

function roundingOfSum(x: f64, y: f64): f64 {
  return f64x2.extract_lane(sumError(f64x2.splat(x), f64x2.splat(y), f64x2.splat(x + y)), 0);
}

function roundingOfProduct(x: f64, y: f64): f64 {
  return f64x2.extract_lane(productError(f64x2.splat(x), f64x2.splat(y), f64x2.splat(x * y)), 0);
}

/** Writes the high and the low part of xᵀy to `out`. With `lows`, each entry's low part lies that many bytes on. */
export function preciseDot(n: i32, x: usize, y: usize, lows: usize, out: usize): void {
  let high = f64x2.splat(0);
  let low = high;
  for (let i = 0; i < n; i += 2, x += 16, y += 16) {
    const a = i + 1 < n ? v128.load(x) : v128.load64_zero(x);
    const b = i + 1 < n ? v128.load(y) : v128.load64_zero(y);
    const product = f64x2.mul(a, b);
    const sum = f64x2.add(high, product);
    low = f64x2.add(low, f64x2.add(sumError(high, product, sum), productError(a, b, product)));
    if (lows) low = addProduct(addProduct(low, a, v128.load(y + lows)), b, v128.load(x + lows));
    high = sum;
  }
  setF64(out, 0, laneSum(high));
  setF64(out, 1, laneSum(low) + roundingOfSum(f64x2.extract_lane(high, 0), f64x2.extract_lane(high, 1)));
}

/**
 * This chunk's share of the upper triangle of XᵀX, each entry as three doubles. `bounds` holds a power of two above each
 * column's whole length. The first two doubles lie on grids that those fix, so plain sums of shares round nothing in them.
 */
export function preciseGramChunk(
  chunk: i32,
  size: i32,
  rows: i32,
  ld: i32,
  x: usize,
  n: i32,
  bounds: usize,
  shares: usize,
): void {
  const out = workArea();
  let share = entry(shares, (3 * n * (n + 1)) / 2, 0, chunk);
  for (let j = 0; j < n; j++) {
    for (let i = 0; i <= j; i++, share += 24) {
      const coarse = 6 * getF64(bounds, i) * getF64(bounds, j);
      const fine = coarse / 4294967296.0;
      for (let part = 0; part < 3; part++) setF64(share, part, 0);
      for (let first = chunk * size, end = min(rows, first + size); first < end; first += 256) {
        preciseDot(min(256, end - first), entry(x, ld, first, i), entry(x, ld, first, j), 0, out);
        deposit(deposit(deposit(getF64(out, 0), coarse, share), fine, share + 8), 0, share + 16);
        deposit(deposit(deposit(getF64(out, 1), coarse, share), fine, share + 8), 0, share + 16);
      }
    }
  }
}

/** Adds to `slot` the part of `value` that survives adding `anchor`, and returns the rest. */
// @inline
function deposit(value: f64, anchor: f64, slot: usize): f64 {
  const part = value + anchor - anchor;
  setF64(slot, 0, getF64(slot, 0) + part);
  return value - part;
}

/**
 * Writes the first `rows` rows of column j of the Cholesky factor, from the three doubles of each entry of column j of the
 * Gram matrix. R starts as zeros: n×n high parts, then as many low parts. False if the pivot is reached and not positive.
 */
export function preciseCholeskyColumn(j: i32, rows: i32, n: i32, gram: usize, r: usize): bool {
  const out = workArea();
  const column = entry(r, n, 0, j);
  const lows = n * n;
  for (let i = 0; i < rows; i++) {
    const other = entry(r, n, 0, i);
    preciseDot(i, other, column, at(0, lows), out);
    const difference = getF64(gram, 3 * i) - getF64(out, 0);
    const leading = difference + getF64(gram, 3 * i + 1);
    const errors =
      roundingOfSum(getF64(gram, 3 * i), -getF64(out, 0)) + roundingOfSum(difference, getF64(gram, 3 * i + 1));
    const rest = errors + getF64(gram, 3 * i + 2) - getF64(out, 1);
    const high = leading + rest;
    const low = roundingOfSum(leading, rest);
    if (i == j && !(high > 0)) return false;
    // One Newton step makes the rounded root or quotient good to twice the digits.
    const divisor = i == j ? sqrt(high) : getF64(other, i);
    const guess = i == j ? divisor : high / divisor;
    const remainder = high - guess * divisor - roundingOfProduct(guess, divisor) + low;
    const correction = i == j ? remainder / (2 * guess) : (remainder - guess * getF64(other, lows + i)) / divisor;
    setF64(column, i, guess + correction);
    setF64(column, lows + i, roundingOfSum(guess, correction));
  }
  return true;
}
