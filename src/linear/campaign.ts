// Tries plans on one matrix until its systems are solved, and names the cause when none of them does it.
import { range } from "../dense/small.js";
import { insideOf } from "../precondition/reusable.js";
import { needSymmetric } from "../precondition/subject.js";
import type { Steps } from "../runtime/driver.js";
import { InputError, OutOfMemory, Stop } from "../runtime/errors.js";
import { type Candidate, candidates } from "./choice.js";
import { isAtRounding, isInconsistent } from "./diagnosis.js";
import { formulate, type Plan, type Projections } from "./formulation.js";
import type { Iterate } from "./iterate.js";
import { METHODS, type MethodName } from "./methods/table.js";
import { type Finding, type Journal, Setback } from "./monitor.js";
import { isGiven, type SolveOptions } from "./options.js";
import type { Coefficients } from "./problem.js";
import { refine } from "./refine.js";

/** A journal that also knows which plan is at work. */
export interface Report extends Journal {
  method: string;
  preconditioner: string;
}

/** Wider blocks cost more in their small dense systems than they save in iterations. */
const WIDEST_BLOCK = 64;
/** Rounding errors vary with the method, so another may still meet a tolerance that was missed by less than this. */
const WITHIN_REACH = 100;
const INCONSISTENT = "The system is inconsistent: A is singular or nearly so, and part of b lies outside its range";

export function* campaign(
  iterate: Iterate,
  options: SolveOptions,
  projections: Projections,
  report: Report,
): Steps<void> {
  const { matrix, tol } = iterate;
  const open = (): number[] => range(0, iterate.X.cols).filter((column) => !iterate.converged(column));
  const [findings, tried] = [new Set<Finding>(), new Set<string>()];
  let failure: Stop | OutOfMemory | undefined;
  for (const plan of candidates(matrix, options, iterate.X.cols)) {
    const name = `${plan.method} with ${nameOf(plan.preconditioner)}`;
    if (tried.has(name) || !(yield* isDue(plan, findings))) continue;
    if (plan.patience === undefined) tried.add(name);
    Object.assign(report, { method: plan.method, preconditioner: nameOf(plan.preconditioner), scalars: [] });
    const setback = yield* attempt(iterate, plan, options, projections, report);
    if (!setback) return;
    matrix.space.run.decisions.push(`${name}: ${setback.message}`);
    // What a factorization has found says more than the slowness of a method after it.
    if (!findings.has("factored")) failure = setback;
    if (setback instanceof Setback && setback.finding) findings.add(setback.finding);
    if (plan.method === "direct" && setback instanceof Stop) findings.add("factored");

    const isFinal = (column: number): boolean =>
      findings.has("factored") || iterate.qualities[column].error > WITHIN_REACH * tol;
    const wasCutShort = plan.patience !== undefined && setback instanceof Setback && setback.finding === "slow";
    if (!wasCutShort && open().every((column) => isFinal(column) && isAtRounding(iterate, column))) break;
    // With the null space known, no other method would fare better.
    if (projections.offNull && (yield* isInconsistent(iterate, open()[0]))) throw new Stop("stagnation", INCONSISTENT);
  }
  if (!(failure instanceof Stop)) throw failure;
  if (open().every((column) => isAtRounding(iterate, column))) {
    throw new Stop(
      "stagnation",
      `The residual stagnated at the level of rounding errors, above the tolerance of ${tol}`,
    );
  }
  if (!(yield* isInconsistent(iterate, open()[0]))) throw failure;
  const isSame = failure instanceof Setback && failure.finding === "singular";
  throw new Stop(
    failure.reason === "breakdown" ? "breakdown" : "stagnation",
    isSame ? INCONSISTENT : `${failure.message}. ${INCONSISTENT}`,
  );
}

export function checkMethod(method: MethodName, matrix: Coefficients): void {
  const { symmetric, rectangular } = METHODS[method];
  if (matrix.space !== matrix.domain && !rectangular) {
    throw new InputError(
      `The method "${method}" needs a square matrix, not ${matrix.space.dimension}×${matrix.domain.dimension}. Use lsqr or direct for least squares`,
    );
  }
  if (symmetric) needSymmetric(matrix, `The method "${method}"`, "Use gmres or bicgstab");
}

function* isDue({ when }: Candidate, findings: ReadonlySet<Finding>): Steps<boolean> {
  try {
    const answer = when?.(findings) ?? true;
    return typeof answer === "boolean" ? answer : yield* answer;
  } catch (error) {
    if (error instanceof OutOfMemory) return false;
    throw error;
  }
}

function* attempt(
  iterate: Iterate,
  plan: Plan,
  options: SolveOptions,
  projections: Projections,
  journal: Journal,
): Steps<Stop | OutOfMemory | undefined> {
  const { matrix, X } = iterate;
  const { run } = matrix.space;
  if (iterate.qualities.every((_, column) => iterate.converged(column))) return undefined;
  const width = METHODS[plan.method].block ? Math.min(WIDEST_BLOCK, matrix.domain.dimension) : 1;
  const [scope, before] = [run.scope.child(), journal.converged];
  try {
    const formulation = yield* formulate(matrix, plan, options, projections, scope);
    let first: Setback | undefined;
    for (let from = 0; from < X.cols && !(first && plan.patience); from += width) {
      journal.converged = before + from;
      const steps = refine(
        { iterate, plan, formulation, options, journal, scope },
        from,
        Math.min(X.cols, from + width),
      );
      const setback = yield* run.during("iterate", steps);
      first ??= setback;
    }
    return first;
  } catch (error) {
    // One process alone may run out of memory, and must not go its own way.
    if ((error instanceof OutOfMemory && !run.peers) || (error instanceof Stop && error.reason === "breakdown"))
      return error;
    throw error;
  } finally {
    journal.converged = before;
    scope.release();
  }
}

function nameOf(preconditioner: Plan["preconditioner"]): string {
  if (typeof preconditioner === "string") return preconditioner;
  return isGiven(preconditioner) ? (insideOf(preconditioner)?.().name ?? "given") : preconditioner.name;
}
