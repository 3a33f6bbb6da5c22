// Turns a matrix, a method and a preconditioner into the one operator that the method iterates with.

import type { Preconditioner, Site } from "../precondition/preconditioner.js";
import { insideOf } from "../precondition/reusable.js";
import { type Subject, storedOf, storedSubject } from "../precondition/subject.js";
import { buildPreconditioner, type PreconditionerChoice } from "../precondition/table.js";
import type { Steps } from "../runtime/driver.js";
import { InputError } from "../runtime/errors.js";
import type { Scope } from "../runtime/scope.js";
import { diagonalOperator, productOf, type Transposable } from "../space/transposable.js";
import { transpose } from "../sparse/csr.js";
import { equilibrate } from "../sparse/equilibrate.js";
import { checkMatrix, type Matrix } from "../sparse/matrix-argument.js";
import { scaleEntries } from "../sparse/rows.js";
import { spreadOf } from "../sparse/spread.js";
import { DEFAULT_S } from "./methods/s-step-gmres.js";
import { METHODS, type MethodName, type MethodRow } from "./methods/table.js";
import { isGiven, type SolveOptions } from "./options.js";
import { type Coefficients, loadCoefficients } from "./problem.js";
import type { Deflation } from "./projections.js";

/** One way to attack a system. */
export interface Plan {
  method: MethodName;
  preconditioner: "none" | PreconditionerChoice | Matrix;
  /** That preconditioner, where choosing the plan has already built it. */
  built?: Preconditioner;
  /** As `Watch.patience`. */
  patience?: number;
}

export interface Projections {
  offNull?: Transposable;
  deflation?: Deflation;
}

/** The method solves A·y = left·r, and right·y is the correction. */
export interface Formulation extends Projections {
  A: Transposable;
  M: Preconditioner | undefined;
  unit: number;
  left: Transposable | undefined;
  right: Transposable | undefined;
}

export function* formulate(
  matrix: Coefficients,
  plan: Plan,
  options: SolveOptions,
  projections: Projections,
  scope: Scope,
): Steps<Formulation> {
  const { space, domain } = matrix;
  const { offNull, deflation } = projections;
  const row = METHODS[plan.method];
  const [lefts, rights]: Transposable[][] = [[], []];
  let subject: Subject = matrix;
  let A = deflation?.operator ?? matrix.operator;
  if (options.equilibrate) {
    const entries = storedOf(matrix, "equilibrate").entries();
    const { left, right } = equilibrate(entries);
    lefts.push(diagonalOperator(space, left, scope));
    rights.push(diagonalOperator(space, right, scope));
    subject = storedSubject(space, scaleEntries(entries, left, right), 1, scope);
    A = deflation ? productOf(lefts[0], A, rights[0]) : subject.operator;
  }

  const steps = plan.method === "s-step-gmres" ? (options.s ?? DEFAULT_S) : 1;
  let { M, unit } = yield* approximateInverse({ space: domain, scope, subject, steps }, matrix, plan, options);
  const side = sideOf(row, options, M);
  if (M && side) {
    const split = side === "split" ? M.split?.() : undefined;
    const [left, right] = [side === "left" ? M : split?.left, side === "right" ? M : split?.right];
    A = (!deflation && split?.product) || productOf(...[left, A, right].filter((factor) => factor !== undefined));
    if (steps > 1 && side !== "split" && !deflation) A.powers = M.powersOn?.(side);
    if (left) lefts.unshift(left);
    if (right) rights.push(right);
    M = undefined;
  }
  // Rounding would otherwise feed the null space, where a good preconditioner is very large.
  if (M && offNull && !options.equilibrate)
    M = matrix.symmetric() ? productOf(offNull, M, offNull) : productOf(offNull, M);
  const [left, right] = [lefts, rights].map((factors) => (factors.length > 0 ? productOf(...factors) : undefined));
  return { A, M, unit, left, right, ...projections };
}

/** Nothing, when the method applies the preconditioner by itself. */
function sideOf(row: MethodRow, { side }: SolveOptions, M: Preconditioner | undefined): SolveOptions["side"] {
  if (row.inverse) return undefined;
  if (side === "split" && M && !M.split)
    throw new InputError(
      'side: "split" needs a preconditioner that has two factors, such as jacobi, ssor, ic0 or ilu0',
    );
  // For a symmetric method, left and right give the same iterates as its own form.
  if (row.symmetric) return side === "split" ? side : undefined;
  return row.preconditions && side !== "left" && side !== "split" ? undefined : (side ?? "right");
}

function* approximateInverse(
  site: Site,
  matrix: Coefficients,
  plan: Plan,
  options: SolveOptions,
): Steps<Pick<Formulation, "M" | "unit">> {
  const { preconditioner } = plan;
  const { inverse } = METHODS[plan.method];
  if (inverse) {
    storedOf(matrix, `The method "${plan.method}"`);
    const built = inverse(site, options);
    return { M: "next" in built ? yield* built : built, unit: 1 };
  }
  if (plan.built) return { M: plan.built, unit: 1 };
  if (preconditioner === "none") return { M: undefined, unit: options.equilibrate ? 1 : matrix.scale };
  if (isGiven(preconditioner)) {
    const { M, scale } = loadGiven(site, preconditioner);
    return { M, unit: scale * matrix.scale };
  }
  return {
    M:
      matrix.space === matrix.domain
        ? yield* buildPreconditioner(site, preconditioner)
        : columnScaling(site, preconditioner),
    unit: 1,
  };
}

/** `scale` times the caller's preconditioner. */
export function loadGiven({ space }: Site, given: Matrix): { M: Preconditioner; scale: number } {
  const checked = checkMatrix(given, "preconditioner");
  // Beside a distributed matrix, any other kind acts on this process's rows.
  const size = spreadOf(checked) ? space.dimension : space.rows;
  if (checked.rows !== size || checked.cols !== size) {
    throw new InputError(`preconditioner must be ${size}×${size} to match A, not ${checked.rows}×${checked.cols}`);
  }
  const prebuilt = !space.distribution && insideOf(given)?.();
  if (prebuilt) {
    space.run.scope.borrow(prebuilt.scope);
    return { M: prebuilt.M, scale: 1 / prebuilt.scale };
  }
  const { operator, scale } = loadCoefficients(space, space, checked, "preconditioner", { counted: false });
  return { M: Object.assign(operator, { cost: space.largest([operator.cost]) }), scale };
}

/** For least squares, Jacobi's preconditioner of AᵀA: columns of length one. */
function columnScaling({ space, scope, subject }: Site, choice: PreconditionerChoice): Preconditioner {
  if ((typeof choice === "string" ? choice : choice.name) !== "jacobi") {
    throw new InputError(
      'A rectangular matrix takes only the preconditioner "jacobi", which scales its columns, or an operator',
    );
  }
  const { indptr, values } = transpose(storedOf(subject, "The jacobi preconditioner").entries());
  const squares = (col: number): number =>
    values.subarray(indptr[col], indptr[col + 1]).reduce((sum, entry) => sum + entry * entry, 0);
  return diagonalOperator(
    space,
    Float64Array.from({ length: space.rows }, (_, col) => 1 / Math.sqrt(squares(col) || 1)),
    scope,
  );
}
