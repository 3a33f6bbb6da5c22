// The passes of a conjugate gradient step. Each handles one chunk of one column. A zero `d` means the identity.
import { diagonalsChunk } from "../diagonals";
import { dot } from "../level1";
import { at, setF64 } from "../memory";
import { addProduct, laneSum } from "../simd";

/** Slices whose product is still in the first cache when its inner product is taken. */
const SLICES_AT_ONCE: i32 = 64;

/** y = A·x for a matrix stored by diagonals, and this chunk's share of xᵀ·y. */
export function productDotChunk(
  chunk: i32,
  size: i32,
  rows: i32,
  table: usize,
  x: usize,
  y: usize,
  shares: usize,
): void {
  const end = min(rows, (chunk + 1) * size) >> 3;
  let sum: f64 = 0;
  for (let slice = (chunk * size) >> 3; slice < end; slice += SLICES_AT_ONCE) {
    const count = min(SLICES_AT_ONCE, end - slice);
    const from = at(x, slice << 3);
    const to = at(y, slice << 3);
    diagonalsChunk(0, count, count, table + ((<usize>slice) << 2), 1, from, 0, from, 0, from, to);
    sum += dot(count << 3, from, to);
  }
  setF64(shares, chunk, sum);
}

/** r −= alpha·q, and this chunk's shares of rᵀ·r and rᵀ·diag(d)·r. */
export function descendChunk(
  chunk: i32,
  size: i32,
  rows: i32,
  r: usize,
  alpha: f64,
  q: usize,
  d: usize,
  shares: usize,
): void {
  const step = f64x2.splat(-alpha);
  let plain = f64x2.splat(0);
  let weighted = plain;
  for (let i = at(0, chunk * size), end = at(0, min(rows, (chunk + 1) * size)); i < end; i += 32) {
    const top = addProduct(v128.load(r + i), step, v128.load(q + i));
    const low = addProduct(v128.load(r + i, 16), step, v128.load(q + i, 16));
    v128.store(r + i, top);
    v128.store(r + i, low, 16);
    const topSquare = f64x2.mul(top, top);
    const lowSquare = f64x2.mul(low, low);
    plain = f64x2.add(plain, f64x2.add(topSquare, lowSquare));
    if (d == 0) continue;
    weighted = f64x2.add(weighted, addProduct(f64x2.mul(topSquare, v128.load(d + i)), lowSquare, v128.load(d + i, 16)));
  }
  setF64(shares, 2 * chunk, laneSum(plain));
  setF64(shares, 2 * chunk + 1, laneSum(d == 0 ? plain : weighted));
}

/** x += alpha·p, then p = diag(d)·z + beta·p. */
export function turnChunk(
  chunk: i32,
  size: i32,
  rows: i32,
  x: usize,
  alpha: f64,
  p: usize,
  beta: f64,
  z: usize,
  d: usize,
): void {
  const step = f64x2.splat(alpha);
  const kept = f64x2.splat(beta);
  for (let i = at(0, chunk * size), end = at(0, min(rows, (chunk + 1) * size)); i < end; i += 16) {
    const direction = v128.load(p + i);
    v128.store(x + i, addProduct(v128.load(x + i), step, direction));
    let fresh = v128.load(z + i);
    if (d != 0) fresh = f64x2.mul(fresh, v128.load(d + i));
    v128.store(p + i, addProduct(fresh, kept, direction));
  }
}
