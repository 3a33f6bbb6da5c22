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
  const last = front.rows.address(bottom);
  for (let j = first; j < end; ) {
    const width = end - j >= 4 ? 4 : end - j >= 2 ? 2 : 1;
    const x = slot(w, front.position + j);
    let l = front.factor + stripOffset(front.size, j);
    for (let i = 1; i < width; i++) {
      for (let k = 0; k < i; k++, l += 8) if (top == first) subtractMultiple(slot(x, i), l, slot(x, k));
    }
    j += width;
    l = at(l, width * max(top - j, 0));
    let row = front.rows.address(max(top, j));
    if (width == 4) {
      forwardStrip(w, x, l, row, last);
      continue;
    }
    for (; row < last; row += 4) {
      const target = slot(w, load<i32>(row));
      for (let k = 0; k < width; k++, l += 8) subtractMultiple(target, l, slot(x, k));
    }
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
  for (let j = end; j > first; ) {
    const width = (j - first) & 1 ? 1 : (j - first) & 2 ? 2 : 4;
    const last = front.rows.address(max(top, j));
    const height = bottom - j;
    j -= width;
    const x = slot(w, front.position + j);
    const body = at(front.factor + stripOffset(front.size, j), (width * (width - 1)) >> 1);
    let l = at(body, width * (height - 1));
    let row = front.rows.address(bottom - 1);
    if (width == 4) {
      backwardStrip(w, x, l, row, last);
    } else {
      for (; row >= last; row -= 4, l = at(l, -width)) {
        for (let k = 0; k < width; k++) subtractMultiple(slot(x, k), at(l, k), slot(w, load<i32>(row)));
      }
    }
    l = body - 8;
    for (let i = width - 1; own && i > 0; i--) {
      for (let k = i - 1; k >= 0; k--, l -= 8) subtractMultiple(slot(x, k), l, slot(x, i));
    }
  }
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
