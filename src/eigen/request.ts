import type { EigshOptions } from "./options.js";
import { type Problem, toInternal } from "./problem.js";
import type { Scales } from "./scales.js";
import { hasStandardForm } from "./transforms/standard.js";
import { EXTREMES, nearest, type Wanted } from "./wanted.js";

/** The norms are estimates, so a bound on the spectrum takes this many times theirs. */
const SAFETY = 100;
/** With a singular M, this far beyond the diagonal's ratios lies no finite value that doubles can resolve. */
const FAR = 1e7;

/**
 * The values that the options ask for. Distances from a `sigma` far outside the spectrum would round to the same number, or
 * overflow, so it stands for that end, or moves in for a transform that needs a point.
 */
export function wantedBy(problem: Problem, options: EigshOptions, scales: () => Scales): Wanted {
  const { which = "smallest", sigma, transform = "auto" } = options;
  if (sigma === undefined) return EXTREMES[which];
  const { A, weight, space } = problem;
  const target = toInternal(problem, sigma);
  const inverseMass = weight ? weight.condition * space.largest(weight.roots.entries(0).map((root) => root ** -2)) : 1;
  const bound = hasStandardForm(problem) ? SAFETY * (A.norm || 1) * inverseMass : FAR * scales().most;
  if (Math.abs(target) <= bound || transform === "buckling") return nearest(target);
  const needsPoint = transform !== "auto" && transform !== "shift-invert";
  return needsPoint ? nearest(Math.sign(target) * bound) : EXTREMES[target > 0 ? "largest" : "smallest"];
}
