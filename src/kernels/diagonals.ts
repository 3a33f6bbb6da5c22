// Products with a matrix stored by diagonals. sparse/diagonals.ts describes the layout.
import { addProduct, broadcast } from "./simd";

/** y = product·A·x + current·own + previous·z on one chunk of slices. `own` is x itself for a square matrix. */
export function diagonalsChunk(
  chunk: i32,
  size: i32,
  slices: i32,
  table: usize,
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
  const last = <usize>min(slices, (chunk + 1) * size);
  for (let slice = <usize>(chunk * size); slice < last; slice++) {
    const row = slice << 6;
    const window = x + row;
    const pattern = load<usize>(table + (slice << 2));
    const sharedEnd = pattern + load<usize>(pattern, 8);
    const end = pattern + load<usize>(pattern, 12);
    let s0 = f64x2.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    let p = pattern + 16;
    for (; p + 4 < sharedEnd; p += 8) {
      const one = window + load<usize>(p);
      const other = window + load<usize>(p, 4);
      s0 = f64x2.add(s0, f64x2.add(v128.load(one), v128.load(other)));
      s1 = f64x2.add(s1, f64x2.add(v128.load(one, 16), v128.load(other, 16)));
      s2 = f64x2.add(s2, f64x2.add(v128.load(one, 32), v128.load(other, 32)));
      s3 = f64x2.add(s3, f64x2.add(v128.load(one, 48), v128.load(other, 48)));
    }
    if (p < sharedEnd) {
      const from = window + load<usize>(p);
      s0 = f64x2.add(s0, v128.load(from));
      s1 = f64x2.add(s1, v128.load(from, 16));
      s2 = f64x2.add(s2, v128.load(from, 32));
      s3 = f64x2.add(s3, v128.load(from, 48));
      p += 8;
    }
    const shared = broadcast(pattern);
    s0 = f64x2.mul(s0, shared);
    s1 = f64x2.mul(s1, shared);
    s2 = f64x2.mul(s2, shared);
    s3 = f64x2.mul(s3, shared);
    let ownFactor = beta;
    for (; p < end; p += 72) {
      if (load<bool>(p, 4)) {
        ownFactor = addProduct(beta, alpha, v128.load(p, 8));
        break;
      }
      const from = window + load<usize>(p);
      s0 = addProduct(s0, v128.load(p, 8), v128.load(from));
      s1 = addProduct(s1, v128.load(p, 24), v128.load(from, 16));
      s2 = addProduct(s2, v128.load(p, 40), v128.load(from, 32));
      s3 = addProduct(s3, v128.load(p, 56), v128.load(from, 48));
    }
    const u = own + row;
    const v = z + row;
    const out = y + row;
    v128.store(out, addProduct(addProduct(f64x2.mul(ownFactor, v128.load(u)), gamma, v128.load(v)), alpha, s0));
    v128.store(
      out,
      addProduct(addProduct(f64x2.mul(ownFactor, v128.load(u, 16)), gamma, v128.load(v, 16)), alpha, s1),
      16,
    );
    v128.store(
      out,
      addProduct(addProduct(f64x2.mul(ownFactor, v128.load(u, 32)), gamma, v128.load(v, 32)), alpha, s2),
      32,
    );
    v128.store(
      out,
      addProduct(addProduct(f64x2.mul(ownFactor, v128.load(u, 48)), gamma, v128.load(v, 48)), alpha, s3),
      48,
    );
  }
}
