// Substitution with a sparse triangle. factor/triangular.ts describes the layout.
import { entry } from "../memory";
import { addProduct, broadcast, gather } from "../simd";

const HEADER: usize = 16;
const ENTRY: usize = 12;
const GROUP: i32 = 4;

/** Y = T⁻¹·X on one independent part of the rows and one group of four columns. Y may be X. */
export function triangularChunk(chunk: i32, starts: usize, parts: i32, x: usize, y: usize, ld: i32, cols: i32): void {
  const bounds = starts + ((<usize>(chunk % parts)) << 2);
  const first = GROUP * (chunk / parts);
  const from = load<usize>(bounds);
  const to = load<usize>(bounds, 4);
  if (first + GROUP <= cols) {
    substituteFour(from, to, entry(x, ld, 0, first), entry(y, ld, 0, first), (<usize>ld) << 3);
    return;
  }
  for (let j = first; j < cols; j++) substitute(from, to, entry(x, ld, 0, j), entry(y, ld, 0, j));
}

function substitute(p: usize, last: usize, x: usize, y: usize): void {
  while (p < last) {
    const row = load<usize>(p);
    const end = p + load<usize>(p, 4);
    const inverse = load<f64>(p, 8);
    let sum = load<f64>(x + row) * inverse;
    for (p += HEADER; p < end; p += ENTRY) sum += load<f64>(p, 4) * load<f64>(y + load<usize>(p));
    store<f64>(y + row, sum);
  }
}

/** Four columns share each index, and hide each other's wait for the row before. */
function substituteFour(p: usize, last: usize, x: usize, y: usize, next: usize): void {
  while (p < last) {
    const row = load<usize>(p);
    const end = p + load<usize>(p, 4);
    const inverse = broadcast(p + 8);
    let left = f64x2.mul(inverse, gather(x + row, x + row + next));
    let right = f64x2.mul(inverse, gather(x + row + 2 * next, x + row + 3 * next));
    for (p += HEADER; p < end; p += ENTRY) {
      const value = broadcast(p + 4);
      const from = y + load<usize>(p);
      left = addProduct(left, value, gather(from, from + next));
      right = addProduct(right, value, gather(from + 2 * next, from + 3 * next));
    }
    v128.store64_lane(y + row, left, 0);
    v128.store64_lane(y + row + next, left, 1);
    v128.store64_lane(y + row + 2 * next, right, 0);
    v128.store64_lane(y + row + 3 * next, right, 1);
  }
}
