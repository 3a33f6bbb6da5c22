import type { Space } from "./space.js";
import { checkVectors } from "./vectors.js";

/** Complex numbers, as their real and imaginary parts. */
export interface ComplexVector {
  re: Float64Array;
  im: Float64Array;
}

/** A complex vector as an argument. */
export interface ComplexInput {
  re: ArrayLike<number>;
  im: ArrayLike<number>;
}

/** One complex vector, or a list of them. */
export type ComplexVectors = ComplexInput | readonly ComplexInput[];

/** @internal The sign rule for complex vectors: turns x in place so that its first entry of largest modulus is positive. */
export function fixPhase(x: ComplexVector, space?: Space): ComplexVector {
  const { re, im } = x;
  let largest = 0;
  for (let i = 0; i < re.length; i++) largest = Math.max(largest, Math.abs(re[i]), Math.abs(im[i]));
  largest = space?.largest([largest]) ?? largest;
  if (largest === 0) return x;
  const square = (i: number): number => (re[i] / largest) ** 2 + (im[i] / largest) ** 2;
  let most = 0;
  for (let i = 0; i < re.length; i++) most = Math.max(most, square(i));
  most = space?.largest([most]) ?? most;
  // As for real vectors, entries within a thousandth of the largest count as ties.
  let lead = 0;
  while (lead < re.length && square(lead) < 0.998 * most) lead++;
  const leader = space?.fromEach(Number(lead < re.length)).indexOf(1) ?? 0;
  const [a, b] = [re, im].map((part) => space?.fromEach(part[lead] ?? 0)[leader] ?? part[lead]);
  const [c, s] = [a / Math.hypot(a, b), b / Math.hypot(a, b)];
  for (let i = 0; i < re.length; i++) {
    const real = c * re[i] + s * im[i];
    im[i] = c * im[i] - s * re[i] + 0;
    re[i] = real + 0;
  }
  if (leader === (space?.distribution?.process ?? 0)) im[lead] = 0;
  return x;
}

/** Whether an argument is one complex vector. */
function isComplexVector(value: unknown): value is ComplexInput {
  return typeof value === "object" && value !== null && "re" in value;
}

/** @internal Whether a vector, or any of a list of them, is complex. */
export function hasComplexVector(vectors: unknown): boolean {
  return isComplexVector(vectors) || (Array.isArray(vectors) && vectors.some(isComplexVector));
}

/** @internal Whether the argument is one vector, as opposed to several. */
export function isSingleVector(vectors: unknown): boolean {
  // A process may have no rows of it.
  return (
    isComplexVector(vectors) || ArrayBuffer.isView(vectors) || typeof (vectors as ArrayLike<unknown>)[0] === "number"
  );
}

/** @internal The caller's real or complex vectors in real form: each real part is followed by its imaginary part. */
export function interleaveVectors(vectors: unknown, rows: number, name: string): Float64Array[] {
  if (!hasComplexVector(vectors)) return checkVectors(vectors, rows, name).map((re) => interleave(re));
  const list = (Array.isArray(vectors) ? vectors : [vectors]) as unknown[];
  return list.map((vector, j) => {
    const label = list.length > 1 ? `${name}[${j}]` : name;
    const part = (value: unknown, suffix: string): ArrayLike<number> =>
      checkVectors([value ?? {}], rows, label + suffix)[0];
    return isComplexVector(vector)
      ? interleave(part(vector.re, ".re"), part(vector.im, ".im"))
      : interleave(part(vector, ""));
  });
}

/** @internal Each vector in real form, followed by i times it: together they span its complex line. */
export function withTwins(vectors: readonly Float64Array[]): Float64Array[] {
  return vectors.flatMap((x) => [x, timesI(x, new Float64Array(x.length))]);
}

/** @internal y = i·x in real form. y may be x. */
export function timesI(x: Float64Array, y: Float64Array): Float64Array {
  for (let p = 0; p < x.length; p += 2) {
    const re = x[p];
    y[p] = -x[p + 1];
    y[p + 1] = re;
  }
  return y;
}

/** @internal */
export function interleave(re: ArrayLike<number>, im?: ArrayLike<number>): Float64Array {
  const x = new Float64Array(2 * re.length);
  for (let i = 0; i < re.length; i++) x[2 * i] = re[i];
  if (im) for (let i = 0; i < re.length; i++) x[2 * i + 1] = im[i];
  return x;
}

/** @internal The complex vector that x is the real form of. */
export function separate(x: Float64Array): ComplexVector {
  const [re, im] = [new Float64Array(x.length / 2), new Float64Array(x.length / 2)];
  for (let i = 0; i < re.length; i++) {
    re[i] = x[2 * i];
    im[i] = x[2 * i + 1];
  }
  return { re, im };
}
