import { kernels } from "../runtime/kernels.js";
import { withScope } from "../runtime/scope.js";

/** The spacing of doubles just above one. */
export const EPSILON: number = Number.EPSILON;

/** An array this long is worth passing through a kernel, a piece at a time. */
const [LONG, PIECE] = [2000, 16_384];

/** The largest absolute value, or NaN if there is one. */
export function largestMagnitude(values: ArrayLike<number>): number {
  if (values.length >= LONG && values instanceof Float64Array) return largestInPieces(values);
  let largest = 0;
  for (let i = 0; i < values.length; i++) {
    const size = Math.abs(values[i]);
    if (size <= largest) continue;
    if (Number.isNaN(size)) return size;
    largest = size;
  }
  return largest;
}

function largestInPieces(values: Float64Array): number {
  let largest = 0;
  for (let first = 0; first < values.length; first += PIECE) {
    const piece = values.subarray(first, first + PIECE);
    const size = withScope((scope) => kernels().largestOf(piece.length, scope.store(piece, "A piece of an array")));
    largest = Math.max(largest, size);
  }
  return largest;
}

/** The even power of two that brings `size` near one. Multiplying by it, or by its root, rounds nothing. */
export function unitScale(size: number): number {
  if (size === 0) return 1;
  return 4 ** Math.max(-510, Math.min(510, -Math.round(Math.log2(size) / 2)));
}
