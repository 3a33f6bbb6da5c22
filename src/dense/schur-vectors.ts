// Eigenvectors of a real Schur form, by back substitution.
import { type DenseMatrix, zeros } from "../space/dense-matrix.js";
import { EPSILON, largestMagnitude } from "../space/scaling.js";
import type { SchurForm } from "./schur.js";
import { solveTiny } from "./schur-order.js";

/**
 * The unit eigenvector of T for value j, as one column, or as its real and imaginary parts for the first of a pair.
 * It may keep a residual of `negligible`, which lets the copies of a repeated value have independent vectors.
 */
export function schurEigenvector({ T, re, im }: SchurForm, j: number, negligible: number): DenseMatrix {
  const n = T.rows;
  const entry = (row: number, col: number): number => T.data[row + col * n];
  const Y = zeros(n, 2);
  const [x, y] = [Y.data.subarray(0, n), Y.data.subarray(n)];
  const last = im[j] > 0 ? j + 1 : j;
  x[j] = 1;
  if (last > j) y[last] = im[j] / entry(j, last);
  const leastPivot = Math.max(EPSILON * Math.hypot(re[j], im[j]), 1e-50);

  for (let end = j; end > 0; ) {
    const size = im[end - 1] < 0 ? 2 : 1;
    const first = end - size;
    // (block − λ)·(x + iy) = −(the rest of these rows), as real equations in x and y.
    const equations = Array.from({ length: 2 * size }, (_, t) => {
      const [i, part] = [t % size, t < size ? 0 : 1];
      const [equation, known] = [new Float64Array(2 * size + 1), part === 0 ? x : y];
      for (let c = 0; c < size; c++) equation[part * size + c] = entry(first + i, first + c) - (c === i ? re[j] : 0);
      equation[(1 - part) * size + i] = part === 0 ? im[j] : -im[j];
      for (let c = end; c <= last; c++) equation[2 * size] -= entry(first + i, c) * known[c];
      return equation;
    });
    const isCopy = Math.hypot(re[first] - re[j], im[first] - im[j]) <= 10 * negligible;
    if (!(isCopy && equations.every((equation) => Math.abs(equation[2 * size]) <= negligible))) {
      const solution = solveTiny(equations, leastPivot);
      x.set(solution.subarray(0, size), first);
      y.set(solution.subarray(size), first);
      if (largestMagnitude(solution) > 1) divide(Y.data, largestMagnitude(Y.data));
    }
    end = first;
  }
  divide(Y.data, largestMagnitude(Y.data));
  divide(Y.data, Math.sqrt(Y.data.reduce((sum, part) => sum + part * part, 0)));
  return last > j ? Y : { rows: n, cols: 1, data: x };
}

/** Makes two real values of each pair that is within `negligible` of a double one, as rounding leaves half of those. */
export function separateDoubles({ T, re, im }: SchurForm, negligible: (size: number) => number): void {
  for (let j = 0, n = T.rows; j < n; j++) {
    const [below, above] = [j + 1 + j * n, j + (j + 1) * n];
    if (!(im[j] > 0) || Math.hypot(T.data[below], T.data[above]) > negligible(Math.abs(re[j]))) continue;
    T.data[below] = im[j] = im[j + 1] = 0;
  }
}

function divide(values: Float64Array, divisor: number): void {
  for (let i = 0; i < values.length; i++) values[i] /= divisor;
}
