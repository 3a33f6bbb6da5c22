// Weighs products alone against a factorization, spending on either estimate only what the outcome needs.
import { formatBytes } from "../../runtime/arena.js";
import type { Steps } from "../../runtime/driver.js";
import { once } from "../../space/transposable.js";
import type { Csr } from "../../sparse/csr.js";
import { isInterwoven } from "../../sparse/ordering/interwoven.js";
import type { Pencil } from "../pencil.js";
import type { Problem } from "../problem.js";
import type { Scales } from "../scales.js";
import { designFilter } from "../transforms/chebyshev.js";
import { type EndSurvey, MOST_STEPS } from "../transforms/survey.js";
import type { Wanted } from "../wanted.js";
import { analysisCost, type Fill, fitsInArena, roughFill, shiftInvertCost } from "./costs.js";
import type { PolynomialPlanner } from "./polynomial.js";
import type { ShiftGuess } from "./shifts.js";

/** What products alone would cost, and where the survey would put a shift. */
export interface ProductsEstimate {
  cost: number;
  guess?: ShiftGuess | undefined;
}

export interface Verdict {
  isFactorCheaper: boolean;
  reason: string;
}

/** A survey takes this many steps before it is first asked. */
export const QUICK_SURVEY = 30;
/** With a diagonal entry this far below the norm, products lose the lowest values to rounding. */
const STIFF = 1e7;
/** A filter that costs fewer orderings than this is not worth one; the second figure holds where the fill looks heavy. */
const [FEW_ORDERINGS, MANY_ORDERINGS] = [3, 40];
/** An ordering this cheap is run whatever the fill looks like, as the look misjudges graphs that are much like trees. */
const SMALL_ORDERING = 3e7;

export class Contest {
  readonly isInterwoven: () => boolean;
  private readonly problem: Problem;
  private readonly pencil: Pencil | undefined;
  private readonly scales: () => Scales;
  private readonly polynomial: () => Steps<PolynomialPlanner>;
  private readonly fill: () => Fill;

  constructor(
    problem: Problem,
    pencil: Pencil | undefined,
    scales: () => Scales,
    polynomial: () => Steps<PolynomialPlanner>,
  ) {
    this.problem = problem;
    this.pencil = pencil;
    this.scales = scales;
    this.polynomial = polynomial;
    this.isInterwoven = once(() => isInterwoven(problem.A.entries as Csr));
    this.fill = once(() => roughFill(problem.A.entries as Csr));
  }

  /** The survey goes on until it sees the wanted values, unless the estimate first passes a factorization's cost, or `enough`. */
  *estimateProducts(wanted: Wanted, k: number, enough: number = Infinity): Steps<ProductsEstimate> {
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
    for (let steps = QUICK_SURVEY; ; ) {
      const end = (yield* polynomial.surveyEnd(wanted, k, steps)) as EndSurvey;
      const { cost } = designFilter(polynomial.form, end, k);
      const isSettled = end.resolved || end.steps >= MOST_STEPS || cost >= enough;
      if (isSettled || (this.pencil && (yield* this.weigh(cost, k, true)).isFactorCheaper))
        return { cost, guess: guessShift(end, A.norm) };
      steps = end.steps + 1;
    }
  }

  /** A `firstLook` takes the pattern's looks on trust. If the products then crawl, it is ordered after all. */
  *weigh(productsCost: number, k: number, firstLook: boolean = false): Steps<Verdict> {
    const { space, A } = this.problem;
    const pencil = this.pencil as Pencil;
    const products = (reason: string): Verdict => ({ isFactorCheaper: false, reason: `Products alone: ${reason}` });
    const factor = (reason: string): Verdict => ({ isFactorCheaper: true, reason: `A factorization: ${reason}` });
    if (!pencil.analysis) {
      const ordering = analysisCost(A.entries as Csr);
      const trustsLook = ordering > SMALL_ORDERING && productsCost < MANY_ORDERINGS * ordering;
      if (productsCost < FEW_ORDERINGS * ordering || (trustsLook && productsCost < this.leastFactorCost(k)))
        return products("they are modelled to cost too little for a factorization to pay");
      if (firstLook && productsCost < Infinity && this.isInterwoven())
        return products("the pattern is too interwoven for a sparse factor");
    }
    const analysis = yield* pencil.analyze();
    if (!fitsInArena(analysis, space.share, k))
      return products(`a factor of ${formatBytes(analysis.bytes)} would not fit in the arena with the basis`);
    const ratio = productsCost / shiftInvertCost(analysis, space.share, k);
    if (ratio === Infinity) return factor("products alone are slow or inexact on this kind of problem");
    return (ratio > 1 ? factor : products)(
      `products are modelled at ${Number(ratio.toPrecision(2))} times the cost of a factorization`,
    );
  }

  /** A low guess at the cost of shift-invert, without an ordering. */
  private leastFactorCost(k: number): number {
    const entries = this.problem.A.entries as Csr;
    return analysisCost(entries) + shiftInvertCost(this.fill(), entries.rows, k);
  }
}

/** Undefined where the spectrum starts near zero, which is then the better shift. */
function guessShift({ sign, lowest, cut, resolved }: EndSurvey, norm: number): ShiftGuess | undefined {
  const width = cut - lowest;
  const isNearZero = sign > 0 && lowest > -1e-9 * norm && (lowest < 2 * width || !resolved);
  return isNearZero || !(width > 0) ? undefined : { shift: sign * (lowest - width / 2), step: width };
}
