// What one sweep tells of a matrix's entries.
import { doubles, ints } from "../arrays";
import { mix, word } from "../hash";
import { at } from "../memory";

/** The largest absolute value of `count` doubles, or NaN if there is one. */
export function largestOf(count: i32, x: usize): f64 {
  let left = f64x2.splat(0);
  let right = left;
  let faults = left;
  let i = 0;
  for (; i + 4 <= count; i += 4) {
    const first = v128.load(at(x, i));
    const second = v128.load(at(x, i), 16);
    left = f64x2.pmax(left, f64x2.abs(first));
    right = f64x2.pmax(right, f64x2.abs(second));
    faults = v128.or(faults, v128.or(f64x2.ne(first, first), f64x2.ne(second, second)));
  }
  left = f64x2.pmax(left, right);
  let largest = max(f64x2.extract_lane(left, 0), f64x2.extract_lane(left, 1));
  for (; i < count; i++) largest = max(largest, abs(doubles(x)[i]));
  return v128.any_true(faults) ? NaN : largest;
}

/** Adds a hash of each entry above the diagonal to the 64 bits at `sum`, and takes away that of each one below. */
export function addAsymmetry(first: i32, end: i32, indptr: usize, indices: usize, values: usize, sum: usize): void {
  let total = load<u64>(sum);
  for (let row = first, p = ints(indptr)[first]; row < end; row++) {
    for (const last = ints(indptr)[row + 1]; p < last; p++) {
      const col = ints(indices)[p];
      const place = word(min(row, col), max(row, col));
      // Adding zero turns −0 into 0.
      const hash = mix(reinterpret<u64>(doubles(values)[p] + 0) ^ mix(place + 1));
      total += hash * <u64>(<i64>(<i32>(col > row) - <i32>(col < row)));
    }
  }
  store<u64>(sum, total);
}

/** Writes `scale` times the diagonal entries of a piece's rows from `out` on. */
export function readDiagonal(
  first: i32,
  end: i32,
  indptr: usize,
  indices: usize,
  values: usize,
  scale: f64,
  out: usize,
): void {
  for (let row = first; row < end; row++) {
    const last = ints(indptr)[row + 1];
    let p = ints(indptr)[row];
    while (p < last && ints(indices)[p] < row) p++;
    doubles(out)[row - first] = p < last && ints(indices)[p] == row ? scale * doubles(values)[p] : 0;
  }
}
