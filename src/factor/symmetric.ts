// P·S·A·S·Pᵀ = L·D·Lᵀ for a sparse symmetric A, by the multifrontal method.
import { ARENA_LIMIT, arena, formatBytes } from "../runtime/arena.js";
import type { Steps } from "../runtime/driver.js";
import { OutOfMemory } from "../runtime/errors.js";
import { kernels } from "../runtime/kernels.js";
import type { Run } from "../runtime/run.js";
import type { Scope } from "../runtime/scope.js";
import type { Operator } from "../space/operator.js";
import type { Space } from "../space/space.js";
import type { Csr } from "../sparse/csr.js";
import type { Analysis } from "./analysis.js";
import type { Inertia } from "./inertia.js";
import { HugeFront, Multifrontal } from "./numeric.js";
import { type FactorOptions, type Limits, type Problem, PURPOSE, storeProblem } from "./problem.js";
import { Substitution } from "./substitution.js";

export { type Analysis, analyze } from "./analysis.js";

/** Modelled flops that take about as long as starting a worker. */
const WORTH_THREADS = 5e8;
/** The most that a small pivot may add to an entry of the equilibrated matrix. */
const [GROWTH, RELAXED_GROWTH] = [10, 1e4];
const PATIENT: Limits = { growth: GROWTH, mostPanelBytes: Infinity };
/** One front's panel beyond both of these is out of all proportion to the predicted factorization. */
const HUGE_PANEL = { bytes: 16e6, timesPredicted: 2 };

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

/**
 * @internal Factors a matrix that has the analysed pattern. A definite one keeps the analysed order, as in Cholesky's
 * method; any other is pivoted where it must be. The factor lasts as long as `scope`.
 */
export function* factorSymmetric(
  run: Run,
  scope: Scope,
  analysis: Analysis,
  matrix: Csr,
  options: FactorOptions = {},
): Steps<SymmetricFactor> {
  const sparse = yield* factorSparsely(run, scope, analysis, matrix, options);
  return sparse ?? ((yield* attempt(run, scope, analysis, matrix, options, PATIENT)) as SymmetricFactor);
}

/**
 * @internal The same, but gives up where delayed pivots pile up into a huge dense front, as the leaves of a network's
 * hubs do when their diagonal is small. Smaller pivots are tried first: they cost a few digits, which refinement restores.
 */
export function* factorSparsely(
  run: Run,
  scope: Scope,
  analysis: Analysis,
  matrix: Csr,
  options: FactorOptions,
): Steps<SymmetricFactor | undefined> {
  const mostPanelBytes = Math.max(HUGE_PANEL.bytes, HUGE_PANEL.timesPredicted * analysis.inertiaBytes);
  return (
    (yield* attempt(run, scope, analysis, matrix, options, { growth: GROWTH, mostPanelBytes })) ??
    (yield* attempt(run, scope, analysis, matrix, options, { growth: RELAXED_GROWTH, mostPanelBytes }))
  );
}

function* attempt(
  run: Run,
  scope: Scope,
  analysis: Analysis,
  matrix: Csr,
  options: FactorOptions,
  limits: Limits,
): Steps<SymmetricFactor | undefined> {
  const { definite, inertiaOnly } = options;
  const { plan } = analysis;
  const bytes = inertiaOnly ? analysis.inertiaBytes : analysis.bytes;
  if (!plan || bytes > ARENA_LIMIT) throw tooLarge(analysis, `about ${formatBytes(bytes)}`);
  const [kept, passing] = [scope.child(), scope.child()];
  let method: Multifrontal | undefined;
  let substitution: Substitution | undefined;
  try {
    const threads =
      plan.schedule.tasks.reduce((sum, task) => sum + task.factorWork, 0) < WORTH_THREADS ? 1 : run.threads;
    const problem = yield* storeProblem(threads, kept, passing, plan, matrix, options, limits);
    method = new Multifrontal(threads, problem, kept, passing, definite === false || !problem.mayBeDefinite);
    yield* method.factor();
    const summary = summarize(passing, problem);
    if (!inertiaOnly) substitution = new Substitution(kept, passing, problem);
    const cost = 2 * summary.entries + 100 * plan.tree.fronts + 10 * matrix.rows;
    return { ...summary, inverse: (space) => inverseOperator(space, cost, substitution) };
  } catch (error) {
    if (error instanceof HugeFront) return undefined;
    if (!(error instanceof OutOfMemory)) throw error;
    const before = arena().used;
    kept.release();
    passing.release();
    const unforeseen = method?.unforeseenBytes ?? 0;
    const size = `at least ${formatBytes(Math.max(bytes, before - arena().used + unforeseen))}`;
    throw tooLarge(analysis, unforeseen > 0 ? `${size} with its delayed pivots` : size);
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
    `A factor predicted to have ${factorEntries} entries needs ${size}, more than the arena holds (4 GiB at most, of which ` +
      `${formatBytes(arena().used)} is in use). Use an iterative method: solve, or eigsh with factorize: false`,
  );
}

/** D has the inertia of A, by Sylvester's law. */
function summarize(scope: Scope, { record, rows, plan }: Problem): Omit<SymmetricFactor, "inverse"> {
  const results = scope.f64(5, PURPOSE);
  kernels().summarize(record, rows, plan.tree.fronts, results.byteOffset);
  const [negative, zero, mantissa, exponent, entries] = results;
  const logDeterminant = Math.log(mantissa) + exponent * Math.LN2;
  return { inertia: { negative, zero, positive: rows - negative - zero }, logDeterminant, entries };
}
