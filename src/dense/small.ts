// Plain operations on the small matrices that solvers keep beside their long vectors.
import { kernels } from "../runtime/kernels.js";
import { withScope } from "../runtime/scope.js";
import { type DenseMatrix, zeros } from "../space/dense-matrix.js";

/** The integers from `from` up to, but not including, `to`. */
export function range(from: number, to: number): number[] {
  const integers: number[] = [];
  for (let i = from; i < to; i++) integers.push(i);
  return integers;
}

export function identity(n: number): DenseMatrix {
  const result = zeros(n, n);
  for (let i = 0; i < n; i++) result.data[i + i * n] = 1;
  return result;
}

/** A copy of the `rows`×`cols` part of A that starts at (`row`, `col`). */
export function submatrix(A: DenseMatrix, row: number, col: number, rows: number, cols: number): DenseMatrix {
  const result = zeros(rows, cols);
  for (let j = 0; j < cols; j++) {
    for (let i = 0; i < rows; i++) result.data[i + j * rows] = A.data[row + i + (col + j) * A.rows];
  }
  return result;
}

export function selectColumns(A: DenseMatrix, columns: readonly number[]): DenseMatrix {
  const result = zeros(A.rows, columns.length);
  for (const [j, column] of columns.entries()) {
    result.data.set(A.data.subarray(column * A.rows, (column + 1) * A.rows), j * A.rows);
  }
  return result;
}

/** Adds `factor`·B to the part of A that starts at (`row`, `col`). */
export function addInto(A: DenseMatrix, row: number, col: number, B: DenseMatrix, factor: number = 1): void {
  for (let j = 0; j < B.cols; j++) {
    for (let i = 0; i < B.rows; i++) A.data[row + i + (col + j) * A.rows] += factor * B.data[i + j * B.rows];
  }
}

/** Up to this many multiplications take less time than copying the factors into the arena. */
const NOT_WORTH_A_KERNEL = 128;

/** A·B, or Aᵀ·B. */
export function multiply(A: DenseMatrix, B: DenseMatrix, transposeA: boolean = false): DenseMatrix {
  const [rows, cols] = [transposeA ? A.cols : A.rows, B.cols];
  if (rows * cols * B.rows <= NOT_WORTH_A_KERNEL) {
    const C = zeros(rows, cols);
    const across = transposeA ? A.rows : 1;
    const along = transposeA ? 1 : A.rows;
    for (let at = 0; at < C.data.length; at++) {
      const left = (at % rows) * across;
      const right = Math.floor(at / rows) * B.rows;
      for (let t = 0; t < B.rows; t++) C.data[at] += A.data[left + t * along] * B.data[right + t];
    }
    return C;
  }
  return withScope((scope) => {
    const [a, b] = [scope.store(A.data, "A dense matrix"), scope.store(B.data, "A dense matrix")];
    const c = scope.f64(rows * cols, "A dense product");
    kernels().gemm(transposeA, false, rows, cols, B.rows, 1, a, A.rows, b, B.rows, 0, c.byteOffset, rows);
    return { rows, cols, data: c.slice() };
  });
}

/** The upper triangular R with RᵀR = G, or undefined once a squared pivot j is not above `floor[j]`. */
export function cholesky(G: DenseMatrix, floor: ArrayLike<number>): DenseMatrix | undefined {
  const n = G.rows;
  const R = zeros(n, n);
  const r = R.data;
  for (let j = 0; j < n; j++) {
    for (let i = 0; i <= j; i++) {
      let sum = G.data[i + j * n];
      for (let t = 0; t < i; t++) sum -= r[t + i * n] * r[t + j * n];
      if (i < j) r[i + j * n] = sum / r[i + i * n];
      else if (sum > floor[j]) r[j + j * n] = Math.sqrt(sum);
      else return undefined;
    }
  }
  return R;
}

/** A·R⁻¹ for an upper triangular R. */
export function divideByUpper(A: DenseMatrix, R: DenseMatrix): DenseMatrix {
  const { rows, cols } = A;
  const x = A.data.slice();
  for (let j = 0; j < cols; j++) {
    for (let t = 0; t < j; t++) {
      const factor = R.data[t + j * R.rows];
      for (let i = 0; i < rows; i++) x[i + j * rows] -= factor * x[i + t * rows];
    }
    for (let i = 0; i < rows; i++) x[i + j * rows] /= R.data[j + j * R.rows];
  }
  return { rows, cols, data: x };
}

export function columnNorm(A: DenseMatrix, col: number): number {
  let sum = 0;
  for (let i = col * A.rows; i < (col + 1) * A.rows; i++) sum += A.data[i] * A.data[i];
  return Math.sqrt(sum);
}
