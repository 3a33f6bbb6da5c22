// Symmetric scaling by powers of two, which round nothing.
import { doubles, ints } from "../arrays";

/** A power of two s for which s²·value lies in [½, 2). */
// @inline
function inverseRoot(value: f64): f64 {
  const exponent = <i64>(reinterpret<u64>(value) >> 52) - 1022;
  return reinterpret<f64>((1023 - (exponent >> 1)) << 52);
}

/** Writes the scaling that brings the diagonal near 1. A row without one gets 0, for the first sweep to fill in. */
export function diagonalScaleChunk(
  chunk: i32,
  size: i32,
  n: i32,
  indptr: usize,
  indices: usize,
  values: usize,
  scale: usize,
): void {
  for (let row = chunk * size, end = min(n, row + size); row < end; row++) {
    let diagonal: f64 = 0;
    for (let p = ints(indptr)[row], last = ints(indptr)[row + 1]; p < last; p++) {
      if (ints(indices)[p] == row) diagonal = abs(doubles(values)[p]);
    }
    doubles(scale)[row] = diagonal == 0 ? 0 : inverseRoot(diagonal);
  }
}

/**
 * One sweep of Ruiz's iteration ("A scaling algorithm to equilibrate both rows and columns norms in matrices", 2001),
 * from `scale` into `next`. Sets `unsettled` if some row's largest entry was not yet near 1.
 */
export function equilibrateChunk(
  chunk: i32,
  size: i32,
  n: i32,
  indptr: usize,
  indices: usize,
  values: usize,
  scale: usize,
  next: usize,
  unsettled: usize,
): void {
  const factors = doubles(scale);
  let changed = false;
  for (let row = chunk * size, end = min(n, row + size); row < end; row++) {
    const own = factors[row] == 0 ? 1 : factors[row];
    let largest: f64 = 0;
    for (let p = ints(indptr)[row], last = ints(indptr)[row + 1]; p < last; p++) {
      const value = abs(doubles(values)[p]) * own * factors[ints(indices)[p]];
      if (value > largest) largest = value;
    }
    const step = largest == 0 ? 1 : inverseRoot(largest);
    // A row that had no factor takes the whole correction, as its neighbours did not see it.
    doubles(next)[row] = factors[row] == 0 ? step * step : own * step;
    if (step != 1 || factors[row] == 0) changed = true;
  }
  if (changed) store<i32>(unsettled, 1);
}

export function sumExponents(scale: usize, n: i32): f64 {
  let sum: i64 = 0;
  for (let row = 0; row < n; row++) sum += reinterpret<i64>(doubles(scale)[row]) >> 52;
  return <f64>sum;
}
