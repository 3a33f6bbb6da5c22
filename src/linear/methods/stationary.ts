// The iterations x += ω·M·r. Young, "Iterative solution of large linear systems", 1971.
import { triangularInverse } from "../../factor/triangular.js";
import { productDot } from "../../krylov/product-dot.js";
import { entriesAt, type Preconditioner, type Site } from "../../precondition/preconditioner.js";
import { largestStretch, sampledInterval } from "../../precondition/spectrum.js";
import { storedOf } from "../../precondition/subject.js";
import type { Steps } from "../../runtime/driver.js";
import { InputError } from "../../runtime/errors.js";
import { applyStep, compose } from "../../space/operator.js";
import { diagonalOperator } from "../../space/transposable.js";
import { selectEntries } from "../../sparse/rows.js";
import { RESIDUAL_STEP } from "../iterate.js";
import { blocksLike, type MethodOptions, preconditioned, type System } from "../system.js";
import { INDEFINITE } from "./conjugate.js";

const ESTIMATE_STEPS = 20;

export function* stationary(system: System, omega: number = 1): Steps<void> {
  const { space, A, M, X: x, R: r, monitor } = system;
  const [b] = blocksLike(system, 1);
  const z = preconditioned(system, r);
  space.copy(b, r);
  do {
    M?.apply(r, z);
    space.combine(x, [1, x], [omega, z]);
    applyStep(A, RESIDUAL_STEP, x, b, r);
  } while (!(yield* monitor.step(space.norms(r))));
}

/** Without `omega`, a step that is safe for any spectrum on the positive real axis. */
export function richardson(system: System): Steps<void> {
  const { A, M, options, unit } = system;
  if (options.omega) return stationary(system, options.omega / unit);
  return stationary(system, 1.5 / (largestStretch(M ? compose(M, A) : A, ESTIMATE_STEPS) || 1));
}

export function* steepestDescent(system: System): Steps<void> {
  const { space, A, M, X: x, R: r, monitor } = system;
  const [q] = blocksLike(system, 1);
  const z = preconditioned(system, r);
  do {
    M?.apply(r, z);
    const alpha = space.dots([r, z])[0] / productDot(A, z, q);
    if (!(alpha > 0 && Number.isFinite(alpha))) return void monitor.fail("breakdown", INDEFINITE, "indefinite");
    space.combine(x, [1, x], [alpha, z]);
    space.combine(r, [1, r], [-alpha, q]);
  } while (!(yield* monitor.step(space.norms(r))));
}

/** (D/ω)⁻¹ */
export function jacobiSplitting(site: Site, { omega = 1 }: MethodOptions): Preconditioner {
  return diagonalOperator(
    site.space,
    nonzeroDiagonal(site).map((entry) => omega / entry),
    site.scope,
  );
}

/** (D + L)⁻¹ */
export function gaussSeidelSplitting(site: Site): Preconditioner {
  return sorSplitting(site, { omega: 1 });
}

/** (D/ω + L)⁻¹ */
export function sorSplitting(site: Site, { omega = youngsFactor(site) }: MethodOptions): Preconditioner {
  if (omega >= 2) throw new InputError(`omega must be below 2 for sor, not ${omega}`);
  const strict = selectEntries(entriesAt(site), (row, col) => col < row);
  return triangularInverse(
    site.space,
    { strict, diagonal: nonzeroDiagonal(site).map((entry) => entry / omega), upper: false },
    site.scope,
  );
}

/** The best ω for a consistently ordered definite matrix, from an estimate of the least eigenvalue of D⁻¹·A. */
function youngsFactor(site: Site): number {
  const { space, subject } = site;
  const steps = Math.ceil(ESTIMATE_STEPS + 2 * Math.sqrt(space.dimension));
  const [least] = (subject.symmetric() && sampledInterval(subject.operator, jacobiSplitting(site, {}), steps)) || [1];
  const omega = Math.min(1.99, 2 / (1 + Math.sqrt(1 - Math.max(0, 1 - least) ** 2)));
  space.run.decisions.push(`sor: omega is ${omega.toFixed(4)}`);
  return omega;
}

function nonzeroDiagonal({ subject }: Site): Float64Array {
  const diagonal = storedOf(subject, "This method").diagonal();
  const row = diagonal.indexOf(0);
  if (row >= 0)
    throw new InputError(`This method divides by the diagonal, but entry (${row}, ${row}) is zero, counting from 0`);
  return diagonal;
}
