// Matrices whose spectra are known in closed form, and arithmetic that does not go through ritz's kernels.
import { SparseMatrix } from "../../src/index.js";

/** A·x by a plain loop. A missing A is the identity. */
export function times(A, x) {
  if (!A) return x;
  const { indptr, indices, values } = A.csr;
  const y = new Float64Array(A.rows);
  for (let row = 0; row < A.rows; row++) {
    for (let p = indptr[row]; p < indptr[row + 1]; p++) y[row] += values[p] * x[indices[p]];
  }
  return y;
}

export function dot(x, y) {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i] * y[i];
  return sum;
}

/** The length of x, safe from overflow and underflow. */
export function norm(x) {
  const largest = x.reduce((most, entry) => Math.max(most, Math.abs(entry)), 0);
  return largest === 0 ? 0 : largest * Math.sqrt(x.reduce((sum, entry) => sum + (entry / largest) ** 2, 0));
}

export const sequence = (n, entry) => Array.from({ length: n }, (_, i) => entry(i));
export const ascending = (values) => [...values].sort((a, b) => a - b);

/** A matrix from a list of [row, column, value]. */
export function fromEntries(rows, entries, cols = rows) {
  return SparseMatrix.fromTriplets(rows, cols, ...[0, 1, 2].map((part) => entries.map((entry) => entry[part])));
}

export function entriesOf(A) {
  const { indptr, indices, values } = A.csr;
  return sequence(A.rows, (row) =>
    sequence(indptr[row + 1] - indptr[row], (t) => [row, indices[indptr[row] + t], values[indptr[row] + t]]),
  ).flat();
}

export const diagonal = (values) =>
  fromEntries(
    values.length,
    values.map((value, i) => [i, i, value]),
  );
export const scaled = (c, A) =>
  fromEntries(
    A.rows,
    entriesOf(A).map(([i, j, value]) => [i, j, c * value]),
    A.cols,
  );
export const matrixFree = (A) => ({ rows: A.rows, cols: A.cols, apply: (x, y) => y.set(times(A, x)) });

/** `middle` on the diagonal and `beside` next to it. The default is T(n). */
export function tridiagonal(n, middle = 2, beside = -1) {
  const neighbours = sequence(n - 1, (i) => [
    [i, i + 1, beside],
    [i + 1, i, beside],
  ]).flat();
  return fromEntries(n, [...sequence(n, (i) => [i, i, middle]), ...neighbours]);
}

export const tridiagonalValues = (n) => sequence(n, (j) => 4 * Math.sin(((j + 1) * Math.PI) / (2 * n + 2)) ** 2);

export function laplacian(n, edges) {
  return fromEntries(
    n,
    edges.flatMap(([i, j]) => [
      [i, i, 1],
      [j, j, 1],
      [i, j, -1],
      [j, i, -1],
    ]),
  );
}

export const path = (n) =>
  laplacian(
    n,
    sequence(n - 1, (i) => [i, i + 1]),
  );
export const pathValues = (n) => sequence(n, (j) => 4 * Math.sin((j * Math.PI) / (2 * n)) ** 2);
export const cycle = (n) =>
  laplacian(
    n,
    sequence(n, (i) => [i, (i + 1) % n]),
  );
export const cycleValues = (n) => ascending(sequence(n, (j) => 4 * Math.sin((j * Math.PI) / n) ** 2));

/** The ascending eigenvalues of `laplace(...sides)`. */
export function gridValues(...sides) {
  const sums = (values, side) => values.flatMap((a) => tridiagonalValues(side).map((b) => a + b));
  return ascending(sides.reduce(sums, [0]));
}

export function directSum(...blocks) {
  let offset = 0;
  const entries = blocks.flatMap((block) => {
    offset += block.rows;
    return entriesOf(block).map(([i, j, value]) => [i + offset - block.rows, j + offset - block.rows, value]);
  });
  return fromEntries(offset, entries);
}

export function product(A, B) {
  const { indptr, indices, values } = B.csr;
  const entries = entriesOf(A).flatMap(([i, t, a]) =>
    sequence(indptr[t + 1] - indptr[t], (p) => [i, indices[indptr[t] + p], a * values[indptr[t] + p]]),
  );
  return fromEntries(A.rows, entries, B.cols);
}

export const transposed = (A) =>
  fromEntries(
    A.cols,
    entriesOf(A).map(([i, j, value]) => [j, i, value]),
    A.rows,
  );

/** A sparse orthogonal matrix: `layers` rounds of plane rotations on random pairs of rows. */
export function randomRotation(n, layers, random) {
  const layer = () => {
    const order = sequence(n, (i) => [random(), i])
      .sort((a, b) => a[0] - b[0])
      .map(([, i]) => i);
    const planes = sequence(Math.floor(n / 2), (pair) => {
      const [i, j, angle] = [order[2 * pair], order[2 * pair + 1], 6.28 * random()];
      const [c, s] = [Math.cos(angle), Math.sin(angle)];
      return [
        [i, i, c],
        [i, j, s],
        [j, i, -s],
        [j, j, c],
      ];
    });
    return fromEntries(n, [...planes.flat(), ...(n % 2 ? [[order[n - 1], order[n - 1], 1]] : [])]);
  };
  return sequence(layers, layer).reduce(product);
}

/** Q·A·Qᵀ */
export const congruent = (Q, A) => product(product(Q, A), transposed(Q));
