import { drive, type Steps } from "../runtime/driver.js";
import { InputError, Stop } from "../runtime/errors.js";
import { onHugePages } from "../runtime/huge-pages.js";
import { startThreads } from "../runtime/pool.js";
import type { Run, Stats } from "../runtime/run.js";
import { withScope } from "../runtime/scope.js";
import type { LinearOperator } from "../space/callback-operator.js";
import { type ComplexInput, type ComplexVector, hasComplexVector, isSingleVector, separate } from "../space/complex.js";
import type { DenseMatrix } from "../space/dense-matrix.js";
import { largestMagnitude, unitScale } from "../space/scaling.js";
import type { Matrix } from "../sparse/matrix-argument.js";
import { checkAnyMatrix, isComplexMatrix } from "../sparse/real-form.js";
import type { ComplexMatrix, SparseMatrix } from "../sparse/sparse-matrix.js";
import { checkVectorsFor, spaceOf, spreadOf } from "../sparse/spread.js";
import { campaign, checkMethod, type Report } from "./campaign.js";
import { type RealFormOptions, toRealSystem } from "./complex.js";
import type { Projections } from "./formulation.js";
import { Iterate } from "./iterate.js";
import { checkSolveOptions, DEFAULT_TOLERANCE, isChosen, type SolveOptions } from "./options.js";
import { importScaled, loadCoefficients, shiftedCoefficients } from "./problem.js";
import { Deflation, nullProjection } from "./projections.js";
import { shareBasis } from "./shifts.js";

export interface SolveResult<X = Float64Array> {
  /** One vector for one right-hand side; a list for a list, for a dense matrix's columns, or for `shifts`. */
  x: X;
  /** The true ‖b − A·x‖/‖b‖, and the largest of them when there are several. */
  residual: number;
  residuals: Float64Array;
  /** The largest backward error, when that was the `criterion`. */
  backwardError?: number;
  /** Inner steps, across restarts, right-hand sides and the methods that `"auto"` tried. */
  iterations: number;
  /** The method's estimate of the relative residual after each iteration. */
  history: Float64Array;
  /** After conjugate gradients: a lower bound on the condition number of the preconditioned matrix, and usually close. */
  condition?: number;
  /** What finished the solve. */
  method: string;
  preconditioner: string;
  /** What was tried or adjusted on the way, in order. */
  decisions: string[];
  stats: Stats;
}

type ComplexSystem = [A: ComplexMatrix, b: ArrayLike<number>] | [A: Matrix, b: ComplexInput];
type ComplexSystems =
  [A: ComplexMatrix, b: readonly ArrayLike<number>[] | DenseMatrix] | [A: Matrix, b: readonly ComplexInput[]];

/** Below this, all is over before a worker has started. */
const ROWS_WORTH_THREADS = 50_000;
/** Beyond this, in a matrix scaled to about one, squares overflow. */
const LARGEST_SHIFT = 1e100;

/**
 * Solves A·x = b, or for a rectangular A makes ‖b − A·x‖ least. What returns has had its true residual checked; otherwise
 * the call throws a `ConvergenceError` whose `partial` is the best result so far.
 *
 * @example
 * const { x, residual, iterations } = await solve(A, b, { tol: 1e-10 });
 */
export function solve(
  ...system: [...ComplexSystem, options: SolveOptions & { shifts: ArrayLike<number> }]
): Promise<SolveResult<ComplexVector[]>>;
export function solve(...system: [...ComplexSystem, options?: SolveOptions]): Promise<SolveResult<ComplexVector>>;
export function solve(...system: [...ComplexSystems, options?: SolveOptions]): Promise<SolveResult<ComplexVector[]>>;
export function solve(
  A: Matrix,
  b: ArrayLike<number>,
  options: SolveOptions & { shifts: ArrayLike<number> },
): Promise<SolveResult<Float64Array[]>>;
export function solve(A: Matrix, b: ArrayLike<number>, options?: SolveOptions): Promise<SolveResult>;
export function solve(
  A: Matrix,
  b: readonly ArrayLike<number>[] | DenseMatrix,
  options?: SolveOptions,
): Promise<SolveResult<Float64Array[]>>;
export async function solve(A: Matrix, b: unknown, given: SolveOptions = {}): Promise<SolveResult<unknown>> {
  checkSolveOptions(given);
  const matrix = checkAnyMatrix(A, "A");
  if (matrix.rows === 0 || matrix.cols === 0) throw new InputError(`A is empty: it is ${matrix.rows}×${matrix.cols}`);
  const misfit =
    matrix.rows !== matrix.cols && (["shifts", "deflate", "equilibrate"] as const).find((name) => given[name]);
  if (misfit || (matrix.rows !== matrix.cols && (given.side ?? "right") !== "right")) {
    throw new InputError(
      `${misfit || `side: "${given.side}"`} needs a square matrix, not ${matrix.rows}×${matrix.cols}`,
    );
  }
  const isComplex = isComplexMatrix(matrix) || hasComplexVector(b);
  if (isComplex && spreadOf(matrix)) throw new InputError("With a distributed matrix, b must be real");
  const system = isComplex
    ? toRealSystem(matrix, b, given)
    : { A: matrix, sides: checkVectorsFor(matrix, "rows", b, "b"), options: given };
  const { sides, options } = system;
  if (sides.length === 0)
    throw new InputError(`b must have ${matrix.rows} entries to match the matrix, but it is empty`);
  if (options.shifts && sides.length > 1) throw new InputError(`shifts takes one right-hand side, not ${sides.length}`);
  const isList = options.shifts !== undefined || !isSingleVector(b);

  return drive(options, function* (run) {
    const call = new Call(run, system.A, sides, options);
    const result = (): SolveResult<unknown> => {
      const all = call.result();
      const x = isComplex ? all.x.map(separate) : all.x;
      return { ...all, x: isList ? x : x[0] };
    };
    try {
      yield* call.steps();
    } catch (error) {
      if (!(error instanceof Stop)) throw error;
      // A limit may fall on the very step that converges.
      if (error.reason !== "aborted" && call.converged()) return result();
      const partial = result();
      throw error.withPartial(
        partial,
        `${partial.method} reached a relative residual of ${partial.residual.toExponential(1)} in ${partial.iterations} iterations`,
      );
    }
    return result();
  });
}

/** One call's systems: several columns on one matrix, or one column on each shifted matrix. */
class Call {
  private readonly run: Run;
  private readonly options: SolveOptions;
  private readonly matrix: ReturnType<typeof loadCoefficients>;
  private readonly iterates: Iterate[];
  private readonly projections: Projections = {};
  private readonly report: Report;
  /** Each right-hand side was multiplied by its own power of two. */
  private readonly scales: number[];

  constructor(run: Run, A: SparseMatrix | LinearOperator, sides: ArrayLike<number>[], options: RealFormOptions) {
    const { tol = DEFAULT_TOLERANCE, criterion = "residual", method = "auto", shifts } = options;
    if (A.rows >= ROWS_WORTH_THREADS && run.threads > 1) startThreads(run.threads);
    const space = spaceOf(run, A, "rows");
    const domain = A.rows === A.cols ? space : spaceOf(run, A, "cols");
    const matrix = loadCoefficients(space, domain, A, "A", {
      counted: true,
      mayNegate: method === "auto" && !isChosen(options),
    });
    if (method !== "auto" && !options.isComplexSymmetric) checkMethod(method, matrix);
    const vast = Array.from(shifts ?? []).find((shift) => !(Math.abs(shift * matrix.scale) < LARGEST_SHIFT));
    if (vast !== undefined) throw new InputError(`The shift ${vast} is too large beside the entries of A`);

    [this.run, this.options, this.matrix] = [run, options, matrix];
    this.scales = sides.map((side) => unitScale(space.largest(side)));
    const B = importScaled(space, sides, this.scales);
    const matrices = shifts ? Array.from(shifts, (shift) => shiftedCoefficients(matrix, shift)) : [matrix];
    this.iterates = matrices.map((each) => new Iterate(each, B, tol, criterion));
    this.report = {
      history: [],
      scalars: [],
      wanted: matrices.length * B.cols,
      converged: 0,
      method,
      preconditioner: "none",
    };

    const listed = (name: "nullSpace" | "deflate"): ArrayLike<number>[] =>
      options[name] === undefined ? [] : checkVectorsFor(A, "cols", options[name], name);
    const [nullSpace, deflate] = [listed("nullSpace"), listed("deflate")];
    if (nullSpace.length > 0) this.projections.offNull = nullProjection(matrix, nullSpace);
    if (deflate.length > 0) this.projections.deflation = new Deflation(matrix, deflate);
    if (options.start !== undefined) this.startFrom(checkVectorsFor(A, "cols", options.start, "start"));
  }

  *steps(): Steps<void> {
    const { matrix, iterates, options, report } = this;
    yield;
    const shifts = Array.from(options.shifts ?? [], (shift) => shift * matrix.scale);
    if (shifts.length > 0) yield* shareBasis(matrix, iterates, shifts, options, report);
    for (const [j, iterate] of iterates.entries()) {
      report.converged = j;
      if (!(shifts.length > 0 && iterate.converged(0))) yield* campaign(iterate, options, this.projections, report);
    }
  }

  converged(): boolean {
    return this.iterates.every((iterate) => iterate.qualities.every((_, column) => iterate.converged(column)));
  }

  result(): SolveResult<Float64Array[]> {
    const { run, iterates, report } = this;
    const qualities = iterates.flatMap((iterate) => iterate.qualities);
    const residuals = Float64Array.from(qualities, ({ residual }) => residual);
    const { method, preconditioner, scalars } = report;
    const extremes = scalars.filter(({ steps }) => steps > 0).map((each) => each.extremes());
    return {
      x: iterates.flatMap((iterate) => this.scales.map((_, column) => this.exportColumn(iterate, column))),
      residual: largestMagnitude(residuals),
      residuals,
      ...(iterates[0].criterion !== "residual" && {
        backwardError: largestMagnitude(qualities.map(({ error }) => error)),
      }),
      iterations: run.iterations,
      history: Float64Array.from(report.history),
      ...(extremes.length > 0 && { condition: largestMagnitude(extremes.map(([low, high]) => high / low)) }),
      method,
      preconditioner,
      decisions: [...run.decisions],
      stats: run.stats(),
    };
  }

  private startFrom(starts: ArrayLike<number>[]): void {
    const { scales, matrix } = this;
    if (starts.length !== scales.length)
      throw new InputError(
        `start must have one vector for each of the ${scales.length} right-hand sides, not ${starts.length}`,
      );
    const halves = scales.map((scale) => Math.sqrt(scale) / Math.sqrt(Math.abs(matrix.scale)));
    const X = importScaled(
      matrix.domain,
      starts,
      halves,
      halves.map((half) => Math.sign(matrix.scale) * half),
    );
    this.projections.offNull?.apply(X, X);
    this.iterates[0].offer(0, X);
  }

  /** The two scales may be too far apart for their quotient to be a double, so its root is applied twice. */
  private exportColumn({ X, matrix }: Iterate, column: number): Float64Array {
    const half = Math.sqrt(Math.abs(matrix.scale)) / Math.sqrt(this.scales[column]);
    const [signed, before] = [Math.sign(matrix.scale) * half, matrix.domain.largest(X.entries(column))];
    if (!Number.isFinite(2 * before * half * half) || (before > 0 && before * half * half < 1e-300)) {
      throw new InputError("The solution is outside the range of doubles: A and b differ too much in scale");
    }
    return withScope((scope) => {
      const scaled = matrix.domain.block(1, scope);
      matrix.domain.combine(scaled, [half, X.column(column)]);
      // A second term turns a negated zero into a plain one.
      matrix.domain.combine(scaled, [2 * signed, scaled], [-signed, scaled]);
      const x = onHugePages(new Float64Array(scaled.rows));
      x.set(scaled.entries(0));
      return x;
    });
  }
}
