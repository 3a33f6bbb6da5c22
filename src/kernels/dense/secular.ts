// The eigensystem of diag(d) + rho·z·zᵀ, for rho > 0, a unit z without zeros, and d strictly ascending.
import { dot, scale } from "../level1";
import { at, entry, getF64, getI32, setF64 } from "../memory";
import { workArea } from "../scratch";
import { addProduct, laneSum } from "../simd";

/** Finds root i of 1/rho + Σ z²/(d − λ), and writes d − λ to column i of `gaps`, with all its digits right. */
export function secularRoot(i: i32, n: i32, d: usize, z: usize, rho: f64, roots: usize, gaps: usize): void {
  const isLast = i == n - 1;
  const split = isLast ? i : i + 1;
  const gap = entry(gaps, n, 0, i);
  const sums = workArea();
  // The root is origin + tau, measured from the nearer pole.
  let origin = getF64(d, i);
  let low: f64 = 0;
  let high = isLast ? rho * dot(n, z, z) : (getF64(d, i + 1) - origin) / 2;
  let tau = high;
  for (let step = 0; step < 400; step++) {
    sumPoles(split, d, z, origin, tau, gap, sums);
    sumPoles(n - split, at(d, split), at(z, split), origin, tau, at(gap, split), at(sums, 2));
    const f = 1 / rho + getF64(sums, 0) + getF64(sums, 2);
    const leftSlope = getF64(sums, 1);
    const rightSlope = getF64(sums, 3);
    const size = 1 / rho + abs(getF64(sums, 0)) + abs(getF64(sums, 2));
    if (n == 1 || abs(f) <= 1.1e-16 * (4 * size + abs(tau) * (leftSlope + rightSlope))) break;
    if (step == 0 && f < 0 && !isLast) {
      origin = getF64(d, i + 1);
      tau = -high;
      high = 0;
    }
    if (f < 0) low = tau;
    else high = tau;

    // The step to the zero of a model with the two neighbouring poles: Ren-Cang Li's middle way.
    const left = getF64(gap, split - 1);
    const right = getF64(gap, split);
    const a = (left + right) * f - left * right * (leftSlope + rightSlope);
    const b = left * right * f;
    const c = f - left * leftSlope - right * rightSlope;
    const root = (isLast ? 1 : -1) * sqrt(abs(a * a - 4 * b * c));
    let next = tau + (a * root >= 0 ? (a + root) / (2 * c) : (2 * b) / (a - root));
    if (!(next > low && next < high)) next = (low + high) / 2;
    if (step > 0 && !(next > low && next < high)) break;
    if (step < 399) tau = next;
  }
  setF64(roots, i, origin + tau);
}

/** Writes each (d − origin) − tau to `gap`, and the sums of z²/gap and z²/gap² to `sums`. */
export function sumPoles(n: i32, d: usize, z: usize, origin: f64, tau: f64, gap: usize, sums: usize): void {
  const origins = f64x2.splat(origin);
  const taus = f64x2.splat(tau);
  let values = f64x2.splat(0);
  let slopes = values;
  for (let i: usize = 0, end = at(0, n & ~1); i < end; i += 16) {
    const distance = f64x2.sub(f64x2.sub(v128.load(d + i), origins), taus);
    const ratio = f64x2.div(v128.load(z + i), distance);
    v128.store(gap + i, distance);
    values = addProduct(values, ratio, v128.load(z + i));
    slopes = addProduct(slopes, ratio, ratio);
  }
  let value = laneSum(values);
  let slope = laneSum(slopes);
  if (n & 1) {
    setF64(gap, n - 1, getF64(d, n - 1) - origin - tau);
    const ratio = getF64(z, n - 1) / getF64(gap, n - 1);
    value += ratio * getF64(z, n - 1);
    slope += ratio * ratio;
  }
  setF64(sums, 0, value);
  setF64(sums, 1, slope);
}

/**
 * Multiplies root i's factor into `squares`. Over all roots they become, up to a constant, the squares of the z whose
 * exact roots these are, which is what makes the vectors orthogonal (Gu and Eisenstat, 1995).
 */
export function correctWeights(i: i32, n: i32, d: usize, gaps: usize, squares: usize): void {
  const gap = entry(gaps, n, 0, i);
  const pole = getF64(d, i);
  for (let j = 0; j < n; j++)
    setF64(squares, j, getF64(squares, j) * (getF64(gap, j) / (j == i ? -1 : getF64(d, j) - pole)));
}

/** Turns column i of `gaps` into the unit eigenvector, with entry `order[j]` in place j. */
export function secularVector(i: i32, n: i32, z: usize, order: usize, gaps: usize): void {
  const gap = entry(gaps, n, 0, i);
  const vector = workArea();
  for (let j = 0; j < n; j++) setF64(vector, j, getF64(z, getI32(order, j)) / getF64(gap, getI32(order, j)));
  scale(n, 1 / sqrt(dot(n, vector, vector)), vector, gap);
}
