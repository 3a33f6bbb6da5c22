import { PreconditionedLanczos } from "../krylov/preconditioned-lanczos.js";
import { leastLikelyWeight, weightBeyond } from "../krylov/three-term-lanczos.js";
import type { Step, Steps } from "../runtime/driver.js";
import { InputError, Stop } from "../runtime/errors.js";
import { linearCombination } from "../space/operator.js";
import type { Found } from "./found.js";
import type { ShiftedPreconditioner } from "./preconditioning.js";
import type { Problem } from "./problem.js";
import { wielandt } from "./wielandt.js";

/** The bound takes the preconditioner's least eigenvalue to be at least the square of this times its mean one. */
const LEAST_GAIN = 1e-5;

/**
 * Whether a value that is not yet found lies below `level`, after multiplying all by `sign`.
 *
 * With the found values raised above the level, A − level·M is positive definite exactly when none is missing. So is
 * its product with any positive definite preconditioner, on which Lanczos shows that much sooner. The argument is that
 * of `probeFindsMore`, with zero for the edge.
 */
export function* preconditionedProbeFindsMore(
  problem: Problem,
  found: Found,
  T: ShiftedPreconditioner,
  sign: number,
  level: number,
  progress: Step,
): Steps<boolean> {
  const { space, A, M, run } = problem;
  if (found.room === 0) return false;
  const base = sign * T.shift;
  // Each found value goes to where the preconditioner expects it, which keeps it from becoming an outlier.
  const raise = (value: number): number =>
    Math.max(0, level - value) + Math.max(Math.abs(value - base), 1e-3 * Math.abs(level - base));
  const S = wielandt(problem, linearCombination(sign, A.operator, -level, M?.operator), found, sign, raise);
  const scope = run.scope.child();
  try {
    const start = space.block(1, scope);
    space.randomize(start);
    const leastWeight = leastLikelyWeight((T.operator ? LEAST_GAIN : 1) / space.norms(start)[0]);
    const lanczos = new PreconditionedLanczos(S, T.operator, start, scope);
    const [alpha, beta]: number[][] = [[], []];
    for (let nextLook = 1; alpha.length < 10_000 + 100 * space.dimension; ) {
      const { diagonal, below } = lanczos.step();
      if (Number.isNaN(below)) throw new InputError("The preconditioner is not positive definite");
      alpha.push(diagonal);
      beta.push(below);
      if (alpha.length >= nextLook || !(below > 0)) {
        const weight = weightBeyond(alpha, beta, 0, -1);
        if (weight < leastWeight || weight === Infinity) return weight === Infinity;
        nextLook = 1.02 * alpha.length;
      }
      yield progress;
    }
    throw new Stop("stagnation", "The probe could not rule out a skipped eigenvalue");
  } finally {
    scope.release();
  }
}
