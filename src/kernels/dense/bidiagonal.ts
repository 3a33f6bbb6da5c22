// The QR step on an upper bidiagonal matrix (Golub and Kahan, 1965), with diagonal d and superdiagonal e.
import { rotate } from "../level1";
import { entry, getF64, setF64 } from "../memory";

/** One step on rows `first` to `last`, applied to the columns of U and V, which have `rowsU` and `rowsV` rows. */
export function bidiagonalStep(
  d: usize,
  e: usize,
  first: i32,
  last: i32,
  shift: f64,
  u: usize,
  rowsU: i32,
  v: usize,
  rowsV: i32,
): void {
  const top = getF64(d, first);
  let f = (abs(top) - shift) * (copysign(1, top) + shift / top);
  let g = getF64(e, first);
  for (let i = first; i < last; i++) {
    let length = sqrt(f * f + g * g);
    let c = length > 1e-150 ? f / length : 1.0;
    let s = length > 1e-150 ? g / length : 0.0;
    if (i > first) setF64(e, i - 1, c * f + s * g);
    f = c * getF64(d, i) + s * getF64(e, i);
    g = s * getF64(d, i + 1);
    const above = c * getF64(e, i) - s * getF64(d, i);
    const below = c * getF64(d, i + 1);
    rotateColumns(rowsV, entry(v, rowsV, 0, i), entry(v, rowsV, 0, i + 1), c, s);

    length = sqrt(f * f + g * g);
    c = length > 1e-150 ? f / length : 1.0;
    s = length > 1e-150 ? g / length : 0.0;
    setF64(d, i, c * f + s * g);
    f = c * above + s * below;
    setF64(d, i + 1, c * below - s * above);
    if (i + 1 < last) {
      g = s * getF64(e, i + 1);
      setF64(e, i + 1, c * getF64(e, i + 1));
    }
    rotateColumns(rowsU, entry(u, rowsU, 0, i), entry(u, rowsU, 0, i + 1), c, s);
  }
  setF64(e, last - 1, f);
}

/** (x, y) = (c·x + s·y, c·y − s·x) */
export function rotateColumns(rows: i32, x: usize, y: usize, c: f64, s: f64): void {
  rotate(rows, x, y, c, -s);
}
