// The innermost loops of the matrix product. A tile's sums fill eight of the sixteen vector registers.
// Each writes C = alpha·A·B, plus C if `keep`. A's columns lie `step` bytes apart. Where B has fewer than a tile's
// columns, the last is repeated and its sums are dropped.
// The form of each loop is the one that V8 compiles without spilling a sum: time any change with `ritz tune`.
import { at } from "../memory";
import { addProduct, broadcast } from "../simd";

/** B's second column lies `second` bytes after its first: zero if it has none. */
export function tile8x2(
  depth: i32,
  alpha: f64,
  a: usize,
  step: usize,
  b: usize,
  second: usize,
  keep: bool,
  c: usize,
  ldc: i32,
): void {
  let s0 = f64x2.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  let t0 = s0;
  let t1 = s0;
  let t2 = s0;
  let t3 = s0;
  for (const end = at(b, depth); b < end; a += step, b += 8) {
    const a0 = v128.load(a);
    const a1 = v128.load(a, 16);
    const a2 = v128.load(a, 32);
    const a3 = v128.load(a, 48);
    let factor = broadcast(b);
    s0 = addProduct(s0, a0, factor);
    s1 = addProduct(s1, a1, factor);
    s2 = addProduct(s2, a2, factor);
    s3 = addProduct(s3, a3, factor);
    factor = broadcast(b + second);
    t0 = addProduct(t0, a0, factor);
    t1 = addProduct(t1, a1, factor);
    t2 = addProduct(t2, a2, factor);
    t3 = addProduct(t3, a3, factor);
  }
  const weight = f64x2.splat(alpha);
  putFour(c, keep, weight, s0, s1);
  putFour(c + 32, keep, weight, s2, s3);
  if (!second) return;
  putFour(at(c, ldc), keep, weight, t0, t1);
  putFour(at(c, ldc + 4), keep, weight, t2, t3);
}

export function tile4x4(
  depth: i32,
  alpha: f64,
  a: usize,
  step: usize,
  b: usize,
  ldb: i32,
  cols: i32,
  keep: bool,
  c: usize,
  ldc: i32,
): void {
  const second = at(0, min(cols - 1, 1) * ldb);
  const third = at(0, min(cols - 1, 2) * ldb);
  const fourth = at(0, min(cols - 1, 3) * ldb);
  let s0 = f64x2.splat(0);
  let s1 = s0;
  let t0 = s0;
  let t1 = s0;
  let u0 = s0;
  let u1 = s0;
  let v0 = s0;
  let v1 = s0;
  const end = at(b, depth);
  do {
    const a0 = v128.load(a);
    const a1 = v128.load(a, 16);
    let factor = broadcast(b);
    s0 = addProduct(s0, a0, factor);
    s1 = addProduct(s1, a1, factor);
    factor = broadcast(b + second);
    t0 = addProduct(t0, a0, factor);
    t1 = addProduct(t1, a1, factor);
    factor = broadcast(b + third);
    u0 = addProduct(u0, a0, factor);
    u1 = addProduct(u1, a1, factor);
    factor = broadcast(b + fourth);
    v0 = addProduct(v0, a0, factor);
    v1 = addProduct(v1, a1, factor);
    a += step;
    b += 8;
  } while (b < end);
  const weight = f64x2.splat(alpha);
  putFour(c, keep, weight, s0, s1);
  if (cols > 1) putFour(at(c, ldc), keep, weight, t0, t1);
  if (cols > 2) putFour(at(c, 2 * ldc), keep, weight, u0, u1);
  if (cols > 3) putFour(at(c, 3 * ldc), keep, weight, v0, v1);
}

// @inline
function putPair(c: usize, keep: bool, weight: v128, sum: v128): void {
  if (keep) v128.store(c, addProduct(v128.load(c), weight, sum));
  else v128.store(c, f64x2.mul(weight, sum));
}

// @inline
function putFour(c: usize, keep: bool, weight: v128, first: v128, second: v128): void {
  putPair(c, keep, weight, first);
  putPair(c + 16, keep, weight, second);
}
