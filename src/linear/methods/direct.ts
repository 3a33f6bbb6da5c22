// A complete factorization, then iterative refinement.
import { factorLu, type LuPlan, planLu } from "../../factor/lu.js";
import { type Analysis, analyze, factorSymmetric } from "../../factor/symmetric.js";
import { entriesAt, type Preconditioner, type Site } from "../../precondition/preconditioner.js";
import { type Subject, storedOf } from "../../precondition/subject.js";
import type { Steps } from "../../runtime/driver.js";
import { withScope } from "../../runtime/scope.js";
import type { Block } from "../../space/block.js";
import { applyStep, type Operator } from "../../space/operator.js";
import { Space } from "../../space/space.js";
import { withTranspose } from "../../space/transposable.js";
import { type Csr, transpose } from "../../sparse/csr.js";
import { RowWriter } from "../../sparse/rows.js";
import { requireSymmetric } from "../../sparse/symmetry.js";
import { RESIDUAL_STEP } from "../iterate.js";
import type { System } from "../system.js";

/** The weight of the identity in the augmented matrix, which is best near A's least singular value (Björck, 1967). */
const AUGMENTED_WEIGHT = 2 ** -12;

/** The ordering is kept, as `auto` asks what a factor would cost before it asks for one. */
const plans = new WeakMap<Subject, LuPlan | { symmetric: Csr; analysis: Analysis; flops: number }>();
const singular = new WeakSet<Operator>();

export function* direct({ space, domain, scope, A, M, X, R, lengths, monitor }: System): Steps<void> {
  const inverse = M as Preconditioner;
  const D = domain.block(X.cols, scope);
  for (let before = lengths; ; ) {
    inverse.apply(R, D);
    domain.combine(X, [1, X], [1, D]);
    applyStep(A, RESIDUAL_STEP, D, R, R);
    const after = space.norms(R);
    if ((yield* monitor.step(after)) || space !== domain) break;
    if (after.every((length, j) => !(length < before[j] / 2))) {
      monitor.fail("stagnation", "Iterative refinement stagnated: the matrix is singular or too ill conditioned");
      break;
    }
    before = after;
  }
  if (singular.has(inverse)) {
    monitor.setback = undefined;
    monitor.fail("breakdown", "The matrix is singular, and the system seems inconsistent", "singular");
  }
}

export function* factorFlops(subject: Subject): Steps<number> {
  return (yield* planFor(subject)).flops;
}

/** Cholesky or L·D·Lᵀ for a symmetric matrix, L·U for another square one, and L·D·Lᵀ of the augmented matrix otherwise. */
export function* completeInverse(site: Site): Steps<Preconditioner> {
  const { space, scope, subject } = site;
  const { run } = space;
  const plan = yield* planFor(subject);
  let [inverse, zeroPivots, kind]: [Operator | undefined, number, string] = [undefined, 0, "LU"];
  if ("analysis" in plan) {
    const factor = yield* run.during("factor", factorSymmetric(run, scope, plan.analysis, plan.symmetric));
    const { rows, cols } = entriesAt(site);
    inverse =
      rows === cols
        ? factor.inverse(space)
        : leastSquaresInverse(factor.inverse(new Space(run, rows + cols)), space, rows);
    [zeroPivots, kind] = [
      rows === cols ? factor.inertia.zero : 0,
      factor.inertia.positive === plan.symmetric.rows ? "Cholesky" : "LDLᵀ",
    ];
  } else {
    ({ inverse, zeroPivots } = yield* run.during("factor", factorLu(space, scope, plan)));
  }
  run.decisions.push(`direct: ${kind}${zeroPivots > 0 ? `, with ${zeroPivots} of the pivots zero` : ""}`);
  if (zeroPivots > 0) singular.add(inverse);
  return withTranspose(inverse, () => {
    throw new Error("A direct solve needs no transpose");
  });
}

function* planFor(subject: Subject): Steps<NonNullable<ReturnType<typeof plans.get>>> {
  const known = plans.get(subject);
  if (known) return known;
  const [entries, { run }] = [storedOf(subject, "A factorization").entries(), subject.operator.space];
  let plan: ReturnType<typeof plans.get>;
  if (entries.rows === entries.cols && !subject.symmetric()) {
    plan = yield* run.during("order", planLu(run, entries));
  } else {
    const symmetric = entries.rows === entries.cols ? requireSymmetric(entries, "A", "") : augmented(entries);
    const analysis = yield* run.during("order", analyze(run, symmetric));
    plan = { symmetric, analysis, flops: analysis.flops };
  }
  plans.set(subject, plan);
  return plan;
}

/** [w·I, A; Aᵀ, 0] for a tall matrix, which gives the least residual, and [0, A; Aᵀ, w·I] for the shortest solution. */
function augmented(A: Csr): Csr {
  const { rows, cols } = A;
  const writer = new RowWriter(rows + cols, 2 * A.indices.length + Math.max(rows, cols));
  for (let row = 0; row < rows; row++) {
    if (rows > cols) writer.add(row, AUGMENTED_WEIGHT);
    for (let p = A.indptr[row]; p < A.indptr[row + 1]; p++) writer.add(rows + A.indices[p], A.values[p]);
    writer.endRow();
  }
  const { indptr, indices, values } = transpose(A);
  for (let col = 0; col < cols; col++) {
    for (let p = indptr[col]; p < indptr[col + 1]; p++) writer.add(indices[p], values[p]);
    if (rows < cols) writer.add(rows + col, AUGMENTED_WEIGHT);
    writer.endRow();
  }
  return writer.finish(rows + cols);
}

/** A⁺, from the inverse of the augmented matrix. */
function leastSquaresInverse(inverse: Operator, domain: Space, rows: number): Operator {
  const apply = (R: Block, X: Block): void =>
    withScope((scope) => {
      const both = inverse.space.block(R.cols, scope);
      for (let j = 0; j < R.cols; j++) both.entries(j).fill(0).set(R.entries(j));
      inverse.apply(both, both);
      for (let j = 0; j < R.cols; j++) X.entries(j).set(both.entries(j).subarray(rows));
    });
  return { space: domain, cost: inverse.cost, apply };
}
