// Tells a zero eigenvalue from a small one. The measure is a mode's strain energy beside what it would be if none of
// its terms cancelled: an error of ε in K's entries moves that ratio by at most ε.
import { EPSILON, largestMagnitude, unitScale } from "../space/scaling.js";
import type { Csr } from "../sparse/csr.js";

/** A ratio below this could be rounding in the arithmetic alone. */
const ROUNDING = 4 * EPSILON;
/**
 * The lowest modes of a finely meshed beam have such ratios too. So the eigenvalue after the rigid modes must be this many
 * times larger: more than the 39 of a cantilever, and far more where only K's last digits speak for them.
 */
const [GAP_AT_ROUNDING, GAP] = [200, 1e4];
/** Entries with fewer digits than this are taken to be exact, as those of a textbook's springs are. */
const FEWEST_ROUNDED_DIGITS = 6;
const SAMPLES = 200;
/** A mass that no spring holds has no terms to cancel, so each mode is credited with this share of the stiffest one. */
const LEAST_SHARE = 1e-12;

/** The relative error of K's entries, to judge by the digits that they were written with. */
function precisionOf({ values }: Csr): number {
  let digits = 0;
  const stride = Math.max(1, values.length / SAMPLES);
  for (let at = 0; at < values.length; at += stride)
    digits = Math.max(digits, values[Math.floor(at)].toExponential().replace(/^-|\.|e.*/g, "").length);
  return Math.max(8 * ROUNDING, digits < FEWEST_ROUNDED_DIGITS ? 0 : 5 * 10 ** -digits);
}

export interface Verdict {
  /** How many of the modes, from the first on, are rigid. */
  rigid: number;
  /** How many more are within K's precision of zero. */
  doubtful: number;
  /** How many have an eigenvalue that is negative beyond K's precision. */
  unstable: number;
  /** Every mode could be rigid, and only a higher one can tell. */
  needsMore: boolean;
}

/** `values` ascend, and the shapes have unit mass. */
export function judgeModes(K: Csr, values: Float64Array, shapes: readonly Float64Array[]): Verdict {
  const precision = precisionOf(K);
  const largest = largestMagnitude(K.values);
  const ratios: number[] = [];
  while (ratios.length < values.length && !((ratios.at(-1) as number) > precision))
    ratios.push(strainRatio(K, largest, values[ratios.length], shapes[ratios.length]));
  const unstable = ratios.filter((ratio) => ratio < -precision).length;
  const possible = ratios.filter((ratio) => ratio <= precision).length;
  const needsMore = possible === values.length;
  const endsAtGap = (count: number): boolean => {
    const isRounding = ratios[count - 1] <= ROUNDING;
    if (count === values.length) return isRounding;
    return values[count] > (isRounding ? GAP_AT_ROUNDING : GAP) * Math.max(-values[0], values[count - 1]);
  };
  let rigid = possible;
  while (rigid > 0 && !endsAtGap(rigid)) rigid--;
  return { rigid, doubtful: possible - rigid, unstable, needsMore };
}

function strainRatio(
  { rows, indptr, indices, values }: Csr,
  largest: number,
  value: number,
  shape: Float64Array,
): number {
  const [stiffnessScale, shapeScale] = [unitScale(largest), unitScale(largestMagnitude(shape))];
  const sizes = shape.map((entry) => Math.abs(entry) * shapeScale);
  let energy = 0;
  for (let row = 0; row < rows; row++) {
    let force = LEAST_SHARE * largest * sizes[row];
    for (let p = indptr[row], end = indptr[row + 1]; p < end; p++) force += Math.abs(values[p]) * sizes[indices[p]];
    energy += force * stiffnessScale * sizes[row];
  }
  return value === 0 ? 0 : (value * shapeScale * (stiffnessScale * shapeScale)) / energy;
}
