import { kernels } from "../runtime/kernels.js";
import { type Scope, withScope } from "../runtime/scope.js";
import { type DenseMatrix, zeros } from "../space/dense-matrix.js";
import { largestMagnitude, unitScale } from "../space/scaling.js";
import { range } from "./small.js";

/** Ascending eigenvalues. Column j of `vectors` holds the chosen rows of eigenvector j. */
export interface Eigensystem {
  values: Float64Array;
  vectors: DenseMatrix;
}

/**
 * The eigensystem of a symmetric matrix, read from its upper triangle.
 * Asking for only some `rows` of the eigenvectors saves most of the work: a residual estimate needs just the last.
 */
export function symmetricEigen(A: DenseMatrix, rows: readonly number[] = range(0, A.rows)): Eigensystem {
  const n = A.rows;
  return withScope((scope) => {
    const scale = unitScale(largestMagnitude(A.data));
    const a = scope.f64(n * n, `A dense eigenproblem of order ${n}`);
    for (let i = 0; i < a.length; i++) a[i] = scale * A.data[i];
    const z = rowsOfIdentity(scope, rows, n);
    const work = scope.f64(n, "A work vector");
    for (let size = n - 1; size > 1; size--) {
      kernels().reduceColumn(n, a.byteOffset, size, z.byteOffset, rows.length, work.byteOffset);
    }
    return diagonalize(
      scope,
      n,
      (i) => a[i + i * n],
      (i) => a[i + (i + 1) * n],
      scale,
      z,
    );
  });
}

/** The same for a tridiagonal matrix, where `beside[i]` joins rows i and i + 1. */
export function tridiagonalEigen(
  diagonal: ArrayLike<number>,
  beside: ArrayLike<number>,
  rows: readonly number[] = range(0, diagonal.length),
): Eigensystem {
  const n = diagonal.length;
  const scale = unitScale(Math.max(largestMagnitude(diagonal), largestMagnitude(beside)));
  return withScope((scope) =>
    diagonalize(
      scope,
      n,
      (i) => scale * diagonal[i],
      (i) => scale * beside[i],
      scale,
      rowsOfIdentity(scope, rows, n),
    ),
  );
}

function rowsOfIdentity(scope: Scope, rows: readonly number[], n: number): Float64Array {
  const z = scope.f64(rows.length * n, `The eigenvectors of a dense matrix of order ${n}`).fill(0);
  for (let i = 0; i < rows.length; i++) z[i + rows[i] * rows.length] = 1;
  return z;
}

function diagonalize(
  scope: Scope,
  n: number,
  onDiagonal: (i: number) => number,
  beside: (i: number) => number,
  scale: number,
  z: Float64Array,
): Eigensystem {
  const rows = n === 0 ? 0 : z.length / n;
  const [d, e] = [scope.f64(n, "A diagonal"), scope.f64(n, "A diagonal")];
  for (let i = 0; i < n; i++) {
    d[i] = onDiagonal(i);
    e[i] = i + 1 < n ? beside(i) : 0;
  }
  for (let last = n - 1; last > 0; last--) {
    if (!kernels().splitLast(d.byteOffset, e.byteOffset, last, z.byteOffset, rows)) {
      throw new Error("The tridiagonal QR iteration did not converge");
    }
  }
  const order = range(0, n).sort((i, j) => d[i] - d[j]);
  const vectors = zeros(rows, n);
  for (let j = 0; j < n; j++) for (let i = 0; i < rows; i++) vectors.data[i + j * rows] = z[i + order[j] * rows];
  return { values: Float64Array.from(order, (j) => d[j] / scale), vectors };
}
