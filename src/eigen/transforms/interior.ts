// Transforms that reach interior eigenvalues by products alone.
import { range } from "../../dense/small.js";
import type { Steps } from "../../runtime/driver.js";
import { withScope } from "../../runtime/scope.js";
import { applyRecurrence, applyStep, type Operator } from "../../space/operator.js";
import { chebyshevSteps } from "./chebyshev.js";
import type { StandardForm } from "./standard.js";
import type { WholeSurvey } from "./survey.js";
import { residualGoal, type Transform } from "./transform.js";

/** The band-pass filter is 1 at its centre, about 0.4 at the ends of its band, and below this outside its main lobe. */
const SIDE_LOBES = 0.15;
const DEGREE_TIMES_ANGLE = 2.8;
const MOST_DEGREE = 20_000;
const POINTS_FOR_LEAST = 200;

/** The folded spectrum −(A − σ)², after Wang and Zunger, Solving Schrödinger's equation around a desired energy, 1994. */
export function foldedSpectrum({ operator, scale, sample, sampleGain }: StandardForm, target: number): Transform {
  const steps = [1, -1].map((sign) => ({ product: sign, current: -sign * target, previous: 0 }));
  return {
    name: "folded",
    operator: {
      space: operator.space,
      cost: 2 * operator.cost,
      apply: (X, Y) => applyRecurrence(operator, steps, X, Y),
    },
    unfold: operator,
    reach: -Infinity,
    image: (value) => -((value - target) ** 2),
    tolerance(image, tol) {
      const distance = Math.sqrt(Math.abs(image));
      return residualGoal(Math.abs(target) - distance, tol / 4, scale) * distance;
    },
    sample,
    sampleGain,
  };
}

/** The degree whose pass band covers `halfWidth` on either side of the target. */
export function bandPassDegree(spectrum: WholeSurvey, target: number, halfWidth: number): number {
  const spreads = [-halfWidth, halfWidth].map((step) =>
    Math.abs(angleOf(spectrum, target + step) - angleOf(spectrum, target)),
  );
  return Math.max(2, Math.min(MOST_DEGREE, Math.floor(DEGREE_TIMES_ANGLE / Math.max(...spreads))));
}

/**
 * A Chebyshev series for a spike at the target, smoothed by Lanczos's σ factors. Li, Xi, Vecharynski, Yang and Saad,
 * A thick-restart Lanczos algorithm with polynomial filtering for Hermitian eigenvalue problems, 2016.
 */
export function bandPassFilter(
  form: StandardForm,
  spectrum: WholeSurvey,
  target: number,
  degree: number,
  widen: () => Steps<Transform | undefined>,
): Transform {
  const { operator, scale, sample, sampleGain } = form;
  const { lowest, highest } = spectrum;
  const centre = angleOf(spectrum, target);
  const weights = range(0, degree + 1).map((j) => {
    const phase = (j * Math.PI) / (degree + 1);
    return j === 0 ? 0.5 : (Math.cos(j * centre) * Math.sin(phase)) / phase;
  });
  const series = (angle: number): number => weights.reduce((sum, weight, j) => sum + weight * Math.cos(j * angle), 0);
  const peak = series(centre);
  const image = (value: number): number => series(angleOf(spectrum, value)) / peak;
  const passed = [-2, 2].map((side) => valueAt(spectrum, centre + (side * DEGREE_TIMES_ANGLE) / degree));
  const leastValue = passed[0] * passed[1] > 0 ? Math.min(...passed.map(Math.abs)) : 0;

  return {
    name: "band-pass",
    operator: chebyshevSeries(
      operator,
      spectrum,
      weights.map((weight) => weight / peak),
    ),
    unfold: operator,
    reach: SIDE_LOBES + 0.05,
    image,
    leastImage(interval) {
      const [from, to] = [Math.max(lowest, interval[0]), Math.min(highest, interval[1])];
      const points = range(0, POINTS_FOR_LEAST + 1).map((i) => from + ((to - from) * i) / POINTS_FOR_LEAST);
      return from < to ? Math.min(...points.map(image)) : Infinity;
    },
    tolerance: (filtered, tol) => (residualGoal(leastValue, tol, scale) * (filtered - SIDE_LOBES)) / (highest - lowest),
    sample,
    sampleGain,
    widen,
  };
}

function chebyshevSeries(A: Operator, { lowest, highest }: WholeSurvey, weights: readonly number[]): Operator {
  const { space } = A;
  const steps = chebyshevSteps(2 / (highest - lowest), -(highest + lowest) / (highest - lowest), weights.length - 1);
  return {
    space,
    cost: steps.length * (A.cost + 2 * space.share),
    apply: (X, Y) =>
      withScope((scope) => {
        const buffers = [space.block(X.cols, scope), space.block(X.cols, scope)];
        let [previous, current] = [X, X];
        space.combine(Y, [weights[0], X]);
        steps.forEach((step, j) => {
          applyStep(A, step, current, previous, buffers[j % 2]);
          [previous, current] = [current, buffers[j % 2]];
          // Two terms join the sum in one pass.
          if (j % 2 === 1) space.combine(Y, [1, Y], [weights[j], previous], [weights[j + 1], current]);
          else if (j === steps.length - 1) space.combine(Y, [1, Y], [weights[j + 1], current]);
        });
      }),
  };
}

function angleOf({ lowest, highest }: WholeSurvey, value: number): number {
  return Math.acos(Math.max(-1, Math.min(1, (2 * value - highest - lowest) / (highest - lowest))));
}

function valueAt({ lowest, highest }: WholeSurvey, angle: number): number {
  return (highest + lowest + (highest - lowest) * Math.cos(Math.max(0, Math.min(Math.PI, angle)))) / 2;
}
