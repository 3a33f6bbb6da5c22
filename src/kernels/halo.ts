// What a distributed product needs beside the product of a process's own block. Strides count doubles.
import { getF64, getI32, setF64 } from "./memory";

/** packed[i·stride] = x[rows[i]] */
export function packRows(count: i32, rows: usize, x: usize, packed: usize, stride: i32): void {
  for (let i = 0; i < count; i++) setF64(packed, i * stride, getF64(x, getI32(rows, i)));
}

/** y[rows[i]] += packed[i·stride] */
export function addPackedRows(count: i32, rows: usize, y: usize, packed: usize, stride: i32): void {
  for (let i = 0; i < count; i++) {
    const row = getI32(rows, i);
    setF64(y, row, getF64(y, row) + getF64(packed, i * stride));
  }
}

/** y[i·yStride] = x[i·xStride] */
export function copyStrided(count: i32, x: usize, xStride: i32, y: usize, yStride: i32): void {
  for (let i = 0; i < count; i++) setF64(y, i * yStride, getF64(x, i * xStride));
}

/** y += factor·A·x, where A has entries in the listed rows only. */
export function addListedRows(
  count: i32,
  rows: usize,
  indptr: usize,
  indices: usize,
  values: usize,
  factor: f64,
  x: usize,
  xStride: i32,
  y: usize,
  yStride: i32,
): void {
  for (let i = 0, p = 0; i < count; i++) {
    let sum: f64 = 0;
    for (const end = getI32(indptr, i + 1); p < end; p++)
      sum += getF64(values, p) * getF64(x, getI32(indices, p) * xStride);
    const place = getI32(rows, i) * yStride;
    setF64(y, place, getF64(y, place) + factor * sum);
  }
}

/** y = A·x for a symmetric A given by its diagonal and the strict lower triangle's rows, which must run in order. */
export function halfProduct(
  rows: i32,
  diagonal: usize,
  indptr: usize,
  indices: usize,
  values: usize,
  x: usize,
  y: usize,
): void {
  for (let row = 0, p = 0; row < rows; row++) {
    const own = getF64(x, row);
    let sum = getF64(diagonal, row) * own;
    for (const end = getI32(indptr, row + 1); p < end; p++) {
      const col = getI32(indices, p);
      const entry = getF64(values, p);
      sum += entry * getF64(x, col);
      setF64(y, col, getF64(y, col) + entry * own);
    }
    setF64(y, row, sum);
  }
}
