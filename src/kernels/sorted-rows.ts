// Products with a matrix stored in slices of four rows of like length. sparse/sorted-rows.ts describes the layout.
import { at, entry, getF64, getI32, setF64 } from "./memory";
import { addProduct, broadcast, gather } from "./simd";

const HEADER: usize = 56;

/**
 * y = product·A·x + current·own + previous·z on one chunk. `own` is x itself for a square matrix.
 * When `shared` is not zero, it is the value of every entry off the diagonal, and slices hold no values.
 */
export function sortedRowsChunk(
  chunk: i32,
  starts: usize,
  shared: f64,
  product: f64,
  x: usize,
  current: f64,
  own: usize,
  previous: f64,
  z: usize,
  y: usize,
): void {
  const alpha = f64x2.splat(product);
  const beta = f64x2.splat(current);
  const gamma = f64x2.splat(previous);
  const factor = f64x2.splat(shared);
  const last = load<usize>(starts + ((<usize>chunk) << 2), 4);
  for (let slice = load<usize>(starts + ((<usize>chunk) << 2)); slice < last; ) {
    const end = slice + load<usize>(slice, 48);
    let top = f64x2.splat(0);
    let low = top;
    if (shared != 0) {
      for (let p = slice + HEADER; p < end; p += 16) {
        top = f64x2.add(top, gather(x + load<usize>(p), x + load<usize>(p, 4)));
        low = f64x2.add(low, gather(x + load<usize>(p, 8), x + load<usize>(p, 12)));
      }
      top = f64x2.mul(top, factor);
      low = f64x2.mul(low, factor);
    } else {
      for (let p = slice + HEADER; p < end; p += 48) {
        top = addProduct(top, v128.load(p, 16), gather(x + load<usize>(p), x + load<usize>(p, 4)));
        low = addProduct(low, v128.load(p, 32), gather(x + load<usize>(p, 8), x + load<usize>(p, 12)));
      }
    }
    const row = load<usize>(slice);
    if (load<bool>(slice, 52)) {
      top = finish(top, v128.load(slice, 16), v128.load(own + row), v128.load(z + row), alpha, beta, gamma);
      low = finish(low, v128.load(slice, 32), v128.load(own + row, 16), v128.load(z + row, 16), alpha, beta, gamma);
      v128.store(y + row, top);
      v128.store(y + row, low, 16);
    } else {
      finishPair(row, load<usize>(slice, 4), top, v128.load(slice, 16), alpha, beta, own, gamma, z, y);
      finishPair(
        load<usize>(slice, 8),
        load<usize>(slice, 12),
        low,
        v128.load(slice, 32),
        alpha,
        beta,
        own,
        gamma,
        z,
        y,
      );
    }
    slice = end;
  }
}

// @inline
function finishPair(
  first: usize,
  second: usize,
  sum: v128,
  diagonal: v128,
  alpha: v128,
  beta: v128,
  own: usize,
  gamma: v128,
  z: usize,
  y: usize,
): void {
  const result = finish(
    sum,
    diagonal,
    gather(own + first, own + second),
    gather(z + first, z + second),
    alpha,
    beta,
    gamma,
  );
  v128.store64_lane(y + first, result, 0);
  v128.store64_lane(y + second, result, 1);
}

// @inline
function finish(sum: v128, diagonal: v128, own: v128, z: v128, alpha: v128, beta: v128, gamma: v128): v128 {
  return addProduct(addProduct(f64x2.mul(beta, own), gamma, z), alpha, addProduct(sum, diagonal, own));
}

/** The same step for a square matrix on four interleaved vectors, which share each index and each cache line of x. */
export function interleavedRowsChunk(
  chunk: i32,
  starts: usize,
  shared: f64,
  product: f64,
  x: usize,
  current: f64,
  previous: f64,
  z: usize,
  y: usize,
): void {
  const alpha = f64x2.splat(product);
  const beta = f64x2.splat(current);
  const gamma = f64x2.splat(previous);
  const factor = f64x2.splat(shared);
  const last = load<usize>(starts + ((<usize>chunk) << 2), 4);
  for (let slice = load<usize>(starts + ((<usize>chunk) << 2)); slice < last; slice += load<usize>(slice, 48)) {
    const end = slice + load<usize>(slice, 48);
    for (let lane: usize = 0; lane < 4; lane++) {
      let left = f64x2.splat(0);
      let right = left;
      if (shared != 0) {
        for (let p = slice + HEADER + 4 * lane; p < end; p += 16) {
          const from = x + (load<usize>(p) << 2);
          left = f64x2.add(left, v128.load(from));
          right = f64x2.add(right, v128.load(from, 16));
        }
        left = f64x2.mul(left, factor);
        right = f64x2.mul(right, factor);
      } else {
        for (let p = slice + HEADER + 4 * lane; p < end; p += 48) {
          const from = x + (load<usize>(p) << 2);
          const value = v128.load64_splat(p + 4 * lane, 16);
          left = addProduct(left, value, v128.load(from));
          right = addProduct(right, value, v128.load(from, 16));
        }
      }
      const row = load<usize>(slice + 4 * lane) << 2;
      const diagonal = broadcast(slice + 16 + 8 * lane);
      v128.store(y + row, finish(left, diagonal, v128.load(x + row), v128.load(z + row), alpha, beta, gamma));
      v128.store(
        y + row,
        finish(right, diagonal, v128.load(x + row, 16), v128.load(z + row, 16), alpha, beta, gamma),
        16,
      );
    }
  }
}

/** Copies up to four columns into rows of four, filling unused places with zeros. */
export function interleaveChunk(chunk: i32, size: i32, rows: i32, x: usize, ld: i32, cols: i32, target: usize): void {
  for (let i = chunk * size, end = min(rows, i + size); i < end; i++) {
    for (let j = 0; j < 4; j++) store<f64>(at(entry(target, 4, 0, i), j), j < cols ? load<f64>(entry(x, ld, i, j)) : 0);
  }
}

export function separateChunk(chunk: i32, size: i32, rows: i32, source: usize, y: usize, ld: i32, cols: i32): void {
  for (let i = chunk * size, end = min(rows, i + size); i < end; i++) {
    for (let j = 0; j < cols; j++) store<f64>(entry(y, ld, i, j), load<f64>(entry(source, 4, j, i)));
  }
}

/** y[i] = x[order[i]] */
export function permuteChunk(chunk: i32, size: i32, rows: i32, order: usize, x: usize, y: usize): void {
  for (let i = chunk * size, end = min(rows, i + size); i < end; i++) setF64(y, i, getF64(x, getI32(order, i)));
}
