import { drive, RUN_CHECKS, type RunOptions } from "../runtime/driver.js";
import { InputError, Stop } from "../runtime/errors.js";
import { checkOptions } from "../runtime/options.js";
import { Scope, withScope } from "../runtime/scope.js";
import type { LinearOperator } from "../space/callback-operator.js";
import type { DenseMatrix } from "../space/dense-matrix.js";
import type { Operator } from "../space/operator.js";
import { largestMagnitude, unitScale } from "../space/scaling.js";
import { Space } from "../space/space.js";
import { checkVectors } from "../space/vectors.js";
import { checkMatrix } from "../sparse/matrix-argument.js";
import { SparseMatrix } from "../sparse/sparse-matrix.js";
import type { Preconditioner } from "./preconditioner.js";
import { storedSubject } from "./subject.js";
import { buildPreconditioner, checkChoice, type PreconditionerChoice } from "./table.js";

/** An approximate inverse that many solves can share. It holds arena memory until it is disposed of or collected. */
export interface BuiltPreconditioner extends LinearOperator, Disposable {
  readonly name: string;
  applyTranspose(x: Float64Array, y: Float64Array): void;
  dispose(): void;
}

export type PreconditionerOptions = Pick<RunOptions, "seed" | "threads" | "timeLimit" | "signal">;

/** @internal The inverse of about `scale` times the caller's matrix. */
export interface Prebuilt {
  name: string;
  M: Preconditioner;
  scale: number;
  /** A solve borrows this, as the caller may dispose of the preconditioner meanwhile. */
  scope: Scope;
}

const insides = new WeakMap<object, () => Prebuilt>();
const collected = new FinalizationRegistry<Scope>((scope) => scope.release());

/**
 * Builds a preconditioner once, to be given to any number of solves with this matrix or one like it.
 *
 * @example
 * const M = await preconditioner(A, "amg");
 * for (const b of loads) console.log((await solve(A, b, { preconditioner: M })).x);
 * M.dispose();
 */
export async function preconditioner(
  A: SparseMatrix | DenseMatrix,
  choice: PreconditionerChoice,
  options: PreconditionerOptions = {},
): Promise<BuiltPreconditioner> {
  const { seed, threads, timeLimit, signal } = RUN_CHECKS;
  checkOptions("preconditioner", options, { seed, threads, timeLimit, signal });
  const { name } = checkChoice(choice);
  const matrix = checkMatrix(A, "A");
  if (!(matrix instanceof SparseMatrix))
    throw new InputError("preconditioner needs the matrix's entries, but A is matrix-free");
  if (matrix.rows !== matrix.cols || matrix.rows === 0)
    throw new InputError(`A must be square and not empty, not ${matrix.rows}×${matrix.cols}`);
  const [scope, scale] = [new Scope(), unitScale(largestMagnitude(matrix.csr.values))];
  try {
    const M = await drive(options, (run) => {
      const space = new Space(run, matrix.rows);
      return buildPreconditioner({ space, scope, subject: storedSubject(space, matrix.csr, scale, scope) }, choice);
    });
    return expose({ name, M, scale, scope });
  } catch (error) {
    scope.release();
    throw error instanceof Stop ? error.withPartial(undefined, "no preconditioner was built") : error;
  }
}

/** @internal The operator inside, if `candidate` came from `preconditioner`. Calling it throws once that is disposed of. */
export function insideOf(candidate: unknown): (() => Prebuilt) | undefined {
  return insides.get(candidate as object);
}

function expose(prebuilt: Prebuilt): BuiltPreconditioner {
  const { scope } = prebuilt;
  const { rows } = prebuilt.M.space;
  let disposed = false;
  const inside = (): Prebuilt => {
    if (disposed) throw new InputError("This preconditioner has been disposed of");
    return prebuilt;
  };
  const dispose = (): void => {
    disposed = true;
    scope.release();
  };
  const built = {
    name: prebuilt.name,
    rows,
    cols: rows,
    apply: (x: Float64Array, y: Float64Array) => applyToArray(inside().M, prebuilt.scale, x, y),
    applyTranspose: (x: Float64Array, y: Float64Array) => applyToArray(inside().M.transposed(), prebuilt.scale, x, y),
    dispose,
    [Symbol.dispose ?? Symbol.for("Symbol.dispose")]: dispose,
  } as unknown as BuiltPreconditioner;
  insides.set(built, inside);
  // Every way to reach the memory goes through `inside`, even a method taken off the object.
  collected.register(inside, scope);
  return built;
}

function applyToArray(M: Operator, scale: number, x: Float64Array, y: Float64Array): void {
  const { space } = M;
  checkVectors(x, space.rows, "x");
  if (y?.length !== space.rows) throw new InputError(`y must have ${space.rows} entries to match the matrix`);
  withScope((scope) => {
    const [X, Y] = [space.block(1, scope), space.block(1, scope)];
    X.entries(0).set(x);
    M.apply(X, Y);
    space.combine(Y, [scale, Y]);
    y.set(Y.entries(0));
  });
}
