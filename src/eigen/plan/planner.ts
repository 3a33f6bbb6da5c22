// Chooses between a polynomial filter and a factorization, and says why.
import { formatBytes } from "../../runtime/arena.js";
import type { Steps } from "../../runtime/driver.js";
import { InputError, OutOfMemory } from "../../runtime/errors.js";
import { once } from "../../space/transposable.js";
import type { Csr } from "../../sparse/csr.js";
import { isInterwoven } from "../../sparse/ordering/interwoven.js";
import type { Pair } from "../found.js";
import type { EigshOptions } from "../options.js";
import { Pencil } from "../pencil.js";
import { isIndefinite } from "../preconditioning.js";
import type { Problem } from "../problem.js";
import { measureScales, type Scales } from "../scales.js";
import { designFilter } from "../transforms/chebyshev.js";
import { foldedSpectrum } from "../transforms/interior.js";
import { hasStandardForm, type StandardForm, standardForm, untransformed } from "../transforms/standard.js";
import type { EndSurvey } from "../transforms/survey.js";
import type { Transform } from "../transforms/transform.js";
import type { Wanted } from "../wanted.js";
import { analysisCost, type Fill, fitsInArena, multigridCost, roughFill, shiftInvertCost } from "./costs.js";
import { PolynomialPlanner } from "./polynomial.js";
import { type ShiftGuess, ShiftPlanner } from "./shifts.js";

/** A survey takes this many steps, and then at most this share of what the other way is sure to cost. */
const [QUICK_SURVEY, SURVEY_SHARE] = [30, 0.1];
/** With a diagonal entry this far below the norm, products lose the lowest values to rounding. */
const STIFF = 1e7;
/** A filter that costs fewer orderings than this is not worth one; the second figure holds where the fill looks heavy. */
const [FEW_ORDERINGS, MANY_ORDERINGS] = [3, 40];
/** A filter crawls once it has taken this many times its modelled cost. */
const CRAWL = 3;
/** A row with this many times the typical diagonal is a hub. A filter's work grows with the root of that ratio. */
const [HUBS, ITERATIONS_PER_ROOT] = [30, 60];

export class Planner {
  /** Absent where a factorization is forbidden or impossible. */
  readonly pencil: Pencil | undefined;
  readonly shifts: ShiftPlanner | undefined;
  readonly scales: () => Scales;
  private readonly problem: Problem;
  private readonly choice: NonNullable<EigshOptions["transform"]>;
  private readonly mayFactor: boolean;
  /** Whether the lowest values may be sought from a shift among them, which takes plain Lanczos and an inertia check. */
  private readonly mayShiftInside: boolean;
  private readonly isInterwoven: () => boolean;
  private fill: Fill | undefined;
  private form: StandardForm | undefined;
  private surveyed: PolynomialPlanner | undefined;

  constructor(problem: Problem, options: EigshOptions) {
    const { transform = "auto", factorize = true, verify, method = "auto", reorthogonalization, basisSize } = options;
    const { A, M } = problem;
    this.problem = problem;
    this.choice = transform;
    this.mayFactor = factorize;
    this.mayShiftInside =
      transform === "auto" &&
      verify !== "probe" &&
      ["auto", "lanczos"].includes(method) &&
      !reorthogonalization &&
      !basisSize;
    this.isInterwoven = once(() => isInterwoven(A.entries as Csr));
    this.scales = once(() => measureScales(problem));
    if (factorize && A.entries && (!M || M.entries)) {
      this.pencil = new Pencil(problem, A.entries, M?.entries, this.scales);
      this.shifts = new ShiftPlanner(
        problem,
        this.pencil,
        transform === "cayley" || transform === "buckling" ? transform : "shift-invert",
      );
    } else if (transform === "cayley" || transform === "buckling" || verify === "inertia") {
      const need = verify === "inertia" ? 'verify: "inertia"' : `The transform "${transform}"`;
      if (A.spread) {
        throw new InputError(
          `${need} needs a factorization of the whole matrix, but A is distributed. Use verify: "probe" and transform "auto"`,
        );
      }
      throw new InputError(
        `${need} needs a factorization, which ${factorize ? "a matrix-free operator has not" : "factorize: false forbids"}`,
      );
    }
  }

  get mustInvert(): boolean {
    return ["shift-invert", "cayley", "buckling"].includes(this.choice);
  }

  get mayInvert(): boolean {
    return this.shifts !== undefined && (this.mustInvert || this.choice === "auto");
  }

  /** Whether the transform has to be shift-invert, although there can be no factorization. */
  get needsInnerSolves(): boolean {
    return !this.shifts && (this.mustInvert || (this.choice === "auto" && !hasStandardForm(this.problem)));
  }

  *standardForm(): Steps<StandardForm> {
    this.form ??= yield* standardForm(this.problem, this.mayFactor);
    return this.form;
  }

  *polynomial(): Steps<PolynomialPlanner> {
    this.surveyed ??= new PolynomialPlanner(yield* this.standardForm());
    return this.surveyed;
  }

  /** `k` counts the deflated vectors too. */
  *plan(wanted: Wanted, k: number): Steps<Transform> {
    const { problem, shifts } = this;
    if (!shifts || !this.mayInvert) return yield* this.byProducts(wanted, k);
    if (this.mustInvert || !hasStandardForm(problem)) return yield* this.byFactor(shifts, wanted, k);

    const { cost, guess } = yield* this.estimateProducts(wanted, k);
    const factored = (yield* this.isFactorCheaper(cost, k, true)) && (yield* this.tryFactor(shifts, wanted, k, guess));
    if (factored) return factored;
    return this.withFallback(yield* this.byProducts(wanted, k), shifts, wanted, k, CRAWL * cost);
  }

  /**
   * The driver for the lowest states of Zhang and Guo (2015):
   * estimate the ground state, and invert at zero, or at twice the estimate if that is negative.
   */
  *forLowestStates(wanted: Wanted, k: number): Steps<Transform> {
    const { problem, shifts } = this;
    if (!shifts || this.choice !== "auto" || wanted.kind !== "smallest") return yield* this.plan(wanted, k);
    const end =
      isIndefinite(problem) && hasStandardForm(problem)
        ? yield* (yield* this.polynomial()).surveyEnd(wanted, k, QUICK_SURVEY)
        : undefined;
    const guess = end && end.lowest < 0 ? { shift: 2 * end.lowest, step: -end.lowest } : undefined;
    return (yield* this.tryFactor(shifts, wanted, k, guess)) ?? (yield* this.byProducts(wanted, k));
  }

  /**
   * A preconditioner with which LOBPCG is modelled to beat both a filter and a factorization, if there is one. It may
   * suit the matrix badly, so it gets no more iterations than the filter would cost.
   */
  *descent(wanted: Wanted, k: number): Steps<{ preconditioner: "jacobi" | "amg"; iterations: number } | undefined> {
    const { problem } = this;
    const { A, M, run } = problem;
    const isSuited = A.entries && (!M || M.entries) && !isIndefinite(problem) && hasStandardForm(problem);
    if (!isSuited || wanted.kind !== "smallest" || this.choice !== "auto") return undefined;
    const { most, typical } = this.scales();
    if (most > HUBS * typical && this.isInterwoven()) {
      run.decisions.push("LOBPCG with the diagonal: hubs would slow a filter, and no factor of this pattern is sparse");
      return { preconditioner: "jacobi", iterations: ITERATIONS_PER_ROOT * Math.sqrt(most / typical) };
    }
    const multigrid = multigridCost(A.entries as Csr, A.operator.cost, k);
    const { cost } = yield* this.estimateProducts(wanted, k, this.pencil ? undefined : 2 * multigrid.total);
    if (cost < 2 * multigrid.total) return undefined;
    if (this.pencil && !this.isInterwoven() && fitsInArena(yield* this.pencil.analyze(), problem.space.share, k))
      return undefined;
    run.decisions.push("LOBPCG with multigrid: a filter would be slow, and a factor is too large or not allowed");
    return { preconditioner: "amg", iterations: cost / multigrid.perIteration };
  }

  *byProducts(wanted: Wanted, k: number): Steps<Transform> {
    const { choice } = this;
    if (choice === "none") return untransformed(yield* this.standardForm(), wanted);
    if (choice === "folded") return foldedSpectrum(yield* this.standardForm(), wanted.target);
    const polynomial = yield* this.polynomial();
    if (wanted.kind !== "nearest") return yield* polynomial.forEnd(wanted, k, choice === "chebyshev");
    return yield* polynomial.forInterior(wanted.target, (yield* polynomial.designBand(wanted.target, k)).degree);
  }

  private *byFactor(shifts: ShiftPlanner, wanted: Wanted, k: number, guess?: ShiftGuess): Steps<Transform> {
    if (wanted.kind === "nearest") return yield* shifts.near(wanted.target, k);
    if (wanted.kind === "magnitude") {
      throw new InputError('With a singular M, ask for "smallest" or "largest" in place of "magnitude"');
    }
    const side = wanted.kind === "smallest" ? 1 : -1;
    const startsNearZero = side > 0 && !guess && !isIndefinite(this.problem);
    return (
      (this.mayShiftInside && startsNearZero && (yield* shifts.amongLowest(k))) ||
      (yield* shifts.outside(side, k, guess))
    );
  }

  private *tryFactor(
    shifts: ShiftPlanner,
    wanted: Wanted,
    k: number,
    guess?: ShiftGuess,
  ): Steps<Transform | undefined> {
    try {
      return yield* this.byFactor(shifts, wanted, k, guess);
    } catch (error) {
      if (!(error instanceof OutOfMemory)) throw error;
      shifts.release();
      this.problem.run.decisions.push("Products alone: the factor outgrew the arena");
      return undefined;
    }
  }

  /** What products alone would cost, and where the survey would put a shift. They compete with a factorization, or with `rivalCost`. */
  private *estimateProducts(
    wanted: Wanted,
    k: number,
    rivalCost?: number,
  ): Steps<{ cost: number; guess?: ShiftGuess | undefined }> {
    const { A, M, weight, space } = this.problem;
    // No one shift serves both ends.
    if (wanted.kind === "magnitude") return { cost: 0 };
    const isStiff = wanted.kind === "smallest" && A.norm / (M?.norm ?? 1) > STIFF * this.scales().least;
    // A step with a full M costs a solve with it, which is as dear as a step of shift-invert.
    if (isStiff || (weight && !weight.isDiagonal && wanted.kind !== "largest")) return { cost: Infinity };
    // A band-pass filter takes about a product for each row, so it is surveyed only if a factor is dearer than that.
    const bandCost = A.operator.cost * space.dimension;
    if (wanted.kind === "nearest" && this.leastFactorCost(k) < bandCost) return { cost: bandCost };

    const polynomial = yield* this.polynomial();
    if (wanted.kind === "nearest") return yield* polynomial.designBand(wanted.target, k);
    let end = (yield* polynomial.surveyEnd(wanted, k, QUICK_SURVEY)) as EndSurvey;
    if (!end.resolved) {
      const steps =
        (SURVEY_SHARE * (rivalCost ?? this.leastFactorCost(k, 0))) / (polynomial.form.operator.cost + 6 * space.share);
      end = (yield* polynomial.surveyEnd(wanted, k, steps)) as EndSurvey;
    }
    const width = end.cut - end.lowest;
    const isNearZero = end.sign > 0 && end.lowest > -1e-9 * A.norm && (end.lowest < 2 * width || !end.resolved);
    const guess = isNearZero || !(width > 0) ? undefined : { shift: end.sign * (end.lowest - width / 2), step: width };
    return { cost: designFilter(polynomial.form, end, k).cost * (end.resolved ? 1 : CRAWL), guess };
  }

  /** A low guess at the cost of shift-invert, without an ordering. With no `rows`, the work on the basis is left out. */
  private leastFactorCost(k: number, rows: number = (this.problem.A.entries as Csr).rows): number {
    const entries = this.problem.A.entries as Csr;
    this.fill ??= roughFill(entries);
    return analysisCost(entries) + shiftInvertCost(this.fill, rows, k);
  }

  /** A `firstLook` takes the pattern's looks on trust. If the products then crawl, it is ordered after all. */
  private *isFactorCheaper(productsCost: number, k: number, firstLook: boolean = false): Steps<boolean> {
    const { run, space, A } = this.problem;
    const pencil = this.pencil as Pencil;
    const note = (reason: string): number => run.decisions.push(reason);
    const orderings = productsCost / analysisCost(A.entries as Csr);
    if (
      !pencil.analysis &&
      (orderings < FEW_ORDERINGS || (orderings < MANY_ORDERINGS && productsCost < this.leastFactorCost(k)))
    ) {
      note("Products alone: they are modelled to cost too little for a factorization to pay");
      return false;
    }
    if (firstLook && !pencil.analysis && productsCost < Infinity && this.isInterwoven()) {
      note("Products alone: the pattern is too interwoven for a sparse factor");
      return false;
    }
    const analysis = yield* pencil.analyze();
    if (!fitsInArena(analysis, space.share, k)) {
      note(`Products alone: a factor of ${formatBytes(analysis.bytes)} would not fit in the arena with the basis`);
      return false;
    }
    const ratio = productsCost / shiftInvertCost(analysis, space.share, k);
    if (ratio === Infinity) note("A factorization: products alone are slow or inexact on this kind of problem");
    else
      note(
        `${ratio > 1 ? "A factorization" : "Products alone"}: products are modelled at ${ratio.toPrecision(2)} times the cost of a factorization`,
      );
    return ratio > 1;
  }

  /** Estimates can be wrong. Once a filter has used up `budget`, the factorization gets another look. */
  private withFallback(
    transform: Transform,
    shifts: ShiftPlanner,
    wanted: Wanted,
    k: number,
    budget: number,
  ): Transform {
    const { problem } = this;
    const { analysis } = this.pencil as Pencil;
    if (!(budget > 0 && budget < Infinity) || (analysis && !fitsInArena(analysis, problem.space.share, k)))
      return transform;
    const planner = this;
    function* next(best: readonly Pair[]): Steps<Transform> {
      const guess = wanted.kind === "nearest" ? undefined : shifts.beside(wanted.kind === "smallest" ? 1 : -1, best);
      const factored =
        (yield* planner.isFactorCheaper(CRAWL * budget, k)) && (yield* planner.tryFactor(shifts, wanted, k, guess));
      return factored || planner.withFallback(transform, shifts, wanted, k, CRAWL * CRAWL * budget);
    }
    const steps = budget / (transform.operator.cost + 3 * k * problem.space.share);
    return { ...transform, fallback: { steps: Math.max(steps, 5 * k + 80), next } };
  }
}
