import { kernels } from "../runtime/kernels.js";
import { range } from "./small.js";
import type { View } from "./view.js";

/**
 * Overwrites the diagonal of a tridiagonal matrix of norm about one with its eigenvalues, in no order, and multiplies
 * the whole matrix Z by its eigenvectors. Both arrays lie in the arena.
 */
export function diagonalizeByQr(diagonal: Float64Array, beside: Float64Array, Z: View): View {
  for (let last = diagonal.length - 1; last > 0; last--) {
    if (!kernels().splitLast(diagonal.byteOffset, beside.byteOffset, last, Z.pointer, Z.rows)) {
      throw new Error("The tridiagonal QR iteration did not converge");
    }
  }
  return Z;
}

export function ascendingOrder(values: ArrayLike<number>): number[] {
  return range(0, values.length).sort((i, j) => values[i] - values[j]);
}
