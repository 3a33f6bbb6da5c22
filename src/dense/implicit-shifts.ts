import type { DenseMatrix } from "../space/dense-matrix.js";
import { identity } from "./small.js";

/**
 * Runs one QR step on a symmetric tridiagonal T for each shift, in place, by chasing a bulge.
 * Returns the orthogonal Q with T ← Qᵀ·T·Q. It has one diagonal below the main one for each shift.
 */
export function applyShifts(T: DenseMatrix, shifts: readonly number[]): DenseMatrix {
  const n = T.rows;
  const [t, Q] = [T.data, identity(n)];
  for (const shift of shifts) {
    for (let i = 0; i < n - 1; i++) {
      const [x, y] = i === 0 ? [t[0] - shift, t[1]] : [t[i + (i - 1) * n], t[i + 1 + (i - 1) * n]];
      const length = Math.hypot(x, y);
      if (length === 0) continue;
      const [c, s] = [x / length, y / length];
      for (let j = Math.max(0, i - 1); j < Math.min(n, i + 3); j++) rotate(t, i + j * n, 1, c, s);
      for (let j = Math.max(0, i - 1); j < Math.min(n, i + 3); j++) rotate(t, j + i * n, n, c, s);
      for (let j = 0; j < n; j++) rotate(Q.data, j + i * n, n, c, s);
    }
  }
  return Q;
}

function rotate(data: Float64Array, first: number, step: number, c: number, s: number): void {
  const u = data[first];
  const v = data[first + step];
  data[first] = c * u + s * v;
  data[first + step] = c * v - s * u;
}
