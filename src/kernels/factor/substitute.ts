// Substitution with one front's part of L, on one vector. `x` holds the front's pivots, `w` the whole work vector.
// A range of rows may be left to another call: the sums keep their order wherever the cuts are, at multiples of four.
import { Ints } from "../arrays";
import { at } from "../memory";
import { addProduct, broadcast, gather, laneSum } from "../simd";
import { Front } from "./records";
import { stripOffset } from "./strips";

// @inline
function slot(w: usize, row: usize): usize {
  return at(w, load<i32>(row));
}

// @inline
function subtract(pointer: usize, value: f64): void {
  store<f64>(pointer, load<f64>(pointer) - value);
}

/** Solves with columns `first` to `end`, in rows `top` to `bottom`. Their own rows count if `top` is `first`. */
// @inline
export function forwardVector(front: Front, w: usize, first: i32, end: i32, top: i32, bottom: i32): void {
  const rows = front.rows;
  const size = front.size;
  const last = rows.address(bottom);
  const own = top == first;
  let j = first;
  for (; j + 4 <= end; j += 4) {
    const x = at(w, front.position + j);
    let l = front.factor + stripOffset(size, j);
    let x01 = v128.load(x);
    let x23 = v128.load(x, 16);
    if (own) {
      const x0 = f64x2.extract_lane(x01, 0);
      const x1 = f64x2.extract_lane(x01, 1) - load<f64>(l) * x0;
      const x2 = f64x2.extract_lane(x23, 0) - load<f64>(l, 8) * x0 - load<f64>(l, 16) * x1;
      const x3 = f64x2.extract_lane(x23, 1) - load<f64>(l, 24) * x0 - load<f64>(l, 32) * x1 - load<f64>(l, 40) * x2;
      x01 = f64x2(x0, x1);
      x23 = f64x2(x2, x3);
      v128.store(x, x01);
      v128.store(x, x23, 16);
    }
    const from = max(top, j + 4);
    let row = rows.address(from);
    for (l += 48 + 32 * (from - j - 4); row + 4 < last; row += 8, l += 64) {
      const upper = addProduct(f64x2.mul(x01, v128.load(l)), x23, v128.load(l, 16));
      const lower = addProduct(f64x2.mul(x01, v128.load(l, 32)), x23, v128.load(l, 48));
      const sums = f64x2.add(v128.shuffle<f64>(upper, lower, 0, 2), v128.shuffle<f64>(upper, lower, 1, 3));
      const p = slot(w, row);
      const q = slot(w, row + 4);
      const result = f64x2.sub(gather(p, q), sums);
      v128.store64_lane(p, result, 0);
      v128.store64_lane(q, result, 1);
    }
    if (row < last) subtract(slot(w, row), laneSum(addProduct(f64x2.mul(x01, v128.load(l)), x23, v128.load(l, 16))));
  }
  if (j + 2 <= end) {
    const x = at(w, front.position + j);
    let l = front.factor + stripOffset(size, j);
    const x0 = load<f64>(x);
    if (own) subtract(x + 8, load<f64>(l) * x0);
    const x1 = load<f64>(x, 8);
    const from = max(top, j + 2);
    l += 8 + 16 * (from - j - 2);
    for (let row = rows.address(from); row < last; row += 4, l += 16) {
      subtract(slot(w, row), load<f64>(l) * x0 + load<f64>(l, 8) * x1);
    }
    j += 2;
  }
  if (j < end) {
    const x0 = load<f64>(at(w, front.position + j));
    const from = max(top, j + 1);
    let l = at(front.factor + stripOffset(size, j), from - j - 1);
    for (let row = rows.address(from); row < last; row += 4, l += 8) subtract(slot(w, row), load<f64>(l) * x0);
  }
}

/** Most fronts of a network have one pivot and a few rows, and the general step would take longer to begin. */
// @inline
export function forwardColumn(front: Front, w: usize): void {
  const x = load<f64>(at(w, front.position));
  let l = front.factor;
  for (let row = front.rows.address(1), last = front.rows.address(front.size); row < last; row += 4, l += 8) {
    subtract(slot(w, row), load<f64>(l) * x);
  }
}

// @inline
export function backwardColumn(front: Front, w: usize): void {
  const x = at(w, front.position);
  let sum = load<f64>(x);
  let l = at(front.factor, front.size - 2);
  for (let row = front.rows.address(front.size - 1), last = front.rows.address(0); row > last; row -= 4, l -= 8) {
    sum -= load<f64>(l) * load<f64>(slot(w, row));
  }
  store<f64>(x, sum);
}

/** The transposed step for columns `first` to `end`, with rows `bottom` up to `top`, and their own if `own`. */
// @inline
export function backwardVector(front: Front, w: usize, first: i32, end: i32, top: i32, bottom: i32, own: bool): void {
  const rows: Ints = front.rows;
  const size = front.size;
  let j = end;
  if ((j - first) & 1) {
    j--;
    const x = at(w, front.position + j);
    let sum = load<f64>(x);
    let l = at(front.factor + stripOffset(size, j), bottom - j - 2);
    for (let row = rows.address(bottom - 1), last = rows.address(max(top, j + 1)); row >= last; row -= 4, l -= 8) {
      sum -= load<f64>(l) * load<f64>(slot(w, row));
    }
    store<f64>(x, sum);
  }
  if ((j - first) & 2) {
    j -= 2;
    const x = at(w, front.position + j);
    const strip = front.factor + stripOffset(size, j);
    let sums = v128.load(x);
    let l = strip + 8 + 16 * (bottom - j - 3);
    for (let row = rows.address(bottom - 1), last = rows.address(max(top, j + 2)); row >= last; row -= 4, l -= 16) {
      sums = f64x2.sub(sums, f64x2.mul(v128.load(l), broadcast(slot(w, row))));
    }
    v128.store(x, sums);
    if (own) store<f64>(x, f64x2.extract_lane(sums, 0) - load<f64>(strip) * f64x2.extract_lane(sums, 1));
  }
  while (j > first) {
    j -= 4;
    const x = at(w, front.position + j);
    const strip = front.factor + stripOffset(size, j);
    const from = max(top, j + 4);
    let x01 = v128.load(x);
    let x23 = v128.load(x, 16);
    let row = rows.address(bottom);
    let l = strip + 48 + 32 * (bottom - j - 4);
    if ((bottom - from) & 1) {
      row -= 4;
      l -= 32;
      const value = broadcast(slot(w, row));
      x01 = f64x2.sub(x01, f64x2.mul(v128.load(l), value));
      x23 = f64x2.sub(x23, f64x2.mul(v128.load(l, 16), value));
    }
    for (const last = rows.address(from); row > last; ) {
      row -= 8;
      l -= 64;
      const upper = broadcast(slot(w, row));
      const lower = broadcast(slot(w, row + 4));
      x23 = f64x2.sub(x23, addProduct(f64x2.mul(v128.load(l, 48), lower), v128.load(l, 16), upper));
      x01 = f64x2.sub(x01, addProduct(f64x2.mul(v128.load(l, 32), lower), v128.load(l), upper));
    }
    if (own) {
      const x3 = f64x2.extract_lane(x23, 1);
      const x2 = f64x2.extract_lane(x23, 0) - load<f64>(strip, 40) * x3;
      const x1 = f64x2.extract_lane(x01, 1) - load<f64>(strip, 32) * x3 - load<f64>(strip, 16) * x2;
      const x0 = f64x2.extract_lane(x01, 0) - load<f64>(strip, 24) * x3 - load<f64>(strip, 8) * x2;
      x01 = f64x2(x0 - load<f64>(strip) * x1, x1);
      x23 = f64x2(x2, x3);
    }
    v128.store(x, x01);
    v128.store(x, x23, 16);
  }
}
