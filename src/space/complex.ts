/** Complex numbers, as their real and imaginary parts. */
export interface ComplexVector {
  re: Float64Array;
  im: Float64Array;
}

/** @internal The sign rule for complex vectors: turns x in place so that its first entry of largest modulus is positive. */
export function fixPhase(x: ComplexVector): ComplexVector {
  const { re, im } = x;
  let largest = 0;
  for (let i = 0; i < re.length; i++) largest = Math.max(largest, Math.abs(re[i]), Math.abs(im[i]));
  if (largest === 0) return x;
  const square = (i: number): number => (re[i] / largest) ** 2 + (im[i] / largest) ** 2;
  let most = 0;
  for (let i = 0; i < re.length; i++) most = Math.max(most, square(i));
  // As for real vectors, entries within a thousandth of the largest count as ties.
  let lead = 0;
  while (square(lead) < 0.998 * most) lead++;
  const modulus = Math.hypot(re[lead], im[lead]);
  const [c, s] = [re[lead] / modulus, im[lead] / modulus];
  for (let i = 0; i < re.length; i++) {
    const real = c * re[i] + s * im[i];
    im[i] = c * im[i] - s * re[i] + 0;
    re[i] = real + 0;
  }
  im[lead] = 0;
  return x;
}
