// The steps of tall-skinny QR, on a matrix X of `rows` rows and n columns.
import { randomChunk, transformChunk } from "../blocks";
import { gemm } from "../gemm";
import { scale } from "../level1";
import { at, entry, getF64, setF64 } from "../memory";
import { WORK_DOUBLES, workArea } from "../scratch";
import { reflectColumns, reflectPanel } from "./householder";
import { solveFromRight } from "./triangular";

/** X = X·R⁻¹ on one chunk, a few rows at a time so that they stay in the cache. */
export function divideChunk(chunk: i32, size: i32, rows: i32, ld: i32, x: usize, n: i32, r: usize): void {
  for (let first = chunk * size, end = min(rows, first + size); first < end; first += 512) {
    solveFromRight(false, min(512, end - first), n, r, n, at(x, first), ld);
  }
}

/** Replaces one of `chunks` nearly equal runs of rows by its own Q, and writes its R to its place in `stack`. */
export function leafQr(chunk: i32, chunks: i32, rows: i32, ld: i32, x: usize, n: i32, stack: usize): void {
  const first = leafStart(chunk, chunks, rows);
  const m = leafStart(chunk + 1, chunks, rows) - first;
  const taus = workArea();
  reflectPanel(m, n, at(x, first), ld, taus);
  for (let j = n - 1; j >= 0; j--) {
    const column = entry(x, ld, first, j);
    const r = entry(stack, chunks * n, chunk * n, j);
    const tau = getF64(taus, j);
    scale(j + 1, 1, column, r);
    scale(n - j - 1, 0, r, at(r, j + 1));
    reflectColumns(m - j, n - j - 1, at(column, j), tau, at(column, ld + j), ld);
    scale(j, 0, column, column);
    scale(m - j, -tau, at(column, j), at(column, j));
    setF64(column, j, 1 - tau);
  }
}

/** Multiplies the same run of rows by its own n×n matrix. Those lie one after another in `factors`. */
export function leafProduct(chunk: i32, chunks: i32, rows: i32, ld: i32, x: usize, n: i32, factors: usize): void {
  const first = leafStart(chunk, chunks, rows);
  const m = leafStart(chunk + 1, chunks, rows) - first;
  transformChunk(0, m, m, ld, at(x, first), n, entry(factors, n * n, 0, chunk), at(x, first), n);
}

// @inline
function leafStart(chunk: i32, chunks: i32, rows: i32): i32 {
  return <i32>((<i64>chunk * <i64>rows) / <i64>chunks);
}

/** Adds each entry of one column to a row of the p×n sketch. Its draw, uniform in (−1, 1), gives the row and the sign. */
export function countSketchColumn(j: i32, rows: i32, ld: i32, x: usize, draws: usize, p: i32, sketch: usize): void {
  const column = entry(x, ld, 0, j);
  const target = entry(sketch, p, 0, j);
  for (let i = 0; i < rows; i++) {
    const draw = getF64(draws, i);
    const row = <i32>(abs(draw) * <f64>p);
    setF64(target, row, getF64(target, row) + copysign(1, draw) * getF64(column, i));
  }
}

/** This chunk's share of G·X, where G has an even number p of rows, and normal entries of variance 1/p. */
export function gaussianSketchChunk(
  chunk: i32,
  size: i32,
  rows: i32,
  ld: i32,
  x: usize,
  n: i32,
  p: i32,
  firstRow: f64,
  seed: f64,
  draw: f64,
  shares: usize,
): void {
  const share = entry(shares, p * n, 0, chunk);
  const most = min(64, WORK_DOUBLES / p);
  scale(p * n, 0, share, share);
  for (let first = chunk * size, end = min(rows, first + size); first < end; first += most) {
    const count = min(most, end - first);
    randomChunk(0, p * count, p * count, workArea(), (firstRow + <f64>first) * <f64>p, seed, draw);
    makeNormal(p * count, workArea());
    gemm(false, false, p, n, count, 1 / sqrt(<f64>p), workArea(), p, at(x, first), ld, 1, share, p);
  }
}

/** Box and Muller's transform, on pairs uniform in (−1, 1). */
export function makeNormal(count: i32, x: usize): void {
  for (let i = 0; i < count; i += 2) {
    const radius = copysign(sqrt(-2 * logarithm(abs(getF64(x, i)))), getF64(x, i));
    const sine = sineOf((Math.PI / 2) * getF64(x, i + 1));
    setF64(x, i, radius * sine);
    setF64(x, i + 1, radius * sqrt(1 - sine * sine));
  }
}

// The library's logarithm and sine would add kilobytes of tables to every page, and a sketch needs only eight digits.
function logarithm(x: f64): f64 {
  const exponent = <i32>(reinterpret<u64>(x) >> 52) - 1023;
  const mantissa = x * reinterpret<f64>((<u64>(1023 - exponent)) << 52);
  // The series is taken about 2, so that the result stays negative as x nears one.
  const ratio = (mantissa - 2) / (mantissa + 2);
  let sum: f64 = 0;
  for (let k: f64 = 15; k > 0; k -= 2) sum = 1 / k + ratio * ratio * sum;
  return <f64>(exponent + 1) * Math.LN2 + 2 * ratio * sum;
}

/** For an angle of at most π/2. */
function sineOf(angle: f64): f64 {
  let sum: f64 = 1;
  for (let k: f64 = 14; k > 0; k -= 2) sum = 1 - (sum * angle * angle) / (k * (k + 1));
  return angle * sum;
}
