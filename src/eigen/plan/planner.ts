// Chooses between a polynomial filter and a factorization, and says why.
import type { Steps } from "../../runtime/driver.js";
import { InputError, OutOfMemory } from "../../runtime/errors.js";
import { once } from "../../space/transposable.js";
import type { Csr } from "../../sparse/csr.js";
import type { Pair } from "../found.js";
import type { EigshOptions } from "../options.js";
import { Pencil } from "../pencil.js";
import { isIndefinite } from "../preconditioning.js";
import type { Problem } from "../problem.js";
import { measureScales, type Scales } from "../scales.js";
import { foldedSpectrum } from "../transforms/interior.js";
import { hasStandardForm, type StandardForm, standardForm, untransformed } from "../transforms/standard.js";
import type { Transform } from "../transforms/transform.js";
import type { Wanted } from "../wanted.js";
import { Contest, QUICK_SURVEY } from "./contest.js";
import { fitsInArena, multigridCost } from "./costs.js";
import { PolynomialPlanner } from "./polynomial.js";
import { type ShiftGuess, ShiftPlanner } from "./shifts.js";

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
  private readonly contest: Contest;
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
    this.contest = new Contest(problem, this.pencil, this.scales, () => this.polynomial());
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

    const { cost, guess } = yield* this.contest.estimateProducts(wanted, k);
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
   * suit the matrix badly, so it is stopped where a filter would count as crawling.
   */
  *descent(wanted: Wanted, k: number): Steps<{ preconditioner: "jacobi" | "amg"; iterations: number } | undefined> {
    const { problem } = this;
    const { A, M, run } = problem;
    const isSuited = A.entries && (!M || M.entries) && !isIndefinite(problem) && hasStandardForm(problem);
    if (!isSuited || wanted.kind !== "smallest" || this.choice !== "auto") return undefined;
    const { most, typical } = this.scales();
    if (most > HUBS * typical && this.contest.isInterwoven()) {
      run.decisions.push("LOBPCG with the diagonal: hubs would slow a filter, and no factor of this pattern is sparse");
      return { preconditioner: "jacobi", iterations: ITERATIONS_PER_ROOT * Math.sqrt(most / typical) };
    }
    const multigrid = multigridCost(A.entries as Csr, A.operator.cost, k);
    const { cost } = yield* this.contest.estimateProducts(wanted, k, 2 * multigrid.total);
    if (cost < 2 * multigrid.total) return undefined;
    if (
      this.pencil &&
      !this.contest.isInterwoven() &&
      fitsInArena(yield* this.pencil.analyze(), problem.space.share, k)
    )
      return undefined;
    run.decisions.push("LOBPCG with multigrid: a filter would be slow, and a factor is too large or not allowed");
    return { preconditioner: "amg", iterations: (CRAWL * cost) / multigrid.perIteration };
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

  private *isFactorCheaper(productsCost: number, k: number, firstLook?: boolean): Steps<boolean> {
    const { isFactorCheaper, reason } = yield* this.contest.weigh(productsCost, k, firstLook);
    this.problem.run.decisions.push(reason);
    return isFactorCheaper;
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
