import { diagonalOf } from "../sparse/rows.js";
import type { Problem } from "./problem.js";

/** The ratios of A's diagonal to M's. Each is a Rayleigh quotient, so together they show the problem's scales. */
export interface Scales {
  least: number;
  /** The median, but never so far above the least that stiff constraints set it. */
  typical: number;
  most: number;
}

const SAMPLED_ROWS = 1001;

export function measureScales({ A, M }: Problem): Scales {
  const fallback = (A.norm || 1) / (M?.norm || 1);
  const [stiffness, mass] = [A.entries, M?.entries];
  if (!stiffness || (M && !mass)) return { least: fallback, typical: fallback, most: fallback };
  const stride = Math.ceil(stiffness.rows / SAMPLED_ROWS);
  const sample: number[] = [];
  const [above, below] = [diagonalOf(stiffness, A.scale), M && mass && diagonalOf(mass, M.scale)];
  let least = Infinity;
  let most = fallback;
  for (let i = 0; i < stiffness.rows; i++) {
    const ratio = Math.abs(below ? above[i] / below[i] : above[i]);
    if (!(ratio > 0 && ratio < Infinity)) continue;
    least = Math.min(least, ratio);
    most = Math.max(most, ratio);
    if (i % stride === 0) sample.push(ratio);
  }
  if (least === Infinity) return { least: fallback, typical: fallback, most };
  const median = sample.sort((a, b) => a - b)[sample.length >> 1] ?? least;
  return { least, typical: Math.min(median, 1e6 * least), most };
}
