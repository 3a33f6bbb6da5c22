import { range } from "../dense/small.js";
import { drive, type Steps } from "../runtime/driver.js";
import { Stop } from "../runtime/errors.js";
import type { Run } from "../runtime/run.js";
import type { Block } from "../space/block.js";
import { checkVectors, importDirections } from "../space/vectors.js";
import type { Matrix } from "../sparse/matrix-argument.js";
import { CompletenessCheck, type Verification } from "./check.js";
import { importDeflation } from "./deflate.js";
import { isDenseCheaper, solveDense } from "./dense-path.js";
import { Found } from "./found.js";
import { coverByProducts, pairsInside, Slicer } from "./interval.js";
import { METHODS, type MethodName } from "./methods/table.js";
import { checkEigshOptions, type EigshOptions } from "./options.js";
import { fitsInArena } from "./plan/costs.js";
import { Planner } from "./plan/planner.js";
import { type Problem, toInternal } from "./problem.js";
import { collectResult, type EigshResult } from "./result.js";
import { type Search, search } from "./search.js";
import { chooseK, setUpProblem } from "./setup.js";
import { hasStandardForm } from "./transforms/standard.js";
import { EXTREMES, type Interval, nearest, type Wanted } from "./wanted.js";

const DEFAULT_TOL = 1e-8;

/**
 * Eigenvalues and eigenvectors of a real symmetric matrix, or of a pencil A·x = λ·M·x. Every returned pair has had its
 * true residual computed, and the set is checked for skipped values. Otherwise it throws a `ConvergenceError`.
 *
 * @example
 * const { values, vectors } = await eigsh(A, { k: 10 });           // the ten lowest
 * const modes = await eigsh(K, { M, interval: [0, 1e4] });         // all in a range
 */
export async function eigsh(A: Matrix, options: EigshOptions = {}): Promise<EigshResult> {
  checkEigshOptions(options);
  return drive(options, (run) => solve(run, A, options));
}

function* solve(run: Run, A: Matrix, options: EigshOptions): Steps<EigshResult> {
  let job: Job | undefined;
  try {
    job = new Job(yield* setUpProblem(run, A, options), options);
    return job.result(yield* job.run());
  } catch (error) {
    if (!(error instanceof Stop)) throw error;
    const partial = job ? job.partial() : collectResult(run);
    throw error.withPartial(partial, `${partial.convergedBy.filter(Boolean).length} eigenpairs had converged`);
  }
}

/** One call of `eigsh`. */
class Job {
  private readonly problem: Problem;
  private readonly options: EigshOptions;
  private readonly found: Found;
  private readonly planner: Planner;
  private readonly check: CompletenessCheck;
  private readonly wanted: Wanted;
  private readonly interval: Interval | undefined;
  private start: Block | undefined;
  private k = 0;
  private method: MethodName | "dense";
  private latest: Search | undefined;

  constructor(problem: Problem, options: EigshOptions) {
    const { space } = problem;
    const { sigma, interval, method = "auto" } = options;
    this.problem = problem;
    this.options = options;
    this.planner = new Planner(problem, options);
    this.check = new CompletenessCheck(options.verify ?? true, this.planner.pencil);
    this.wanted = sigma === undefined ? EXTREMES[options.which ?? "smallest"] : nearest(toInternal(problem, sigma));
    this.interval = interval && [toInternal(problem, interval[0]), toInternal(problem, interval[1])];
    this.method = method === "auto" ? "lanczos" : method;
    const deflation = importDeflation(problem, checkVectors(options.deflate ?? [], space.rows, "deflate"));
    this.found = new Found(problem, options.tol ?? DEFAULT_TOL, deflation);
    const start = checkVectors(options.start ?? [], space.rows, "start");
    this.start = start.length > 0 ? importDirections(space, start) : undefined;
  }

  /** Returns how completeness was checked. */
  *run(): Steps<Verification> {
    const { problem, found, planner, wanted, interval } = this;
    const { run } = problem;
    if (!interval) this.k = yield* chooseK(problem, found, planner.pencil, this.options);
    const needsBand = !planner.mayInvert && (interval !== undefined || wanted.kind === "nearest");
    if (this.mayGoDense() && isDenseCheaper(problem.space.dimension, this.k, needsBand))
      return yield* run.during("dense", this.runDense());
    if (interval) return yield* this.runInterval(interval);
    found.reserve(this.k);
    const transform = yield* run.during("plan", planner.plan(wanted, this.k + found.deflated.cols));
    yield* search(this.searchFor(wanted, this.k, { transform }));
    return this.check.used;
  }

  result(verified: Verification): EigshResult {
    const { problem, found, interval, method } = this;
    const chosen = interval ? pairsInside(found, interval) : found.best(this.wanted, this.k);
    const how = {
      verified: this.options.verify !== false && verified,
      method,
      transform: this.latest?.transform.name ?? "none",
    };
    return collectResult(problem.run, { problem, found, chosen, ...how });
  }

  partial(): EigshResult {
    this.found.measure(this.found.pairs.length, false);
    return this.result(false);
  }

  /** Options that steer an iteration ask for one. */
  private mayGoDense(): boolean {
    const { method = "auto", transform = "auto", M, verify, basisSize, blockSize, s } = this.options;
    const steers = (basisSize ?? blockSize ?? s) !== undefined || transform !== "auto" || verify === "probe";
    return method === "auto" && !steers && !M && this.found.deflated.cols === 0;
  }

  private *runDense(): Steps<Verification> {
    const { problem, found, wanted, interval, k } = this;
    this.method = "dense";
    problem.run.decisions.push("A dense solve: the matrix is small, or much of its spectrum is wanted");
    const margin = 1e-12 * problem.A.norm;
    yield* solveDense(problem, found, (values) => {
      const all = range(0, values.length);
      if (interval) return all.filter((i) => interval[0] - margin <= values[i] && values[i] <= interval[1] + margin);
      return all.sort((i, j) => wanted.distance(values[i]) - wanted.distance(values[j])).slice(0, k);
    });
    if (found.pairs.some((pair) => !pair.convergedBy))
      throw new Stop("stagnation", "The dense solve missed the tolerance");
    return "inertia";
  }

  private *runInterval(interval: Interval): Steps<Verification> {
    const { problem, found, planner } = this;
    const { pencil, shifts } = planner;
    const searchFor = this.searchFor.bind(this);
    const wantsProbe = this.options.verify === "probe" && !planner.mustInvert && hasStandardForm(problem);
    if (pencil && shifts && planner.mayInvert && !wantsProbe) {
      if (planner.mustInvert || fitsInArena(yield* pencil.analyze(), problem.space.rows, 0)) {
        yield* new Slicer(problem, found, pencil, shifts, searchFor).cover(interval);
        return "inertia";
      }
      problem.run.decisions.push("Products alone: a factor would not fit in the arena");
    }
    yield* coverByProducts(found, planner, interval, searchFor);
    return this.check.used || "probe";
  }

  private searchFor(wanted: Wanted, k: number, parts: Pick<Search, "transform"> & Partial<Search>): Search {
    const { problem, found, options: tuning, start } = this;
    const method = METHODS[this.method as MethodName].run;
    this.start = undefined;
    this.latest = {
      problem,
      found,
      wanted,
      k,
      method,
      tuning,
      start,
      check: (state) => this.check.run(state),
      ...parts,
    };
    return this.latest;
  }
}
