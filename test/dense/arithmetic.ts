// Dense test matrices, and arithmetic by plain loops that does not go through ritz's kernels.
import { norm } from "../support/matrices.js";
import { randomStream } from "../support/random.js";

export const EPS = Number.EPSILON;

export function dense(rows, cols, entry) {
  const data = new Float64Array(rows * cols);
  for (let j = 0; j < cols; j++) for (let i = 0; i < rows; i++) data[i + j * rows] = entry(i, j);
  return { rows, cols, data };
}

export const get = (A, i, j) => A.data[i + j * A.rows];
export const columnOf = (A, j) => A.data.subarray(j * A.rows, (j + 1) * A.rows);
export const eye = (n) => dense(n, n, (i, j) => Number(i === j));
export const flip = (A) => dense(A.cols, A.rows, (i, j) => get(A, j, i));
export const map = (A, change) => dense(A.rows, A.cols, (i, j) => change(get(A, i, j), i, j));
export const minus = (A, B) => map(A, (a, i, j) => a - get(B, i, j));
export const size = (A) => norm(A.data);
export const symmetrized = (A) => map(A, (a, i, j) => (a + get(A, j, i)) / 2);

export function random(rows, cols, seed = 1) {
  const stream = randomStream(seed);
  return dense(rows, cols, () => 2 * stream() - 1);
}

export function times(...factors) {
  return factors.reduce((A, B) => {
    const { rows, data: a } = A;
    const c = new Float64Array(rows * B.cols);
    for (let j = 0; j < B.cols; j++) {
      for (let t = 0; t < A.cols; t++) {
        const b = B.data[t + j * B.rows];
        if (b !== 0) for (let i = 0; i < rows; i++) c[i + j * rows] += a[i + t * rows] * b;
      }
    }
    return { rows, cols: B.cols, data: c };
  });
}

/** Orthonormal columns, by Gram-Schmidt done twice on random ones. */
export function orthonormal(rows, cols, seed = 1) {
  const Q = random(rows, cols, seed);
  for (let j = 0; j < cols; j++) {
    const q = columnOf(Q, j);
    for (let t = 0; t < 2 * j; t++) {
      const p = columnOf(Q, t % j);
      let share = 0;
      for (let i = 0; i < rows; i++) share += p[i] * q[i];
      for (let i = 0; i < rows; i++) q[i] -= share * p[i];
    }
    const length = norm(q);
    for (let i = 0; i < rows; i++) q[i] /= length;
  }
  return Q;
}

export const scaleColumns = (A, factors) => map(A, (a, _, j) => a * factors[j]);

export function withSingularValues(rows, cols, values, seed = 1) {
  const [U, V] = [orthonormal(rows, values.length, seed), orthonormal(cols, values.length, seed + 1)];
  return times(scaleColumns(U, values), flip(V));
}

/** From 1 down to 1/condition, in equal ratios. */
export const graded = (n, condition) => Array.from({ length: n }, (_, i) => condition ** (-i / Math.max(1, n - 1)));

/** ‖I − QᵀQ‖ in the Frobenius norm. The sums are compensated, or over long columns their own error would show. */
export function orthogonalityError({ rows, cols, data }) {
  const defect = (i, j) => {
    let sum = i === j ? -1 : 0;
    for (let t = 0, lost = 0; t < rows; t++) {
      const term = data[t + i * rows] * data[t + j * rows] - lost;
      lost = sum + term - sum - term;
      sum += term;
    }
    return sum;
  };
  return size(dense(cols, cols, defect));
}
