// Chosen eigenpairs of a symmetric tridiagonal matrix: the values by bisection, the vectors by inverse iteration.
import { ConvergenceError } from "../runtime/errors.js";
import { kernels } from "../runtime/kernels.js";
import { parallel } from "../runtime/pool.js";
import { EPSILON, largestMagnitude } from "../space/scaling.js";
import type { View, Workspace } from "./view.js";

const MOST_ITERATIONS = 12;

/** Eigenvalues `from` up to, but not including, `to`, in ascending order. Both arrays lie in the arena. */
export function bisect(space: Workspace, d: Float64Array, e: Float64Array, from: number, to: number): Float64Array {
  const values = space.vector(to - from);
  const threads = space.threadsFor(500 * d.length * values.length);
  const bound = (1 + 8 * EPSILON) * normBound(d, e);
  parallel(threads, "bisect", values.length, from, d.length, d.byteOffset, e.byteOffset, bound, values.byteOffset);
  return values;
}

/** Each vector is kept orthogonal to all before it, which costs little for the few that bisection suits. */
export function inverseIteration(space: Workspace, d: Float64Array, e: Float64Array, values: Float64Array): View {
  const n = d.length;
  const unit = EPSILON * (normBound(d, e) || 1);
  const [Z, overlaps] = [space.matrix(n, values.length), space.matrix(values.length, 1)];
  for (const [j, value] of values.entries()) {
    const [z, before, shares] = [Z.column(j), Z.part(0, 0, n, j), overlaps.part(0, 0, j)];
    // Within a cluster, a shift on the value would magnify the vectors already found far more than the one wanted.
    const isClustered = j > 0 && value - values[j - 1] < 4 * unit;
    const solve = shiftedSolver(d, e, isClustered ? value + 4 * unit : value, unit);
    kernels().randomChunk(0, n, n, z.pointer, 0, 0, j);
    for (let iteration = 0; iteration < 3 || residual(d, e, value, z.entries(0)) > (n + 20) * unit; iteration++) {
      if (iteration === MOST_ITERATIONS) {
        const message = `Inverse iteration cannot resolve the cluster at eigenvalue ${j}. Use "divide-and-conquer"`;
        throw new ConvergenceError(message, "stagnation", undefined);
      }
      solve(z.entries(0));
      for (let pass = 0; pass < 2; pass++) z.addProduct(-1, before, shares.addProduct(1, before.t, z, 0));
      z.assign(z, 1 / kernels().vectorLength(n, z.pointer));
    }
  }
  return Z;
}

function normBound(d: Float64Array, e: Float64Array): number {
  return largestMagnitude(d) + 2 * largestMagnitude(e);
}

/** NaN counts as infinite. */
function residual(d: Float64Array, e: Float64Array, value: number, z: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < d.length; i++) {
    sum += ((d[i] - value) * z[i] + (i > 0 ? e[i - 1] * z[i - 1] : 0) + (i < e.length ? e[i] * z[i + 1] : 0)) ** 2;
  }
  return Number.isNaN(sum) ? Number.POSITIVE_INFINITY : Math.sqrt(sum);
}

/** Solves with T − shift by rotations and back substitution, raising pivots to `floor`. The result has entries up to one. */
function shiftedSolver(d: Float64Array, e: Float64Array, shift: number, floor: number): (x: Float64Array) => void {
  const n = d.length;
  const [cosines, sines, pivots, first, second] = Array.from({ length: 5 }, () => new Float64Array(n));
  for (let i = 0, a = d[0] - shift, b = e[0] ?? 0; i < n; i++) {
    const [below, next, far] = i + 1 < n ? [e[i], d[i + 1] - shift, i + 2 < n ? e[i + 1] : 0] : [0, 0, 0];
    const length = Math.hypot(a, below);
    const [c, s] = length === 0 ? [1, 0] : [a / length, below / length];
    [cosines[i], sines[i], pivots[i]] = [c, s, Math.max(length, floor)];
    [first[i], second[i]] = [c * b + s * next, s * far];
    [a, b] = [c * next - s * b, c * far];
  }
  const y = new Float64Array(n + 2);
  return (x) => {
    y.fill(0).set(x);
    for (let i = 0; i < n; i++) {
      const top = y[i];
      y[i] = cosines[i] * top + sines[i] * y[i + 1];
      y[i + 1] = cosines[i] * y[i + 1] - sines[i] * top;
    }
    for (let i = n - 1; i >= 0; i--) y[i] = (y[i] - first[i] * y[i + 1] - second[i] * y[i + 2]) / pivots[i];
    const largest = largestMagnitude(y);
    for (let i = 0; i < n; i++) x[i] = y[i] / largest;
  };
}
