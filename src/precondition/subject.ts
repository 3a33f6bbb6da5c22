import { InputError } from "../runtime/errors.js";
import type { Scope } from "../runtime/scope.js";
import type { Space } from "../space/space.js";
import { once, type Transposable, withTranspose } from "../space/transposable.js";
import { type Csr, transpose } from "../sparse/csr.js";
import { diagonalOf, scaleEntries } from "../sparse/rows.js";
import type { Spread } from "../sparse/spread.js";
import { StoredOperator } from "../sparse/stored-operator.js";
import { findAsymmetry, isExactlySymmetric } from "../sparse/symmetry.js";

/** The matrix that is to be preconditioned or solved with. What costs a pass over it is made when first asked for. */
export interface Subject {
  readonly operator: Transposable;
  /** Absent for a matrix-free operator. */
  readonly stored?: { entries(): Csr; diagonal(): Float64Array };
  /** In place of `stored`, where the subject is `scale` times a matrix whose rows lie on several processes. */
  readonly spread?: { matrix: Spread; scale: number } | undefined;
  /** Whether it is symmetric, up to rounding. */
  symmetric(): boolean;
}

export interface SubjectOptions {
  /** Where its columns lie. Default: where its rows do. */
  domain?: Space;
  /** Whether its products count in `stats.products`. Default true. */
  counted?: boolean;
  /** Spares comparing the entries, where the answer is known. */
  isSymmetric?: boolean;
}

/** `scale`·`matrix`, whose rows lie in `space`. */
export function storedSubject(
  space: Space,
  matrix: Csr,
  scale: number,
  scope: Scope,
  { domain = space, counted = true, isSymmetric }: SubjectOptions = {},
): Subject {
  const options = { scale, scope, counted };
  const symmetric = once(
    () => isSymmetric ?? (matrix.rows === matrix.cols && (isExactlySymmetric(matrix) || !findAsymmetry(matrix))),
  );
  const operator: Transposable = withTranspose(new StoredOperator(space, matrix, options), () =>
    symmetric() ? operator : new StoredOperator(domain, transpose(matrix), options),
  );
  const entries = once(() =>
    scale === 1 ? matrix : scaleEntries(matrix, new Float64Array(matrix.rows).fill(scale), undefined),
  );
  return { operator, symmetric, stored: { entries, diagonal: once(() => diagonalOf(matrix, scale)) } };
}

/** The stored form, or an `InputError` saying that `who` needs it. */
export function storedOf({ stored, spread }: Subject, who: string): NonNullable<Subject["stored"]> {
  if (spread) {
    throw new InputError(
      `${who} needs the whole matrix, but A is distributed. Use method "auto", "cg" or "gmres", with a preconditioner such as "ic0" or "ilu0"`,
    );
  }
  if (!stored) throw new InputError(`${who} needs the matrix's entries, but A is matrix-free`);
  return stored;
}

export function needSymmetric(subject: Subject, who: string, advice: string): void {
  if (subject.symmetric()) return;
  const fault = subject.stored && findAsymmetry(subject.stored.entries());
  const where = fault
    ? `: entries (${fault.row}, ${fault.col}) and (${fault.col}, ${fault.row}) differ, counting from 0`
    : "";
  throw new InputError(`${who} needs a symmetric matrix, but A is not symmetric${where}. ${advice}`);
}
