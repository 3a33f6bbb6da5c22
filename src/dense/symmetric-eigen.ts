// The solvers' small symmetric eigenproblems.
import { kernels } from "../runtime/kernels.js";
import { type DenseMatrix, zeros } from "../space/dense-matrix.js";
import { largestMagnitude, unitScale } from "../space/scaling.js";
import { divideAndConquer } from "./divide-and-conquer.js";
import { range } from "./small.js";
import { reduceInOneStage } from "./tridiagonal.js";
import { ascendingOrder, diagonalizeByQr } from "./tridiagonal-qr.js";
import { type View, type Workspace, withWorkspace } from "./view.js";

/** Ascending eigenvalues. Column j of `vectors` holds the chosen rows of eigenvector j. */
export interface Eigensystem {
  values: Float64Array;
  vectors: DenseMatrix;
}

/** With fewer rows of the eigenvectors than this, rotating them costs less than divide and conquer's bookkeeping. */
const DIVIDE_FROM = 120;

/**
 * The eigensystem of a symmetric matrix, read from its upper triangle.
 * Asking for only some `rows` of the eigenvectors saves most of the work: a residual estimate needs just the last.
 */
export function symmetricEigen(A: DenseMatrix, rows: readonly number[] = range(0, A.rows)): Eigensystem {
  const n = A.rows;
  const scale = unitScale(largestMagnitude(A.data));
  return withWorkspace(1, (space) => {
    const upper = space.load(A, scale);
    if (rows.length >= DIVIDE_FROM) {
      const { diagonal, beside, backTransform } = reduceInOneStage(space.copy(upper.t));
      return sorted(diagonal, scale, backTransform(divideAndConquer(space, diagonal, beside)), rows);
    }
    const [Z, work, diagonal, beside] = [
      rowsOfIdentity(space, rows, n),
      space.vector(n),
      space.vector(n),
      space.vector(n),
    ];
    for (let size = n - 1; size > 1; size--) {
      kernels().reduceColumn(n, upper.pointer, size, Z.pointer, Z.rows, work.byteOffset);
    }
    for (let i = 0; i < n; i++) diagonal[i] = upper.get(i, i);
    for (let i = 1; i < n; i++) beside[i - 1] = upper.get(i - 1, i);
    return sorted(diagonal, scale, diagonalizeByQr(diagonal, beside, Z));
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
  return withWorkspace(1, (space) => {
    const [d, e] = [space.vector(n), space.vector(n)];
    for (let i = 0; i < n; i++) d[i] = scale * diagonal[i];
    for (let i = 1; i < n; i++) e[i - 1] = scale * beside[i - 1];
    if (rows.length >= DIVIDE_FROM) return sorted(d, scale, divideAndConquer(space, d, e), rows);
    return sorted(d, scale, diagonalizeByQr(d, e, rowsOfIdentity(space, rows, n)));
  });
}

function rowsOfIdentity(space: Workspace, rows: readonly number[], n: number): View {
  const Z = space.zeros(rows.length, n);
  for (let i = 0; i < rows.length; i++) Z.set(i, rows[i], 1);
  return Z;
}

function sorted(values: Float64Array, scale: number, Z: View, rows: readonly number[] = range(0, Z.rows)): Eigensystem {
  const order = ascendingOrder(values);
  const vectors = zeros(rows.length, order.length);
  for (let j = 0; j < order.length; j++) {
    const [from, to] = [order[j] * Z.ld, j * rows.length];
    for (let i = 0; i < rows.length; i++) vectors.data[to + i] = Z.data[from + rows[i]];
  }
  return { values: Float64Array.from(order, (j) => values[j] / scale), vectors };
}
