import { InputError } from "../../runtime/errors.js";
import type { Stats } from "../../runtime/run.js";
import { withScope } from "../../runtime/scope.js";
import { type ComplexVector, fixPhase } from "../../space/complex.js";
import type { Pair, PartialSchur } from "./partial-schur.js";
import type { Problem } from "./problem.js";

export interface EigsResult {
  /** Sorted by real part, then by imaginary part. */
  values: ComplexVector;
  /** Of length one, and in general not orthogonal. Each one's first entry of largest modulus is real and positive. */
  vectors: ComplexVector[];
  /** ‖Ax − λx‖ for each pair, against the caller's matrix. */
  residuals: Float64Array;
  /** `"rounding"` where the residual stopped falling at rounding level. `null` occurs only in a partial result. */
  convergedBy: ("tolerance" | "rounding" | null)[];
  /**
   * The largest condition number among the values: one may be off by this times its residual. It is about 1 for a normal matrix.
   * An iteration sees only part of it, so the true number may be far larger.
   */
  condition: number;
  /** How it was shown that no eigenvalue was skipped: all were computed, or a random probe ruled one out. */
  verified: "dense" | "probe" | false;
  /** `"arnoldi"` or `"dense"`. */
  method: string;
  /** `"none"`, `"shift-invert"` or `"chebyshev"`. */
  transform: string;
  /** What was chosen and why, for people to read. The wording may change. */
  decisions: string[];
  stats: Stats;
}

/** @internal An eigenpair in ordinary memory. */
export interface Eigenpair extends Omit<Pair, "coordinates"> {
  vector: ComplexVector;
}

/** @internal */
export function exportPairs({ space }: Problem, found: PartialSchur, pairs: readonly Pair[]): Eigenpair[] {
  return withScope((scope) => {
    const work = space.block(2, scope);
    return pairs.map((pair) => {
      const X = found.form(pair, work);
      if (pair.im < 0) space.combine(X.column(1), [-1, X.column(1)]);
      const vector = { re: X.entries(0).slice(), im: X.cols > 1 ? X.entries(1).slice() : new Float64Array(X.rows) };
      return { ...pair, vector };
    });
  });
}

/** @internal */
export function collectResult(
  { run, space, scale }: Problem,
  pairs: readonly Eigenpair[],
  how: Pick<EigsResult, "condition" | "verified" | "method" | "transform">,
): EigsResult {
  const sorted = pairs.toSorted((a, b) => a.re - b.re || a.im - b.im);
  // Adding zero turns −0 into 0.
  const [re, im, residuals] = (["re", "im", "residual"] as const).map((part) =>
    Float64Array.from(sorted, (pair) => pair[part] / scale + 0),
  );
  if (![...re, ...im].every(Number.isFinite))
    throw new InputError("An eigenvalue is beyond the range of doubles: scale the matrix down");
  return {
    values: { re, im },
    vectors: sorted.map(({ vector }) => fixPhase(vector, space)),
    residuals,
    convergedBy: sorted.map(({ convergedBy }) => convergedBy),
    ...how,
    decisions: run.decisions,
    stats: run.stats(),
  };
}
