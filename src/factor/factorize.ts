/// <reference lib="esnext.disposable" preserve="true" />
import { drive, RUN_CHECKS, type RunOptions, type Steps } from "../runtime/driver.js";
import { InputError, Stop } from "../runtime/errors.js";
import { type Checks, checkOptions, fraction } from "../runtime/options.js";
import { Run } from "../runtime/run.js";
import { Scope } from "../runtime/scope.js";
import type { DenseMatrix } from "../space/dense-matrix.js";
import { Space } from "../space/space.js";
import { checkVectors, type Vectors } from "../space/vectors.js";
import type { Csr } from "../sparse/csr.js";
import { checkMatrix } from "../sparse/matrix-argument.js";
import { SparseMatrix } from "../sparse/sparse-matrix.js";
import { requireSymmetric } from "../sparse/symmetry.js";
import { CheckedSolver } from "./checked-solver.js";
import type { Inertia } from "./inertia.js";
import { type Analysis, analyze, factorSymmetric } from "./symmetric.js";

export type FactorizeOptions = Pick<RunOptions, "threads" | "timeLimit" | "signal">;

export interface FactorSolveOptions {
  /** The largest ‖b − Ax‖/‖b‖ to accept. Default 1e-8. */
  tol?: number;
}

/** A factored symmetric matrix. It holds arena memory until it is disposed of or collected. */
export interface Factor extends Disposable {
  readonly inertia: Readonly<Inertia>;
  /** ln |det A|, or −Infinity for a singular matrix. The determinant is negative if `inertia.negative` is odd. */
  readonly logDeterminant: number;
  /** The x with A·x = b, in the form of b: one vector, a list of them, or the columns of a dense matrix. */
  solve(b: DenseMatrix, options?: FactorSolveOptions): DenseMatrix;
  solve(b: ArrayLike<number>, options?: FactorSolveOptions): Float64Array;
  solve(b: readonly ArrayLike<number>[], options?: FactorSolveOptions): Float64Array[];
  /** Frees the factor's memory now. `inertia` and `logDeterminant` stay readable. */
  dispose(): void;
}

const { threads, timeLimit, signal } = RUN_CHECKS;
const CHECKS: Checks<FactorizeOptions> = { threads, timeLimit, signal };
const SOLVE_CHECKS: Checks<FactorSolveOptions> = { tol: fraction };
/** A random right-hand side has a part of about 1/√n along a null vector, which no solve can remove. */
const DOUBTFUL_RESIDUAL = 1e-8;
/** An eigenvalue of the equilibrated matrix below this is rounding. */
const ROUNDING = 16 * Number.EPSILON;

/**
 * Factors a sparse symmetric matrix, definite or not, as L·D·Lᵀ.
 *
 * @example
 * const factor = await factorize(A);
 * const x = factor.solve(b);
 * factor.dispose();
 */
export async function factorize(A: SparseMatrix | DenseMatrix, options: FactorizeOptions = {}): Promise<Factor> {
  checkOptions("factorize", options, CHECKS);
  const matrix = symmetricEntries(A);
  const scope = new Scope();
  try {
    return await drive(options, function* (run) {
      const analysis = yield* analyze(run, matrix);
      const factor = yield* factorSymmetric(run, scope, analysis, matrix);
      const space = new Space(new Run(run.threads, 0), matrix.rows);
      const solver = new CheckedSolver(scope, matrix, factor.inverse(space));
      const doubtful = factor.inertia.zero > 0 || !(solver.residualOfRandomSolve() <= DOUBTFUL_RESIDUAL);
      const inertia = doubtful ? yield* bracketZeros(run, analysis, matrix, factor.inertia) : factor.inertia;
      const logDeterminant = inertia.zero > 0 ? -Infinity : factor.logDeterminant;
      return new StoredFactor(scope, solver, matrix.rows, inertia, logDeterminant) as unknown as Factor;
    });
  } catch (error) {
    scope.release();
    throw error instanceof Stop ? error.withPartial(undefined, "the factorization is unfinished") : error;
  }
}

/**
 * Rounding can leave a pivot far from zero where an eigenvalue is zero, as for the rotations of a free structure.
 * Counting again at a shift on either side finds the eigenvalues whose signs mean nothing.
 */
function* bracketZeros(run: Run, analysis: Analysis, matrix: Csr, { negative, positive }: Inertia): Steps<Inertia> {
  const count = (shift: number) => factorSymmetric(run, run.scope, analysis, matrix, { inertiaOnly: true, shift });
  if (negative > 0) negative = Math.min(negative, (yield* count(ROUNDING)).inertia.negative);
  if (positive > 0) positive = Math.min(positive, (yield* count(-ROUNDING)).inertia.positive);
  return { negative, zero: matrix.rows - negative - positive, positive };
}

function symmetricEntries(A: unknown): Csr {
  const matrix = checkMatrix(A, "A");
  if (!(matrix instanceof SparseMatrix)) {
    throw new InputError("factorize needs the entries of A. For a matrix-free operator, use solve");
  }
  if (matrix.rows !== matrix.cols) {
    throw new InputError(`factorize needs a square matrix, but A is ${matrix.rows}×${matrix.cols}. Use solve`);
  }
  return requireSymmetric(matrix.csr, "A", "factorize takes symmetric matrices only; solve takes any");
}

const collected = new FinalizationRegistry<Scope>((scope) => scope.release());

class StoredFactor {
  readonly inertia: Readonly<Inertia>;
  readonly logDeterminant: number;
  readonly #rows: number;
  readonly #scope: Scope;
  #solver: CheckedSolver | undefined;

  constructor(scope: Scope, solver: CheckedSolver, rows: number, inertia: Inertia, logDeterminant: number) {
    this.inertia = Object.freeze(inertia);
    this.logDeterminant = logDeterminant;
    this.#rows = rows;
    this.#scope = scope;
    this.#solver = solver;
    collected.register(this, scope, this);
  }

  solve(b: Vectors, options: FactorSolveOptions = {}): Float64Array | Float64Array[] | DenseMatrix {
    checkOptions("solve", options, SOLVE_CHECKS);
    const { tol = 1e-8 } = options;
    const rows = this.#rows;
    if (!this.#solver) throw new InputError("This factor has been disposed of");
    if (this.inertia.zero > 0) {
      throw new InputError(
        `A is singular to working precision: ${this.inertia.zero} of its ${rows} eigenvalues count as zero. ` +
          "Add constraints or a shift, or use solve for a consistent system",
      );
    }
    const { solutions, residual } = this.#solver.solve(checkVectors(b, rows, "b"), tol);
    const x = shapedLike(b, rows, solutions);
    if (residual <= tol) return x;
    const stop = new Stop("stagnation", `Refinement stopped at a residual of ${residual.toPrecision(2)}, above ${tol}`);
    const cause = Number.isFinite(residual)
      ? "A is too ill-conditioned for this tolerance"
      : "x is beyond the range of doubles";
    throw stop.withPartial({ x, residual }, cause);
  }

  dispose(): void {
    collected.unregister(this);
    this.#scope.release();
    this.#solver = undefined;
  }

  // Not every browser has the symbol yet, and compilers of `using` fall back to this one.
  [Symbol.dispose ?? Symbol.for("Symbol.dispose")](): void {
    this.dispose();
  }
}

function shapedLike(b: Vectors, rows: number, solutions: Float64Array[]): Float64Array | Float64Array[] | DenseMatrix {
  if (Array.isArray(b)) return typeof b[0] === "number" ? solutions[0] : solutions;
  if (ArrayBuffer.isView(b)) return solutions[0];
  const data = new Float64Array(rows * solutions.length);
  for (const [j, x] of solutions.entries()) data.set(x, j * rows);
  return { rows, cols: solutions.length, data };
}
