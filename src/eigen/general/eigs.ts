import { orderedSchur, withPartner } from "../../dense/schur-order.js";
import { drive, type Steps } from "../../runtime/driver.js";
import { InputError, OutOfMemory, Stop } from "../../runtime/errors.js";
import { withScope } from "../../runtime/scope.js";
import { hasComplexVector, interleaveVectors, separate } from "../../space/complex.js";
import { zeros } from "../../space/dense-matrix.js";
import { importDirections, leaveStreamOf } from "../../space/vectors.js";
import type { Matrix } from "../../sparse/matrix-argument.js";
import { checkAnyMatrix, isComplexMatrix } from "../../sparse/real-form.js";
import { checkVectorsFor, spreadOf } from "../../sparse/spread.js";
import type { GeneralKeeper } from "../checkpoint/general.js";
import { keepersIn } from "../checkpoint/hook.js";
import { checkShapes, DEFAULT_K } from "../setup.js";
import { type ComplexRequest, complexPairs, loweredRealForm, requireVisible } from "./complex.js";
import { worstCondition } from "./condition.js";
import { accelerated } from "./filter.js";
import { checkEigsOptions, type EigsOptions } from "./options.js";
import { PartialSchur } from "./partial-schur.js";
import { type Problem, setUpProblem } from "./problem.js";
import { EXTREMES, nearest, type Ranking } from "./ranking.js";
import { collectResult, type EigsResult, exportPairs } from "./result.js";
import { Search } from "./search.js";
import { shiftInvert } from "./shift-invert.js";
import { type Transform, untransformed } from "./transform.js";

const DEFAULT_TOL = 1e-8;
/** Taking complex vectors out of the real form can enlarge their residuals. */
const COMPLEX_MARGIN = 30;
/** The dense path takes orders up to `always`, and up to `most` when much is wanted or only products could reach it. */
const DENSE_ORDER = { always: 200, most: 1000 };
/** In multiples of the norm: a `sigma` that is well outside the spectrum, and one whose distances rounding would blur. */
const FAR_SIGMA = { outside: 1e3, blurred: 1e8 };

/**
 * Eigenvalues and right eigenvectors of a square matrix that need not be symmetric. Every returned pair has had its true
 * residual computed, and `verified` says whether a skipped value was ruled out. Otherwise it throws a `ConvergenceError`.
 *
 * @example
 * const { values, vectors } = await eigs(A, { k: 4, which: "largest" });   // the rightmost
 * console.log(values.re, values.im);
 */
export async function eigs(A: Matrix, options: EigsOptions = {}): Promise<EigsResult> {
  checkEigsOptions(options);
  const matrix = checkAnyMatrix(A, "A");
  checkShapes(matrix);
  const { rows } = matrix;
  const { k = Math.min(DEFAULT_K, rows), basisSize = Infinity, blockSize = 1 } = options;
  if (k > rows) throw new InputError(`k is ${k}, but A has only ${rows} eigenvalues`);
  const { sigma, start = [] } = options;
  const { re: target, im: lift } = typeof sigma === "object" ? sigma : { re: sigma, im: 0 };
  const isComplex = isComplexMatrix(matrix) || lift !== 0;
  const each = isComplex ? 2 : 1;
  if (basisSize < Math.min(each * rows, each * k + blockSize + 1)) {
    const rule = `${isComplex ? "2k" : "k"} + blockSize + 1 = ${each * k + blockSize + 1}`;
    throw new InputError(`basisSize must be at least ${rule}, not ${basisSize}`);
  }
  if (spreadOf(matrix) && (isComplex || hasComplexVector(start)))
    throw new InputError("With a distributed matrix, sigma and start must be real");
  const given = spreadOf(matrix)
    ? checkVectorsFor(matrix, "rows", start, "start")
    : interleaveVectors(start, rows, "start");
  const guesses =
    isComplex || spreadOf(matrix)
      ? given
      : given.flatMap((x) => Object.values(separate(x as Float64Array)).filter((part) => part.some(Boolean)));

  return drive(options, function* (run) {
    const problem = setUpProblem(run, isComplex ? loweredRealForm(matrix, lift) : matrix);
    const complex = isComplex ? { k, tol: options.tol ?? DEFAULT_TOL, lift: lift * problem.scale } : undefined;
    if (lift !== 0) requireVisible(problem, lift * problem.scale);
    const job = new Job(problem, each * k, { ...options, sigma: target }, complex);
    try {
      return job.result(yield* job.run(guesses));
    } catch (error) {
      if (!(error instanceof Stop)) throw error;
      const partial = job.partial();
      throw error.withPartial(partial, `${partial.convergedBy.filter(Boolean).length} eigenpairs had converged`);
    }
  });
}

type RealOptions = EigsOptions & { sigma?: number };

/** One call of `eigs`, on a real matrix or the real form of a complex one. */
class Job {
  private readonly problem: Problem;
  private readonly k: number;
  private readonly options: RealOptions;
  private readonly complex: ComplexRequest | undefined;
  /** `sigma` in the problem's units. */
  private readonly target: number | undefined;
  private readonly ranking: Ranking;
  private readonly found: PartialSchur;
  private readonly keeper: GeneralKeeper | undefined;
  private search: Search | undefined;
  private method = "arnoldi";

  constructor(problem: Problem, k: number, options: RealOptions, complex: ComplexRequest | undefined) {
    const { sigma, which = "magnitude", tol = DEFAULT_TOL } = options;
    [this.problem, this.k, this.options, this.complex] = [problem, k, options, complex];
    const target = sigma === undefined ? undefined : sigma * problem.scale;
    if (target !== undefined && Math.abs(target) <= FAR_SIGMA.blurred * problem.norm) {
      [this.target, this.ranking] = [target, nearest(target)];
    } else {
      this.ranking = EXTREMES[target === undefined ? which : target > 0 ? "largest" : "smallest"];
    }
    this.found = new PartialSchur(problem, this.ranking, complex ? tol / COMPLEX_MARGIN : tol);
    this.keeper = keepersIn(options)?.general(problem, this.found);
  }

  run(guesses: ArrayLike<number>[]): Steps<EigsResult["verified"]> {
    return this.keeper?.watch(this.solve(guesses)) ?? this.solve(guesses);
  }

  private *solve(guesses: ArrayLike<number>[]): Steps<EigsResult["verified"]> {
    const { problem, found, k, ranking } = this;
    const { basisSize, blockSize, verify = true } = this.options;
    yield;
    if (this.isDenseCheaper()) {
      yield* problem.run.during("dense", this.runDense());
      if (!this.hasConverged()) throw new Stop("stagnation", "The dense solve missed the tolerance");
      return verify && "dense";
    }
    const start = guesses.length > 0 ? importDirections(problem.space, guesses) : undefined;
    if (start) leaveStreamOf(problem.space, start);
    const transform = yield* this.chooseTransform();
    const setup = { problem, transform, found, k, ranking, start, basisSize, blockSize, verify: !!verify };
    this.search = new Search(this.keeper?.restore(setup) ?? setup);
    let isVerified = yield* this.search.run();
    if (!this.hasConverged()) {
      problem.run.decisions.push("Some complex pairs missed the tolerance, so the search went on to rounding level");
      found.tol = 0;
      found.truncate(0);
      isVerified = yield* this.search.run();
      if (!this.hasConverged()) throw new Stop("stagnation", "The true residuals stopped falling above the tolerance");
    }
    return isVerified && verify && "probe";
  }

  result(verified: EigsResult["verified"]): EigsResult {
    const { problem, found, method, ranking, complex } = this;
    const transform = this.search?.setup.transform.name ?? "none";
    const pairs = complex
      ? complexPairs(problem, found, ranking, complex)
      : exportPairs(problem, found, found.best(this.k));
    return collectResult(problem, pairs, { condition: found.condition, verified, method, transform });
  }

  partial(): EigsResult {
    const { found } = this;
    if (found.count !== found.pairs.length || found.pairs[0]?.coordinates.rows !== found.count) found.measure(false);
    return this.result(false);
  }

  private hasConverged(): boolean {
    const { problem, found, ranking, complex } = this;
    const pairs = complex ? complexPairs(problem, found, ranking, complex) : found.best(this.k);
    return pairs.length >= (complex?.k ?? this.k) && pairs.every((pair) => pair.convergedBy);
  }

  private get mayInvert(): boolean {
    const { transform = "auto", factorize = true, harmonic } = this.options;
    return this.problem.entries !== undefined && transform === "auto" && factorize && !harmonic;
  }

  /** Options that steer an iteration ask for one. */
  private isDenseCheaper(): boolean {
    const { method = "auto", transform = "auto", verify, basisSize, blockSize, harmonic } = this.options;
    const steers = (basisSize ?? blockSize ?? harmonic) !== undefined || transform !== "auto" || verify === "probe";
    const n = this.problem.space.dimension;
    const isHard = 4 * this.k >= n || (this.target !== undefined && !this.mayInvert);
    return (
      method === "auto" &&
      !steers &&
      !this.problem.space.distribution &&
      n <= (isHard ? DENSE_ORDER.most : DENSE_ORDER.always)
    );
  }

  private *runDense(): Steps<void> {
    const { problem, found, k } = this;
    const { run, space, operator } = problem;
    const n = space.rows;
    this.method = "dense";
    run.decisions.push("A dense solve: the matrix is small, or much of its spectrum is wanted");
    const A = zeros(n, n);
    withScope((scope) => {
      const [unit, image] = [space.block(n, scope), space.block(n, scope)];
      for (let j = 0; j < n; j++) unit.entries(j).fill(0)[j] = 1;
      operator.apply(unit, image);
      for (let j = 0; j < n; j++) A.data.set(image.entries(j), j * n);
    });
    yield;
    const form = orderedSchur(A, this.ranking.distance, k);
    const { Q, im } = form;
    found.noteCondition(worstCondition(form, k, (modulus) => found.negligible(modulus)));
    const X = found.append(withPartner(im, k));
    for (let j = 0; j < X.cols; j++) X.entries(j).set(Q.data.subarray(j * n, (j + 1) * n));
    found.measure();
  }

  private *chooseTransform(): Steps<Transform> {
    const { problem, ranking, target, options } = this;
    const { run, entries, norm } = problem;
    if (target === undefined) return (options.transform === "none" ? untransformed : accelerated)(problem, ranking);
    if (Math.abs(target) > FAR_SIGMA.outside * norm) return untransformed(problem, ranking);
    if (entries && this.mayInvert) {
      try {
        return yield* shiftInvert(problem, entries, target);
      } catch (error) {
        if (!(error instanceof OutOfMemory)) throw error;
        run.decisions.push("Products alone: a factor would not fit in the arena");
      }
    }
    if (options.harmonic === false) return untransformed(problem, ranking);
    run.decisions.push("Harmonic Ritz values, as sigma is reached by products alone");
    // Harmonic values are blind to an eigenvalue on their target, and sigma is often chosen to be one.
    return untransformed(problem, ranking, target + 1.37e-6 * norm);
  }
}
