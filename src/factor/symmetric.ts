// P·S·A·S·Pᵀ = L·D·Lᵀ for a sparse symmetric A, by the multifrontal method.
import { ARENA_LIMIT, arena, formatBytes } from "../runtime/arena.js";
import type { Steps } from "../runtime/driver.js";
import { OutOfMemory } from "../runtime/errors.js";
import type { Run } from "../runtime/run.js";
import type { Scope } from "../runtime/scope.js";
import type { Operator } from "../space/operator.js";
import type { Space } from "../space/space.js";
import type { Csr } from "../sparse/csr.js";
import type { Analysis } from "./analysis.js";
import { Multifrontal } from "./numeric.js";
import { FRONT, type Problem, storeProblem } from "./problem.js";
import { Substitution } from "./substitution.js";

export { type Analysis, analyze } from "./analysis.js";

/** How many eigenvalues of a symmetric matrix have each sign. */
export interface Inertia {
  negative: number;
  zero: number;
  positive: number;
}

/** @internal */
export interface SymmetricFactor {
  /** Pivots at the rounding level of the equilibrated matrix count as zero. */
  inertia: Inertia;
  /** ln |det A|, which is −∞ if a pivot counts as zero. */
  logDeterminant: number;
  /** Numbers stored for L and D. */
  entries: number;
  /** A⁻¹. It may be applied in place. A zero pivot is moved within the rounding level, so results stay finite. */
  inverse(space: Space): Operator;
}

/** @internal */
export interface FactorOptions {
  /** `false` says to expect delayed pivots, and so to leave room for them from the start. */
  definite?: boolean;
  /** Keeps nothing in the arena, and offers no inverse. */
  inertiaOnly?: boolean;
}

/**
 * @internal Factors a matrix that has the analysed pattern. A definite one keeps the analysed order, as in Cholesky's
 * method; any other is pivoted where it must be. The factor lasts as long as `scope`.
 */
export function* factorSymmetric(
  run: Run,
  scope: Scope,
  analysis: Analysis,
  matrix: Csr,
  { definite, inertiaOnly = false }: FactorOptions = {},
): Steps<SymmetricFactor> {
  const { plan } = analysis;
  const bytes = inertiaOnly ? analysis.inertiaBytes : analysis.bytes;
  if (!plan || bytes > ARENA_LIMIT) throw tooLarge(analysis, `about ${formatBytes(bytes)}`);
  const [kept, passing] = [scope.child(), scope.child()];
  let substitution: Substitution | undefined;
  try {
    const problem = storeProblem(run.threads, kept, passing, plan, matrix, !inertiaOnly);
    yield;
    yield* new Multifrontal(run.threads, problem, kept, passing, definite === false || !problem.mayBeDefinite).factor();
    const entries = countEntries(problem);
    if (!inertiaOnly) substitution = new Substitution(kept, passing, problem);
    const cost = 2 * entries + plan.below.length + 20 * plan.tree.fronts + 10 * matrix.rows;
    return { ...readPivots(problem), entries, inverse: (space) => inverseOperator(space, cost, substitution) };
  } catch (error) {
    if (!(error instanceof OutOfMemory)) throw error;
    kept.release();
    passing.release();
    throw tooLarge(analysis, `at least ${formatBytes(bytes)}`);
  } finally {
    passing.release();
    if (!substitution) kept.release();
  }
}

function inverseOperator(space: Space, cost: number, substitution: Substitution | undefined): Operator {
  if (!substitution) throw new Error("This factorization kept only the inertia");
  return {
    space,
    cost,
    apply(X, Y) {
      space.run.solves += X.cols;
      substitution.solve(space.run.threads, X, Y);
    },
  };
}

function tooLarge({ factorEntries }: Analysis, size: string): OutOfMemory {
  return new OutOfMemory(
    `A factor of ${factorEntries} entries needs ${size}, more than the arena holds (4 GiB at most, of which ` +
      `${formatBytes(arena().used)} is in use). Use an iterative method: solve, or eigsh with factorize: false`,
  );
}

function countEntries({ fronts }: Problem): number {
  let entries = 0;
  for (let offset = 0; offset < fronts.length; offset += FRONT.length) {
    const pivots = fronts[offset + FRONT.pivots];
    entries += pivots * (fronts[offset + FRONT.size] - (pivots - 1) / 2);
  }
  return entries;
}

/** D has the inertia of A, by Sylvester's law. */
function readPivots({ spectrum, scale }: Problem): Pick<SymmetricFactor, "inertia" | "logDeterminant"> {
  let [negative, zero, logDeterminant] = [0, 0, 0];
  for (let i = 0; i < spectrum.length; i++) {
    if (spectrum[i] < 0) negative++;
    else if (!(spectrum[i] > 0)) zero++;
    logDeterminant += 2 * Math.log(Math.sqrt(Math.abs(spectrum[i])) / scale[i]);
  }
  return { inertia: { negative, zero, positive: spectrum.length - negative - zero }, logDeterminant };
}
