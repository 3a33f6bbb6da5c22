// The way from a complex call of solve to a real one, and back.
import { InputError } from "../runtime/errors.js";
import type { LinearOperator } from "../space/callback-operator.js";
import { interleaveVectors, withTwins } from "../space/complex.js";
import { type Csr, entryAt } from "../sparse/csr.js";
import { checkAnyMatrix, conjugateRows, findMismatch, realForm, requireHermitian } from "../sparse/real-form.js";
import { SparseMatrix } from "../sparse/sparse-matrix.js";
import { METHODS } from "./methods/table.js";
import { isGiven, type SolveOptions } from "./options.js";

/** The methods that gain from a symmetric form, or need one, and do not mind that it is indefinite. */
const FOR_INDEFINITE = ["auto", "direct", "minres", "symmlq"];
const ADVICE = 'For a complex symmetric matrix use "cocg", "minres" or "direct", and for any other "gmres" or "auto"';

export type RealFormOptions = SolveOptions & { isComplexSymmetric?: boolean };

interface RealSystem {
  A: SparseMatrix | LinearOperator;
  sides: Float64Array[];
  options: RealFormOptions;
}

export function toRealSystem(matrix: SparseMatrix | LinearOperator, b: unknown, given: SolveOptions): RealSystem {
  const { rows, cols } = matrix;
  const listed = (name: "start" | "nullSpace" | "deflate"): Float64Array[] | undefined =>
    given[name] === undefined ? undefined : interleaveVectors(given[name], cols, name);
  const [start, nullSpace, deflate] = [listed("start"), listed("nullSpace"), listed("deflate")];
  const options: SolveOptions = {
    ...given,
    start,
    nullSpace: nullSpace && withTwins(nullSpace),
    deflate: deflate && withTwins(deflate),
    preconditioner: realPreconditioner(given.preconditioner, cols),
  };
  const system = { A: realForm(matrix), sides: interleaveVectors(b, rows, "b"), options };
  if (system.A instanceof SparseMatrix && rows === cols && findMismatch(system.A.csr)) {
    suitToMethod(system.A.csr, system.sides, options);
  }
  return system;
}

/** The caller's preconditioner for the real form of a matrix with this many columns. */
export function realPreconditioner(
  choice: SolveOptions["preconditioner"],
  order: number,
): SolveOptions["preconditioner"] {
  if (typeof choice !== "object") return choice;
  if (!isGiven(choice)) {
    return choice.nearNull
      ? { ...choice, nearNull: withTwins(interleaveVectors(choice.nearNull, order, "nearNull")) }
      : choice;
  }
  const matrix = checkAnyMatrix(choice, "preconditioner");
  if (matrix.rows !== order || matrix.cols !== order)
    throw new InputError(`preconditioner must be ${order}×${order} to match A, not ${matrix.rows}×${matrix.cols}`);
  return realForm(matrix);
}

/** Rewrites the equations of a matrix that is not Hermitian, in place. No residual changes its length. */
function suitToMethod(form: Csr, sides: Float64Array[], options: RealFormOptions): void {
  const { method = "auto", preconditioner = "auto", shifts, deflate, nullSpace } = options;
  const isSymmetric = !findMismatch(conjugateRows(form));
  const isChosenFreely = preconditioner === "auto" || method !== "auto";
  if (isSymmetric && FOR_INDEFINITE.includes(method) && isChosenFreely && !shifts) {
    for (const side of sides) for (let i = 1; i < side.length; i += 2) side[i] = -side[i];
    return;
  }
  conjugateRows(form);
  if (isSymmetric && method === "cocg") {
    options.isComplexSymmetric = true;
    return;
  }
  if (method !== "auto" && METHODS[method].symmetric) {
    requireHermitian(form, "A", method === "cocg" ? 'It is not complex symmetric either, as "cocg" needs' : ADVICE);
  }
  const isBuiltFromEntries = preconditioner !== "none" && !isGiven(preconditioner);
  if (isBuiltFromEntries && !shifts && !deflate && !nullSpace) turnImaginaryPivots(form, sides);
}

/** Multiplies by −i each equation whose diagonal entry is mostly imaginary: real pivots see only its real part. */
function turnImaginaryPivots(form: Csr, sides: Float64Array[]): void {
  const { rows, indptr, values } = form;
  for (let row = 0; row < rows; row += 2) {
    if (Math.abs(entryAt(form, row + 1, row)) <= Math.abs(entryAt(form, row, row))) continue;
    for (let p = indptr[row], q = indptr[row + 1]; p < indptr[row + 1]; p++, q++)
      [values[p], values[q]] = [values[q], -values[p]];
    for (const side of sides) [side[row], side[row + 1]] = [side[row + 1], -side[row]];
  }
}
