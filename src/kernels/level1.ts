// Operations on one or two contiguous vectors of any length.
import { at, getF64, setF64 } from "./memory";
import { addProduct, laneSum } from "./simd";

export function dot(n: i32, x: usize, y: usize): f64 {
  let s0 = f64x2.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  let i = 0;
  for (; i + 8 <= n; i += 8) {
    const p = at(x, i);
    const q = at(y, i);
    s0 = addProduct(s0, v128.load(p), v128.load(q));
    s1 = addProduct(s1, v128.load(p, 16), v128.load(q, 16));
    s2 = addProduct(s2, v128.load(p, 32), v128.load(q, 32));
    s3 = addProduct(s3, v128.load(p, 48), v128.load(q, 48));
  }
  let sum = laneSum(f64x2.add(f64x2.add(s0, s1), f64x2.add(s2, s3)));
  for (; i < n; i++) sum += getF64(x, i) * getF64(y, i);
  return sum;
}

/** y += a·x */
export function axpy(n: i32, a: f64, x: usize, y: usize): void {
  const factor = f64x2.splat(a);
  let i = 0;
  for (; i + 4 <= n; i += 4) {
    const p = at(x, i);
    const q = at(y, i);
    v128.store(q, addProduct(v128.load(q), factor, v128.load(p)));
    v128.store(q, addProduct(v128.load(q, 16), factor, v128.load(p, 16)), 16);
  }
  for (; i < n; i++) setF64(y, i, getF64(y, i) + a * getF64(x, i));
}

/** y = a·x. With a = 0, x is not read, so y may hold anything before. */
export function scale(n: i32, a: f64, x: usize, y: usize): void {
  if (a == 0) {
    memory.fill(y, 0, (<usize>n) << 3);
    return;
  }
  if (a == 1 && x == y) return;
  const factor = f64x2.splat(a);
  let i = 0;
  for (; i + 4 <= n; i += 4) {
    const p = at(x, i);
    const q = at(y, i);
    v128.store(q, f64x2.mul(factor, v128.load(p)));
    v128.store(q, f64x2.mul(factor, v128.load(p, 16)), 16);
  }
  for (; i < n; i++) setF64(y, i, a * getF64(x, i));
}

/** (x, y) = (c·x − s·y, s·x + c·y) */
export function rotate(n: i32, x: usize, y: usize, c: f64, s: f64): void {
  const cosine = f64x2.splat(c);
  const sine = f64x2.splat(s);
  let i = 0;
  for (; i + 2 <= n; i += 2) {
    const u = v128.load(at(x, i));
    const v = v128.load(at(y, i));
    v128.store(at(x, i), f64x2.sub(f64x2.mul(cosine, u), f64x2.mul(sine, v)));
    v128.store(at(y, i), f64x2.add(f64x2.mul(sine, u), f64x2.mul(cosine, v)));
  }
  if (i < n) {
    const u = getF64(x, i);
    const v = getF64(y, i);
    setF64(x, i, c * u - s * v);
    setF64(y, i, s * u + c * v);
  }
}
