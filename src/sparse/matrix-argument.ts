// What every front door does with a matrix argument: check it, scale it to about one, and make it an operator.

import { InputError } from "../runtime/errors.js";
import { describe } from "../runtime/options.js";
import { withScope } from "../runtime/scope.js";
import { CallbackOperator, type LinearOperator } from "../space/callback-operator.js";
import type { DenseMatrix } from "../space/dense-matrix.js";
import type { Operator } from "../space/operator.js";
import { largestMagnitude, unitScale } from "../space/scaling.js";
import type { Space } from "../space/space.js";
import type { Csr } from "./csr.js";
import { SparseMatrix } from "./sparse-matrix.js";
import { checkPlacement, type Spread, spreadOf, storedSpreadOf } from "./spread.js";
import { StoredOperator } from "./stored-operator.js";
import { checkShape } from "./validate.js";

/** A sparse matrix, a dense one, or one known only by its action. */
export type Matrix = SparseMatrix | DenseMatrix | LinearOperator;

/** @internal */
export interface LoadedMatrix {
  /** `scale` times the caller's matrix. */
  operator: Operator;
  /** A power of two. */
  scale: number;
  /** The caller's entries, not scaled. Absent for a matrix-free operator. */
  entries?: Csr;
  /** The same for a matrix whose rows lie on several processes. */
  spread?: Spread;
}

/** @internal Tells the kinds of argument apart, and stores a dense one as sparse. */
export function checkMatrix(matrix: unknown, name: string): SparseMatrix | LinearOperator {
  if (matrix instanceof SparseMatrix) {
    if ("imag" in matrix.csr && matrix.csr.imag)
      throw new InputError(`${name} is complex, but this solver takes real matrices`);
    return matrix;
  }
  if (typeof matrix === "object" && matrix !== null && !Array.isArray(matrix)) {
    const operator = matrix as LinearOperator;
    if ("data" in matrix && !operator.apply) return SparseMatrix.fromDense(matrix as DenseMatrix);
    if (typeof operator.apply === "function") {
      if (!spreadOf(operator)) checkShape(operator.rows, operator.cols);
      return operator;
    }
  }
  const hint = matrix instanceof Promise ? "a promise: it needs an await" : describe(matrix);
  throw new InputError(`${name} must be a SparseMatrix, { rows, cols, data } or { rows, cols, apply }, not ${hint}`);
}

/** @internal `space` has the matrix's rows and `domain` its columns. */
export function loadMatrix(
  space: Space,
  matrix: SparseMatrix | LinearOperator,
  name: string,
  counted: boolean,
  domain: Space = space,
): LoadedMatrix {
  checkPlacement(matrix, space, domain);
  const spread = storedSpreadOf(matrix);
  if (spread) {
    const scale = unitScale(space.largest(spread.own.values));
    return { operator: spread.operator(space, domain, { scale, scope: space.run.scope, counted }), scale, spread };
  }
  if (matrix instanceof SparseMatrix) {
    const scale = unitScale(largestMagnitude(matrix.csr.values));
    return { operator: new StoredOperator(space, matrix.csr, { scale, counted }), scale, entries: matrix.csr };
  }
  const operator = new CallbackOperator(space, matrix, name, counted);
  withScope((scope) => {
    const [x, y] = [domain.block(1, scope), space.block(1, scope)];
    domain.randomize(x);
    operator.apply(x, y);
    operator.scale = unitScale(space.largest(y.entries(0)));
  });
  return { operator, scale: operator.scale };
}
