// The steps of `substitute.ts` on four vectors at once, which lie interleaved in the work vector.
import { at } from "../memory";
import { addProduct, broadcast } from "../simd";
import { Front } from "./records";
import { stripOffset } from "./strips";

// @inline
function slot(w: usize, index: i32): usize {
  return w + ((<usize>index) << 5);
}

/** target −= factor·source, for a factor in memory. */
// @inline
function subtractMultiple(target: usize, factor: usize, source: usize): void {
  const multiple = broadcast(factor);
  v128.store(target, f64x2.sub(v128.load(target), f64x2.mul(multiple, v128.load(source))));
  v128.store(target, f64x2.sub(v128.load(target, 16), f64x2.mul(multiple, v128.load(source, 16))), 16);
}

export function forwardBlock(front: Front, w: usize, first: i32, end: i32, top: i32, bottom: i32): void {
  const rows = front.rows;
  const last = rows.address(bottom);
  const own = top == first;
  let j = first;
  let x = slot(w, front.position + j);
  for (; j + 4 <= end; j += 4, x += 128) {
    const l = front.factor + stripOffset(front.size, j);
    if (own) {
      subtractMultiple(x + 32, l, x);
      subtractMultiple(x + 64, l + 8, x);
      subtractMultiple(x + 96, l + 24, x);
      subtractMultiple(x + 64, l + 16, x + 32);
      subtractMultiple(x + 96, l + 32, x + 32);
      subtractMultiple(x + 96, l + 40, x + 64);
    }
    forwardStrip(w, x, at(l, 6 + 4 * max(top - j - 4, 0)), rows.address(max(top, j + 4)), last);
  }
  if (j + 2 <= end) {
    const l = front.factor + stripOffset(front.size, j);
    if (own) subtractMultiple(x + 32, l, x);
    const body = at(l, 1 + 2 * max(top - j - 2, 0));
    forwardColumn(w, x, body, 16, rows.address(max(top, j + 2)), last);
    forwardColumn(w, x + 32, body + 8, 16, rows.address(max(top, j + 2)), last);
    j += 2;
    x += 64;
  }
  if (j < end) {
    const body = at(front.factor + stripOffset(front.size, j), max(top - j - 1, 0));
    forwardColumn(w, x, body, 8, rows.address(max(top, j + 1)), last);
  }
}

// @inline
function forwardColumn(w: usize, x: usize, l: usize, step: usize, row: usize, last: usize): void {
  const left = v128.load(x);
  const right = v128.load(x, 16);
  for (; row < last; row += 4, l += step) {
    const target = slot(w, load<i32>(row));
    const factor = broadcast(l);
    v128.store(target, f64x2.sub(v128.load(target), f64x2.mul(factor, left)));
    v128.store(target, f64x2.sub(v128.load(target, 16), f64x2.mul(factor, right)), 16);
  }
}

// @inline
function forwardStrip(w: usize, x: usize, l: usize, row: usize, last: usize): void {
  const left0 = v128.load(x);
  const right0 = v128.load(x, 16);
  const left1 = v128.load(x, 32);
  const right1 = v128.load(x, 48);
  const left2 = v128.load(x, 64);
  const right2 = v128.load(x, 80);
  const left3 = v128.load(x, 96);
  const right3 = v128.load(x, 112);
  for (; row < last; row += 4, l += 32) {
    const target = slot(w, load<i32>(row));
    let factor = broadcast(l);
    let left = f64x2.mul(factor, left0);
    let right = f64x2.mul(factor, right0);
    factor = v128.load64_splat(l, 8);
    left = addProduct(left, factor, left1);
    right = addProduct(right, factor, right1);
    factor = v128.load64_splat(l, 16);
    left = addProduct(left, factor, left2);
    right = addProduct(right, factor, right2);
    factor = v128.load64_splat(l, 24);
    v128.store(target, f64x2.sub(v128.load(target), addProduct(left, factor, left3)));
    v128.store(target, f64x2.sub(v128.load(target, 16), addProduct(right, factor, right3)), 16);
  }
}

export function backwardBlock(front: Front, w: usize, first: i32, end: i32, top: i32, bottom: i32, own: bool): void {
  const rows = front.rows;
  const row = rows.address(bottom - 1);
  let j = end;
  let x = slot(w, front.position + j);
  if ((j - first) & 1) {
    j--;
    x -= 32;
    backwardColumn(
      w,
      x,
      at(front.factor + stripOffset(front.size, j), bottom - j - 2),
      8,
      row,
      rows.address(max(top, j + 1)),
    );
  }
  if ((j - first) & 2) {
    j -= 2;
    x -= 64;
    const l = front.factor + stripOffset(front.size, j);
    const body = at(l, 1 + 2 * (bottom - j - 3));
    backwardColumn(w, x + 32, body + 8, 16, row, rows.address(max(top, j + 2)));
    backwardColumn(w, x, body, 16, row, rows.address(max(top, j + 2)));
    if (own) subtractMultiple(x, l, x + 32);
  }
  while (j > first) {
    j -= 4;
    x -= 128;
    const l = front.factor + stripOffset(front.size, j);
    backwardStrip(w, x, at(l, 6 + 4 * (bottom - j - 5)), row, rows.address(max(top, j + 4)));
    if (!own) continue;
    subtractMultiple(x + 64, l + 40, x + 96);
    subtractMultiple(x + 32, l + 32, x + 96);
    subtractMultiple(x, l + 24, x + 96);
    subtractMultiple(x + 32, l + 16, x + 64);
    subtractMultiple(x, l + 8, x + 64);
    subtractMultiple(x, l, x + 32);
  }
}

// @inline
function backwardColumn(w: usize, x: usize, l: usize, step: usize, row: usize, last: usize): void {
  let left = v128.load(x);
  let right = v128.load(x, 16);
  for (; row >= last; row -= 4, l -= step) {
    const source = slot(w, load<i32>(row));
    const factor = broadcast(l);
    left = f64x2.sub(left, f64x2.mul(factor, v128.load(source)));
    right = f64x2.sub(right, f64x2.mul(factor, v128.load(source, 16)));
  }
  v128.store(x, left);
  v128.store(x, right, 16);
}

// @inline
function backwardStrip(w: usize, x: usize, l: usize, row: usize, last: usize): void {
  let left0 = v128.load(x);
  let right0 = v128.load(x, 16);
  let left1 = v128.load(x, 32);
  let right1 = v128.load(x, 48);
  let left2 = v128.load(x, 64);
  let right2 = v128.load(x, 80);
  let left3 = v128.load(x, 96);
  let right3 = v128.load(x, 112);
  for (; row >= last; row -= 4, l -= 32) {
    const source = slot(w, load<i32>(row));
    const left = v128.load(source);
    const right = v128.load(source, 16);
    let factor = v128.load64_splat(l, 24);
    left3 = f64x2.sub(left3, f64x2.mul(factor, left));
    right3 = f64x2.sub(right3, f64x2.mul(factor, right));
    factor = v128.load64_splat(l, 16);
    left2 = f64x2.sub(left2, f64x2.mul(factor, left));
    right2 = f64x2.sub(right2, f64x2.mul(factor, right));
    factor = v128.load64_splat(l, 8);
    left1 = f64x2.sub(left1, f64x2.mul(factor, left));
    right1 = f64x2.sub(right1, f64x2.mul(factor, right));
    factor = broadcast(l);
    left0 = f64x2.sub(left0, f64x2.mul(factor, left));
    right0 = f64x2.sub(right0, f64x2.mul(factor, right));
  }
  v128.store(x, left0);
  v128.store(x, right0, 16);
  v128.store(x, left1, 32);
  v128.store(x, right1, 48);
  v128.store(x, left2, 64);
  v128.store(x, right2, 80);
  v128.store(x, left3, 96);
  v128.store(x, right3, 112);
}
