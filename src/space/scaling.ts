/** The spacing of doubles just above one. */
export const EPSILON: number = Number.EPSILON;

/** The largest absolute value, or NaN if there is one. */
export function largestMagnitude(values: ArrayLike<number>): number {
  let largest = 0;
  for (let i = 0; i < values.length; i++) {
    const size = Math.abs(values[i]);
    if (size <= largest) continue;
    if (Number.isNaN(size)) return size;
    largest = size;
  }
  return largest;
}

/** The even power of two that brings `size` near one. Multiplying by it, or by its root, rounds nothing. */
export function unitScale(size: number): number {
  if (size === 0) return 1;
  return 4 ** Math.max(-510, Math.min(510, -Math.round(Math.log2(size) / 2)));
}
