import type { PreconditionerChoice } from "../precondition/table.js";
import type { Steps } from "../runtime/driver.js";
import type { Block } from "../space/block.js";
import { checkVectorsIn, importDirections, leaveStreamOf } from "../space/vectors.js";
import { CompletenessCheck, type Verification } from "./check.js";
import { keepersIn } from "./checkpoint/hook.js";
import type { SymmetricKeeper } from "./checkpoint/symmetric.js";
import { importDeflation } from "./deflate.js";
import { isDenseCheaper, solveDense } from "./dense-path.js";
import { Found } from "./found.js";
import { FoundWithTwins, withoutTwins } from "./hermitian/twins.js";
import { coverInterval, pairsInside } from "./interval.js";
import { FoundIndefinite } from "./methods/descent/descent.js";
import { checkDemands, demandsOf } from "./methods/suitability.js";
import { type Demand, METHODS, type MethodName } from "./methods/table.js";
import type { EigshOptions } from "./options.js";
import { shiftInvertByInnerSolves } from "./plan/inner-shift.js";
import { Planner } from "./plan/planner.js";
import { type Problem, toInternal } from "./problem.js";
import { refineStart } from "./refinement.js";
import { wantedBy } from "./request.js";
import { collectResult, type EigshResult } from "./result.js";
import { type Search, search, within } from "./search.js";
import { chooseK } from "./setup.js";
import { makeToolbox, type Toolbox } from "./toolbox.js";
import type { Transform } from "./transforms/transform.js";
import type { Interval, Wanted } from "./wanted.js";

const DEFAULT_TOL = 1e-8;

/** One call of `eigsh`. It picks the route and the method, and holds what they share. */
export class Job {
  private readonly problem: Problem;
  private readonly options: EigshOptions;
  private readonly found: Found;
  private readonly planner: Planner;
  private readonly check: CompletenessCheck;
  private readonly wanted: Wanted;
  private readonly interval: Interval | undefined;
  private readonly keeper: SymmetricKeeper | undefined;
  private tools: Toolbox;
  private start: Block | undefined;
  private k = 0;
  private method: MethodName;
  private isDense = false;
  private latest: Search | undefined;

  constructor(problem: Problem, options: EigshOptions) {
    const { space } = problem;
    const { interval, method = "auto" } = options;
    this.problem = problem;
    this.options = options;
    this.planner = new Planner(problem, options);
    this.check = new CompletenessCheck(options.verify ?? true, this.planner.pencil);
    this.wanted = wantedBy(problem, options, this.planner.scales);
    this.interval = interval && [toInternal(problem, interval[0]), toInternal(problem, interval[1])];
    this.method = method === "auto" ? "lanczos" : method;
    this.tools = this.toolsFor(this.method);
    this.requireSuited();
    const deflation = importDeflation(problem, checkVectorsIn(space, options.deflate ?? [], "deflate"));
    this.found = new (problem.hasTwins ? FoundWithTwins : Found)(problem, options.tol ?? DEFAULT_TOL, deflation);
    const start = checkVectorsIn(space, options.start ?? [], "start");
    this.start = start.length > 0 ? importDirections(space, start) : undefined;
    for (const given of [deflation.vectors, this.start]) if (given) leaveStreamOf(space, given);
    this.keeper = keepersIn(options)?.symmetric(problem, this.found);
  }

  /** Returns how completeness was checked. */
  run(): Steps<Verification> {
    return this.keeper?.watch(this.solve()) ?? this.solve();
  }

  private *solve(): Steps<Verification> {
    const { problem, options, found, planner, check, wanted, interval } = this;
    const { run } = problem;
    const searchFor = this.searchFor.bind(this);
    if (METHODS[this.method].refinesOnly) {
      this.k = Math.min(this.start?.cols ?? 0, found.room);
      return yield* refineStart(searchFor(wanted, this.k, {}), options, check);
    }
    if (!interval) this.k = yield* chooseK(problem, found, planner.pencil, options);
    const needsBand = !planner.mayInvert && (interval !== undefined || wanted.kind === "nearest");
    if (this.mayGoDense() && isDenseCheaper(problem.space.dimension, this.k, needsBand)) {
      this.isDense = true;
      yield* run.during("dense", solveDense(problem, found, interval ?? { wanted, k: this.k }));
      return "inertia";
    }
    this.keeper?.restore();
    if (interval) {
      const isCounted = yield* coverInterval(problem, found, planner, interval, options.verify === "probe", searchFor);
      return isCounted ? "inertia" : check.used || "probe";
    }
    found.reserve(this.k);
    if (this.isFreeToChoose() && (yield* this.tryPreconditioning())) return check.used;
    const transform = METHODS[this.method].transformed ? yield* run.during("plan", this.planTransform()) : undefined;
    try {
      yield* search(searchFor(wanted, this.k, { transform }));
    } catch (error) {
      if (error instanceof FoundIndefinite) this.requireSuited("indefinite");
      throw error;
    }
    return check.used;
  }

  result(verified: Verification): EigshResult {
    const { problem, found, interval } = this;
    const chosen = interval ? pairsInside(found, interval) : found.best(this.wanted, this.k);
    const how = {
      verified: this.options.verify !== false && verified,
      method: this.isDense ? "dense" : this.method,
      transform: this.latest?.transform?.name ?? "none",
    };
    return collectResult(problem.run, { problem, found, chosen, ...how });
  }

  partial(): EigshResult {
    this.found.measure(this.found.pairs.length, false);
    return this.result(false);
  }

  /** Options that steer Lanczos ask for it. */
  private isFreeToChoose(): boolean {
    const { method = "auto", transform = "auto" } = this.options;
    return (
      method === "auto" &&
      transform === "auto" &&
      METHODS.lanczos.options.every((name) => this.options[name] === undefined)
    );
  }

  private mayGoDense(): boolean {
    const { M, verify } = this.options;
    return this.isFreeToChoose() && verify !== "probe" && !M && this.found.deflated.cols === 0;
  }

  private requireSuited(...discovered: Demand[]): void {
    checkDemands(this.method, [
      ...demandsOf(this.problem, this.options, this.planner.pencil !== undefined),
      ...discovered,
    ]);
  }

  private toolsFor(
    method: MethodName,
    preferred: PreconditionerChoice = METHODS[method].preconditioner ?? "jacobi",
  ): Toolbox {
    const { problem, wanted, planner, options } = this;
    return makeToolbox(problem, wanted, planner, options.preconditioner ?? "auto", preferred);
  }

  private planTransform(): Steps<Transform> {
    const { problem, planner, wanted, tools } = this;
    const k = this.k + this.found.deflated.cols;
    const saved = this.keeper?.savedTransform(planner, wanted, k);
    if (saved) return saved;
    if (planner.needsInnerSolves && wanted.kind !== "magnitude")
      return shiftInvertByInnerSolves(problem, tools, wanted, k, this.options);
    return METHODS[this.method].prefersInverse ? planner.forLowestStates(wanted, k) : planner.plan(wanted, k);
  }

  /** LOBPCG, if the caller named a preconditioner or the planner has one. False if it was not tried, or crawled. */
  private *tryPreconditioning(): Steps<boolean> {
    const { problem, planner, wanted, found, k } = this;
    const { preconditioner = "auto" } = this.options;
    const isSuited = demandsOf(problem, this.options, true).every((demand) => METHODS.lobpcg.meets.includes(demand));
    if (preconditioner === "none" || !isSuited) return false;
    const plan = preconditioner === "auto" ? yield* problem.run.during("plan", planner.descent(wanted, k)) : undefined;
    if (preconditioner === "auto" && !plan) return false;
    [this.method, this.tools] = ["lobpcg", this.toolsFor("lobpcg", plan?.preconditioner)];
    if (yield* within(plan?.iterations ?? Infinity, search(this.searchFor(wanted, k, {})))) return true;
    problem.run.decisions.push("LOBPCG crawled, so Lanczos took over");
    found.dropUnmeasured();
    this.method = "lanczos";
    return false;
  }

  private searchFor(wanted: Wanted, k: number, parts: Partial<Search>): Search {
    const { problem, found, options: tuning, start, tools } = this;
    const run = this.keeper?.resuming(this.method) ?? METHODS[this.method].run;
    const method = problem.hasTwins ? withoutTwins(run) : run;
    this.start = undefined;
    this.latest = {
      problem,
      found,
      wanted,
      k,
      method,
      tuning,
      tools,
      start,
      check: (state) => this.check.run(state),
      ...parts,
    };
    return this.latest;
  }
}
