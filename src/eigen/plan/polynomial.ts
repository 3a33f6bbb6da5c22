import type { Steps } from "../../runtime/driver.js";
import { type Problem, showValue } from "../problem.js";
import { chebyshevFilter, designFilter } from "../transforms/chebyshev.js";
import { bandPassDegree, bandPassFilter, foldedSpectrum } from "../transforms/interior.js";
import { type StandardForm, untransformed } from "../transforms/standard.js";
import { type EndSurvey, Survey, type WholeSurvey } from "../transforms/survey.js";
import type { Transform } from "../transforms/transform.js";
import type { Wanted } from "../wanted.js";

const STEPS_FOR_DENSITY = 80;
const LEAST_BAND_DEGREE = 4;

/** A survey from one vector is rough, so a filter passes well over the k values wanted. */
function passedFor(k: number): number {
  return 1.5 * k + 8;
}

/** Designs the transforms that need only products, from one survey of the spectrum. */
export class PolynomialPlanner {
  readonly form: StandardForm;
  private readonly problem: Problem;
  private readonly survey: Survey;

  constructor(form: StandardForm) {
    this.form = form;
    this.problem = form.problem;
    this.survey = new Survey(form);
  }

  /** The wanted end. For `"magnitude"`, the end that holds all k values by a margin, if one does. */
  *surveyEnd(
    { kind }: Wanted,
    k: number,
    mostSteps?: number,
    passed: number = passedFor(k),
  ): Steps<EndSurvey | undefined> {
    const least = passed / 1.5;
    if (kind !== "magnitude") return yield* this.survey.end(kind === "smallest" ? 1 : -1, least, passed, mostSteps);
    const { lowest, highest } = yield* this.survey.whole(1);
    const end = yield* this.survey.end(-lowest > highest ? 1 : -1, least, passed, mostSteps);
    return end.lowest - 2 * end.cut >= Math.abs(end.highest) ? end : undefined;
  }

  /** A Chebyshev filter for one end, or no transform where none pays and none is `forced`. */
  *forEnd(wanted: Wanted, k: number, forced: boolean, passed: number = passedFor(k)): Steps<Transform> {
    const { form, problem } = this;
    const end = passed < problem.geometry.dimension ? yield* this.surveyEnd(wanted, k, undefined, passed) : undefined;
    const isPossible = end !== undefined && end.lowest < end.cut && end.cut < end.highest;
    const degree = isPossible ? designFilter(form, end, k, forced).degree : 1;
    if (!end || degree === 1) {
      problem.run.decisions.push(
        `No transform: a filter ${isPossible ? "would not pay" : "would have nothing to damp"}`,
      );
      return untransformed(form, wanted);
    }
    const cut = showValue(problem, end.sign * end.cut);
    problem.run.decisions.push(
      `Chebyshev filter of degree ${degree}: about ${Math.round(passed)} values lie beyond ${cut}`,
    );
    return chebyshevFilter(form, end, degree, () => this.forEnd(wanted, k, forced, 2 * passed));
  }

  spectrum(): Steps<WholeSurvey> {
    return this.survey.whole(STEPS_FOR_DENSITY);
  }

  /** The degree and modelled cost of a band-pass filter for the k values nearest `target`. */
  *designBand(target: number, k: number): Steps<{ degree: number; cost: number }> {
    const spectrum = yield* this.spectrum();
    const centre = Math.max(spectrum.lowest, Math.min(spectrum.highest, target));
    let [narrow, wide] = [0, spectrum.highest - spectrum.lowest];
    for (let halving = 0; halving < 40; halving++) {
      const half = (narrow + wide) / 2;
      if (spectrum.countBelow(centre + half) - spectrum.countBelow(centre - half) < passedFor(k)) narrow = half;
      else wide = half;
    }
    const degree = bandPassDegree(spectrum, centre, wide);
    return { degree, cost: (4 * k + 80) * (degree * this.form.operator.cost + 4 * k * this.problem.space.share) };
  }

  /** The survey's density is smooth, so across a gap the band may hold nothing: then it is widened until it does. */
  *forInterior(target: number, degree: number): Steps<Transform> {
    const { form, problem } = this;
    const spectrum = yield* this.spectrum();
    if (degree < LEAST_BAND_DEGREE || spectrum.isDiscrete || spectrum.highest - spectrum.lowest <= 1e-12 * form.scale) {
      problem.run.decisions.push("Folded spectrum: there are too few distinct values for a filter to pay");
      return foldedSpectrum(form, target);
    }
    problem.run.decisions.push(`Band-pass filter of degree ${degree} around ${showValue(problem, target)}`);
    return bandPassFilter(form, spectrum, target, degree, () => this.forInterior(target, Math.floor(degree / 2)));
  }
}
