// The check that sits above every method. A method corrects the best solution so far, the true residual judges the
// correction, and the method runs again for as long as that helps.
import { range } from "../dense/small.js";
import type { Steps } from "../runtime/driver.js";
import { Stop } from "../runtime/errors.js";
import { type Scope, withScope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import type { Formulation, Plan } from "./formulation.js";
import type { Iterate } from "./iterate.js";
import { METHODS } from "./methods/table.js";
import { type Journal, Monitor, Setback, type Watch } from "./monitor.js";
import type { SolveOptions } from "./options.js";
import { smoothed } from "./smoothing.js";
import type { System } from "./system.js";

/** Everything about one plan at work on one matrix. */
export interface Attempt {
  iterate: Iterate;
  plan: Plan;
  formulation: Formulation;
  options: SolveOptions;
  journal: Journal;
  scope: Scope;
}

/** One run of a method is not asked for a greater fall than this. A projected operator is singular, and gives out sooner. */
export const DEEPEST_FALL = { plain: 1e-15, projected: 1e-11 };
/** How far below the tolerance to aim, after each run that did not halve the error: a method's own norm may mislead. */
const MARGINS = [0.25, 1e-3, 0];

/** Brings the columns `from` up to `to` to the tolerance, or returns why it cannot. */
export function* refine(attempt: Attempt, from: number, to: number): Steps<Setback | undefined> {
  const { iterate, formulation } = attempt;
  const { offNull, deflation } = formulation;
  const deepest = offNull || deflation ? DEEPEST_FALL.projected : DEEPEST_FALL.plain;
  const columns = range(from, to);
  const isDone = (): boolean => columns.every((column) => iterate.converged(column));
  for (let [round, stalls] = [0, 0]; !isDone(); round++) {
    if (round > 0) iterate.matrix.space.run.restarts++;
    const margin = round === 0 ? 1 : MARGINS[stalls];
    const before = columns.map((column) => iterate.qualities[column]);
    const falls = before.map((quality) => fallFor(iterate, quality, margin, deepest));
    const setback = yield* correct(attempt, from, falls);
    if (isDone()) break;
    if (setback?.finding === "slow") return setback;
    if (before.some(({ error }, j) => error > iterate.tol && iterate.qualities[from + j].error < error / 2)) continue;
    if (setback || ++stalls === MARGINS.length || falls.every((fall) => fall === deepest || fall >= 1)) {
      return setback ?? new Setback("stagnation", "The residual stagnated");
    }
  }
  return undefined;
}

/** By how much the residual must fall. A column that is done may stay as it is. */
function fallFor(
  { tol, matrix }: Iterate,
  { residual, error }: Iterate["qualities"][number],
  margin: number,
  deepest: number,
): number {
  if (error <= tol) return Number.POSITIVE_INFINITY;
  return Math.max(deepest, (margin * tol) / (matrix.space === matrix.domain ? error : residual));
}

/** One run of the method. Whatever ends it, what it has reached is offered to the iterate. */
function* correct(attempt: Attempt, from: number, falls: number[]): Steps<Setback | undefined> {
  const { iterate, plan, options, formulation } = attempt;
  const { space, domain } = iterate.matrix;
  const scope = attempt.scope.child();
  const [X, start] = [domain.block(falls.length, scope), iterate.X.slice(from, from + falls.length)];
  domain.clear(X);
  const { R, lengths, targets, relative } = enter(attempt, from, falls, scope);
  const kept: Record<string, Block> = {};
  /** The solution that a method's Y stands for. */
  const solutionOf = (Y: Block, owner: Scope): Block => {
    const solution = domain.block(Y.cols, owner);
    if (formulation.right) formulation.right.apply(Y, solution);
    else domain.copy(solution, Y);
    formulation.deflation?.complete(solution, iterate.R.slice(from, from + Y.cols));
    formulation.offNull?.apply(solution, solution);
    domain.combine(solution, [1, solution], [1, start]);
    return solution;
  };

  const watch: Watch = {
    ...limitsOf(iterate, attempt.journal, options),
    lengths,
    targets,
    relative,
    patience: plan.patience,
    keep(kind) {
      kept[kind] ??= domain.block(X.cols, scope);
      domain.copy(kept[kind], X);
    },
  };
  if (iterate.criterion !== "residual") {
    watch.isGoodEnough = () =>
      withScope((passing) =>
        iterate
          .assess(from, solutionOf(X, passing), space.block(X.cols, passing))
          .every(({ error }) => error <= iterate.tol),
      );
  }
  const monitor = new Monitor(watch);
  const { A, M, unit } = formulation;
  const system: System = {
    space,
    domain,
    scope: scope.child(),
    A,
    M,
    unit,
    X,
    R,
    lengths,
    shifts: [0],
    monitor,
    options,
  };
  const { run } = METHODS[plan.method];
  yield* thenAlways(
    monitor.reaches(lengths) ? undefined : (options.smoothing ? smoothed(run, "minimal") : run)(system),
    () => {
      system.scope.release();
      // Callbacks are never handed what overflowed.
      const isSound = (Y: Block): boolean =>
        !(formulation.right || formulation.deflation) || domain.norms(Y).every(Number.isFinite);
      const solutions = [X, ...Object.values(kept)].filter(isSound).map((Y) => solutionOf(Y, scope));
      for (const solution of solutions)
        if (falls.some((_, j) => !iterate.converged(from + j))) iterate.offer(from, solution);
      scope.release();
    },
  );
  return monitor.setback;
}

/** The right-hand side that the method sees, with its lengths and targets. */
function enter(
  { iterate, formulation }: Attempt,
  from: number,
  falls: number[],
  scope: Scope,
): Pick<System, "R" | "lengths"> & { targets: number[]; relative: number[] } {
  const { space } = iterate.matrix;
  const { offNull, deflation, left } = formulation;
  let R = space.block(falls.length, scope);
  space.copy(R, iterate.R.slice(from, from + R.cols));
  const relative = falls.map((_, j) => iterate.qualities[from + j].residual);
  let lengths: Float64Array = Float64Array.from(relative, (residual, j) => residual * iterate.lengths[from + j]);
  let targets = falls.map((fall, j) => (Number.isFinite(fall) ? fall * lengths[j] : fall));
  if (offNull && iterate.matrix.symmetric()) offNull.apply(R, R);
  deflation?.project(R);
  if (offNull || deflation) lengths = space.norms(R);
  if (left) {
    const [plain, before] = [R, lengths];
    R = space.block(R.cols, scope);
    left.apply(plain, R);
    lengths = space.norms(R);
    targets = targets.map((target, j) =>
      before[j] <= target ? Number.POSITIVE_INFINITY : (target * lengths[j]) / before[j],
    );
  }
  return { R, lengths, targets, relative };
}

export function limitsOf(
  { matrix: { space } }: Iterate,
  journal: Journal,
  { maxIterations }: SolveOptions,
): Pick<Watch, "journal" | "dimension" | "mostSteps"> {
  return {
    journal,
    dimension: space.dimension,
    mostSteps: maxIterations ? Number.POSITIVE_INFINITY : Math.max(100_000, 10 * space.dimension),
  };
}

/** Calls `finish` after the steps, also when the driver stops them, but not after an error. */
export function* thenAlways(steps: Steps<void> | undefined, finish: () => void): Steps<void> {
  try {
    if (steps) yield* steps;
  } catch (error) {
    if (error instanceof Stop) finish();
    throw error;
  }
  finish();
}
