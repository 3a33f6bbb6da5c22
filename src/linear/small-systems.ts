// The small dense systems of the block methods and of deflation.
import { type DenseMatrix, zeros } from "../space/dense-matrix.js";
import { largestMagnitude } from "../space/scaling.js";

/** A⁻¹·B by elimination with row exchanges, or nothing once a pivot is not above `least` times A's largest entry. */
export function solveSmall(A: DenseMatrix, B: DenseMatrix, least: number = 0): DenseMatrix | undefined {
  const n = A.rows;
  const floor = least * largestMagnitude(A.data);
  const both = new Float64Array(n * (n + B.cols));
  both.set(A.data);
  both.set(B.data, n * n);
  for (let k = 0; k < n; k++) {
    let best = k;
    for (let i = k + 1; i < n; i++) if (Math.abs(both[i + k * n]) > Math.abs(both[best + k * n])) best = i;
    if (!(Math.abs(both[best + k * n]) > floor)) return undefined;
    for (let start = k * n; start < both.length; start += n) {
      [both[start + k], both[start + best]] = [both[start + best], both[start + k]];
      if (start === k * n) continue;
      const multiplier = both[start + k] / both[k + k * n];
      for (let i = k + 1; i < n; i++) both[start + i] -= multiplier * both[i + k * n];
    }
  }
  for (let start = n * n; start < both.length; start += n) {
    for (let k = n - 1; k >= 0; k--) {
      both[start + k] /= both[k + k * n];
      for (let i = 0; i < k; i++) both[start + i] -= both[start + k] * both[i + k * n];
    }
  }
  return { rows: n, cols: B.cols, data: both.slice(n * n) };
}

export function transposeSmall({ rows, cols, data }: DenseMatrix): DenseMatrix {
  const result = zeros(cols, rows);
  for (let j = 0; j < cols; j++) for (let i = 0; i < rows; i++) result.data[j + i * cols] = data[i + j * rows];
  return result;
}
