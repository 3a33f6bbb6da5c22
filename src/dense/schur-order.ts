// Bai and Demmel, On swapping diagonal blocks in real Schur form, 1993.
import { type DenseMatrix, zeros } from "../space/dense-matrix.js";
import { EPSILON, largestMagnitude } from "../space/scaling.js";
import { type SchurForm, schur, standardizeBlock } from "./schur.js";
import { identity, multiply } from "./small.js";
import { type View, withWorkspace } from "./view.js";

/** A real Schur form of A whose first `count` eigenvalues are those of least `distance`, in that order. */
export function orderedSchur(
  A: DenseMatrix,
  distance: (re: number, im: number) => number,
  count: number = A.rows,
): SchurForm {
  const form = schur(A, { threads: 1 });
  const n = A.rows;
  return withWorkspace(1, (space) => {
    const [T, Q] = [space.load(form.T), space.load(form.Q)];
    for (let done = 0; done < Math.min(count, n); done += blockSize(T, done)) {
      let [best, least] = [done, Infinity];
      for (let at = done; at < n; at += blockSize(T, at)) {
        const measure = distance(T.get(at, at), imaginaryPart(T, at));
        if (measure < least) [best, least] = [at, measure];
      }
      while (best > done) {
        const above = best > done + 1 && blockSize(T, best - 2) === 2 ? 2 : 1;
        // Blocks that cannot be swapped have the same eigenvalues to rounding, so the upper one travels on instead.
        swapBlocks(T, Q, best - above, above, blockSize(T, best));
        best -= above;
      }
    }
    const [re, im] = [new Float64Array(n), new Float64Array(n)];
    for (let i = 0; i < n; i++) {
      re[i] = T.get(i, i);
      im[i] = i > 0 && im[i - 1] > 0 ? -im[i - 1] : imaginaryPart(T, i);
    }
    return { T: T.toMatrix(), Q: Q.toMatrix(), re, im };
  });
}

/** `count`, or one more where that many leading values would split a conjugate pair. */
export function withPartner(im: ArrayLike<number>, count: number): number {
  return im[count - 1] > 0 ? count + 1 : count;
}

function blockSize(T: View, at: number): number {
  return at + 1 < T.rows && T.get(at + 1, at) !== 0 ? 2 : 1;
}

function imaginaryPart(T: View, at: number): number {
  if (blockSize(T, at) === 1) return 0;
  return Math.sqrt(Math.abs(T.get(at, at + 1))) * Math.sqrt(Math.abs(T.get(at + 1, at)));
}

/** Exchanges the p×p block at `at` with the q×q block after it, unless that would change T by more than rounding. */
function swapBlocks(T: View, Q: View, at: number, p: number, q: number): void {
  const size = p + q;
  const D = T.part(at, at, size, size).toMatrix();
  const G = size === 2 ? exchangeOfTwo(D) : spanOf(lowerBlockSubspace(D, p, q));
  if (size > 2) {
    const swapped = multiply(G, multiply(D, G), true);
    const allowed = 20 * EPSILON * largestMagnitude(D.data);
    if (swapped.data.some((entry, t) => t % size >= q && t < q * size && !(Math.abs(entry) <= allowed))) return;
  }
  const n = T.rows;
  mix(T.data, at + at * n, 1, n, n - at, G);
  mix(T.data, at * n, n, 1, at + size, G);
  mix(Q.data, at * n, n, 1, n, G);
  for (let j = 0; j < q; j++) for (let i = q; i < size; i++) T.set(at + i, at + j, 0);
  if (q === 2) standardizeBlock(T, at, Q);
  if (p === 2) standardizeBlock(T, at + q, Q);
}

/** The rotation whose first column is the eigenvector of a 2×2 triangle's second value. */
function exchangeOfTwo({ data: [a, , b, d] }: DenseMatrix): DenseMatrix {
  const length = Math.hypot(b, d - a);
  const [c, s] = length === 0 ? [1, 0] : [b / length, (d - a) / length];
  return { rows: 2, cols: 2, data: Float64Array.of(c, s, -s, c) };
}

/** [X; I], where D₁₁·X − X·D₂₂ = −D₁₂. */
function lowerBlockSubspace(D: DenseMatrix, p: number, q: number): DenseMatrix {
  const size = p + q;
  const entry = (i: number, j: number): number => D.data[i + j * size];
  const equations = Array.from({ length: p * q }, (_, t) => {
    const [i, j] = [t % p, Math.floor(t / p)];
    const equation = new Float64Array(p * q + 1);
    for (let r = 0; r < p; r++) equation[r + j * p] += entry(i, r);
    for (let c = 0; c < q; c++) equation[i + c * p] -= entry(p + c, p + j);
    equation[p * q] = -entry(i, p + j);
    return equation;
  });
  const x = solveTiny(equations, EPSILON * largestMagnitude(D.data));
  const span = zeros(size, q);
  for (let j = 0; j < q; j++) {
    span.data.set(x.subarray(j * p, (j + 1) * p), j * size);
    span.data[p + j + j * size] = 1;
  }
  return span;
}

/** Solves a few equations, each a row that ends in its right side and is overwritten. Pivots are raised to `least`. */
export function solveTiny(equations: Float64Array[], least: number): Float64Array {
  const n = equations.length;
  for (let j = 0; j < n; j++) {
    for (let i = j + 1; i < n; i++) {
      if (Math.abs(equations[i][j]) > Math.abs(equations[j][j]))
        [equations[i], equations[j]] = [equations[j], equations[i]];
    }
    const pivot = equations[j];
    if (Math.abs(pivot[j]) <= least) pivot[j] = least || Number.MIN_VALUE;
    for (let i = j + 1; i < n; i++) {
      const factor = equations[i][j] / pivot[j];
      for (let t = j; t <= n; t++) equations[i][t] -= factor * pivot[t];
    }
  }
  const x = new Float64Array(n);
  for (let i = n - 1; i >= 0; i--) {
    let sum = equations[i][n];
    for (let t = i + 1; t < n; t++) sum -= equations[i][t] * x[t];
    x[i] = sum / equations[i][i];
  }
  return x;
}

/** A square orthogonal matrix whose leading columns span those of X, which is overwritten. */
export function spanOf(X: DenseMatrix): DenseMatrix {
  const { rows, cols, data } = X;
  const G = identity(rows);
  for (let j = 0; j < cols; j++) {
    for (let i = rows - 1; i > j; i--) {
      const [a, b] = [data[i - 1 + j * rows], data[i + j * rows]];
      if (b === 0) continue;
      const length = Math.hypot(a, b);
      const rotation = { rows: 2, cols: 2, data: Float64Array.of(a / length, b / length, -b / length, a / length) };
      mix(data, i - 1, 1, rows, cols, rotation);
      mix(G.data, (i - 1) * rows, rows, 1, rows, rotation);
    }
  }
  return G;
}

const group = new Float64Array(4);

/** Multiplies `count` groups of up to four entries by G. A group's entries are `apart`, and the groups `stride` apart. */
function mix(data: Float64Array, start: number, apart: number, stride: number, count: number, G: DenseMatrix): void {
  const { rows: size, data: g } = G;
  for (let t = 0, at = start; t < count; t++, at += stride) {
    for (let i = 0; i < size; i++) group[i] = data[at + i * apart];
    for (let j = 0; j < size; j++) {
      let sum = 0;
      for (let i = 0; i < size; i++) sum += group[i] * g[i + j * size];
      data[at + j * apart] = sum;
    }
  }
}
