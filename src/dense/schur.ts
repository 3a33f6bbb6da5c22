// The real Schur form, by Francis's double-shift QR iteration.
import { ConvergenceError } from "../runtime/errors.js";
import { kernels } from "../runtime/kernels.js";
import type { DenseMatrix } from "../space/dense-matrix.js";
import { EPSILON, largestMagnitude, unitScale } from "../space/scaling.js";
import { checkDenseOptions, type DenseOptions, withScaled } from "./argument.js";
import { reduceToHessenberg } from "./hessenberg.js";
import { type View, withWorkspace } from "./view.js";

/** Eigenvalues. A complex pair is adjacent, with the positive imaginary part first. */
export interface ComplexValues {
  re: Float64Array;
  im: Float64Array;
}

/** A = Q·T·Qᵀ. T is upper triangular but for a 2×2 block, with equal diagonal entries, for each complex pair. */
export interface SchurResult {
  T: DenseMatrix;
  Q: DenseMatrix;
  values: ComplexValues;
}

/** @internal */
export interface SchurForm extends Omit<SchurResult, "values">, ComplexValues {}

const STEPS_BETWEEN_ODD_SHIFTS = 10;
const MOST_STEPS_FOR_A_VALUE = 600;

/** The real Schur form of a square matrix, and with it the eigenvalues. */
export function schur(A: DenseMatrix, options: DenseOptions = {}): SchurResult {
  return withScaled(A, "square", checkDenseOptions("schur", options), (T, scale) => {
    const Q = reduceToHessenberg(T).form(A.rows);
    const values = triangularize(T, scale, Q);
    return { T: T.toMatrix(1 / scale), Q: Q.toMatrix(), values };
  });
}

/** @internal The eigenvalues of H's leading square part, in no order. Entries below the subdiagonal are ignored. */
export function hessenbergEigenvalues(H: DenseMatrix): ComplexValues {
  const n = Math.min(H.rows, H.cols);
  return withWorkspace(1, (space) => {
    const T = space.copy(space.load(H).part(0, 0, n, n));
    clearBelowSubdiagonal(T);
    const scale = unitScale(largestMagnitude(T.data));
    return triangularize(T.assign(T, scale), scale);
  });
}

function clearBelowSubdiagonal(H: View): void {
  for (let j = 0; j < H.cols; j++) H.entries(j).fill(0, j + 2);
}

function triangularize(H: View, scale: number, Q?: View): ComplexValues {
  const n = H.rows;
  const [re, im] = [new Float64Array(n), new Float64Array(n)];
  clearBelowSubdiagonal(H);
  for (let last = n - 1, steps = 0; last >= 0; ) {
    const first = activeBlockStart(H, last, steps);
    if (first < last - 1) {
      if (++steps > MOST_STEPS_FOR_A_VALUE) {
        throw new ConvergenceError("The Hessenberg QR iteration did not converge", "maxIterations", undefined);
      }
      const [x, y, z] = shiftedColumn(H, first, last, steps);
      kernels().francisStep(n, H.pointer, first, last, x, y, z, Q?.pointer ?? 0);
      continue;
    }
    if (first < last) {
      standardizeBlock(H, first, Q);
      im[first] = (Math.sqrt(Math.abs(H.get(first, last))) * Math.sqrt(Math.abs(H.get(last, first)))) / scale;
      im[last] = 0 - im[first];
    }
    for (; last >= first; last--) re[last] = H.get(last, last) / scale;
    steps = 0;
  }
  return { re, im };
}

/** Where the unreduced block that ends at `last` starts. */
function activeBlockStart(H: View, last: number, steps: number): number {
  // Small neighbours guard small eigenvalues. Where that stalls, the matrix's norm of about one is the measure.
  const floor = steps > 3 * STEPS_BETWEEN_ODD_SHIFTS ? EPSILON : 1e-290;
  for (let k = last; k > 0; k--) {
    const neighbours = Math.abs(H.get(k - 1, k - 1)) + Math.abs(H.get(k, k));
    if (Math.abs(H.get(k, k - 1)) > Math.max(EPSILON * neighbours, floor)) continue;
    H.set(k, k - 1, 0);
    return k;
  }
  return 0;
}

/** The direction of the first column of (H − s₁)(H − s₂), for the shifts that the block's last corner suggests. */
function shiftedColumn(H: View, first: number, last: number, steps: number): [number, number, number] {
  const corner = blockAt(H, last - 1);
  const [half, discriminant, size] = discriminantOf(corner);
  const root = size * Math.sqrt(Math.abs(discriminant));
  // Of two real shifts, the one nearer the last entry is taken twice.
  let re = corner[3] + half - (discriminant < 0 ? 0 : half < 0 ? -root : root);
  let im = discriminant < 0 ? root : 0;
  if (steps % STEPS_BETWEEN_ODD_SHIFTS === 0) {
    // A shift from nowhere breaks the symmetry that stalls the iteration on, say, a cyclic permutation.
    const reach = Math.abs(corner[2]) + Math.abs(H.get(last - 1, last - 2));
    [re, im] = [corner[3] + reach * Math.cos(steps), reach * Math.abs(Math.sin(steps))];
  }
  const [a, b, c, d] = blockAt(H, first);
  const unit = Math.abs(a - re) + im + Math.abs(c);
  const x = (c / unit) * b + (a - re) * ((a - re) / unit) + im * (im / unit);
  return [x, (c / unit) * (a - re + (d - re)), (c / unit) * H.get(first + 2, first + 1)];
}

type TwoByTwo = [a: number, b: number, c: number, d: number];

function blockAt(H: View, k: number): TwoByTwo {
  return [H.get(k, k), H.get(k, k + 1), H.get(k + 1, k), H.get(k + 1, k + 1)];
}

/** The block's eigenvalues are d + half ± size·√discriminant. */
function discriminantOf([a, b, c, d]: TwoByTwo): [half: number, discriminant: number, size: number] {
  const half = (a - d) / 2;
  const mean = Math.sqrt(Math.abs(b)) * Math.sqrt(Math.abs(c));
  const size = Math.max(Math.abs(half), mean) || 1;
  return [half, (half / size) ** 2 + Math.sign(b) * Math.sign(c) * (mean / size) ** 2, size];
}

/** @internal Makes the 2×2 block at k triangular if its eigenvalues are real, and its diagonal entries equal if not. */
export function standardizeBlock(H: View, k: number, Q: View | undefined): void {
  if (discriminantOf(blockAt(H, k))[1] < 0) {
    const [a, b, c, d] = blockAt(H, k);
    const angle = a === d ? 0 : Math.atan((d - a) / (b + c)) / 2;
    rotatePlane(H, k, Math.cos(angle), Math.sin(angle), Q);
    for (const i of [k, k + 1]) H.set(i, i, (a + d) / 2);
  }
  const [half, discriminant, size] = discriminantOf(blockAt(H, k));
  const below = H.get(k + 1, k);
  if (discriminant < 0 || below === 0) return;
  const along = half + (half < 0 ? -size : size) * Math.sqrt(discriminant);
  const length = Math.hypot(along, below);
  rotatePlane(H, k, along / length, below / length, Q);
  H.set(k + 1, k, 0);
}

/** The similarity that takes (c, s) as the new first axis of plane k, k + 1. */
function rotatePlane(H: View, k: number, c: number, s: number, Q: View | undefined): void {
  const turn = (data: Float64Array, start: number, apart: number, stride: number, count: number): void => {
    for (let i = 0, p = start; i < count; i++, p += stride) {
      const x = data[p];
      data[p] = c * x + s * data[p + apart];
      data[p + apart] = c * data[p + apart] - s * x;
    }
  };
  const n = H.rows;
  turn(H.data, k + k * n, 1, n, n - k);
  turn(H.data, k * n, n, 1, k + 2);
  if (Q) turn(Q.data, k * n, n, 1, n);
}
