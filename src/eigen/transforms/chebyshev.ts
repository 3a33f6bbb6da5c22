import type { Steps } from "../../runtime/driver.js";
import { applyRecurrence, type RecurrenceStep } from "../../space/operator.js";
import type { StandardForm } from "./standard.js";
import type { EndSurvey } from "./survey.js";
import { residualGoal, type Transform } from "./transform.js";

/** Images this close to the damped ones, which lie in [−1, 1], converge too slowly to wait for. */
const REACH = 1.3;
/** The filter raises the lowest value to at most cosh of this. More would drown the last wanted one in its rounding. */
const MOST_GROWTH = 6;
/** With less, the wanted values would not rise clear of the reach. */
const LEAST_GROWTH = 2;
const MOST_DEGREE = 2000;

export interface FilterDesign {
  /** Even, or 1 where no filter pays. */
  degree: number;
  /** The modelled work of the whole solve, in the units of `Operator.cost`. */
  cost: number;
}

/**
 * The degree that makes k pairs cheapest. Plain Lanczos needs about as many steps as resolve the wanted end; a filter
 * of degree d divides them by d, down to the steps that k pairs need at least. Each step pays for d products and for
 * one orthogonalization. The constants are fitted to step counts on grids of one to three dimensions.
 */
export function designFilter(
  { problem, operator }: StandardForm,
  end: EndSurvey,
  k: number,
  forced: boolean = false,
): FilterDesign {
  const { lowest, cut, highest } = end;
  const angle = Math.acosh(1 + (2 * (cut - lowest)) / (highest - cut));
  const [plainSteps, leastSteps] = [(30 + 42 * Math.sqrt(k)) / (angle || Infinity), 1.6 * k + 8];
  const orthogonalization = (3.5 * k + 40) * problem.space.share + 40_000;
  const costOf = (degree: number): number =>
    Math.hypot(plainSteps / degree, leastSteps) * (degree * operator.cost + orthogonalization);

  if (!(lowest < cut && cut < highest)) return { degree: 1, cost: costOf(1) };
  const least = 2 * Math.ceil(Math.min(MOST_DEGREE, LEAST_GROWTH / angle) / 2);
  let degree = forced ? least : 1;
  for (let candidate = Math.max(4, least); candidate <= Math.min(MOST_DEGREE, MOST_GROWTH / angle); candidate += 2) {
    if (costOf(candidate) < costOf(degree)) degree = candidate;
  }
  return { degree, cost: costOf(degree) };
}

/**
 * The Chebyshev polynomial that stays within ±1 from `cut` to `highest` and grows fastest below. The degree is even,
 * so a value above a wrong bound grows too, and is found and locked like any other.
 */
export function chebyshevFilter(
  form: StandardForm,
  { sign, cut, highest }: EndSurvey,
  degree: number,
  widen: () => Steps<Transform | undefined>,
): Transform {
  const { operator, scale, sample, sampleGain } = form;
  const [middle, radius] = [(highest + cut) / 2, (highest - cut) / 2];
  const steps = chebyshevSteps(-sign / radius, middle / radius, degree);
  return {
    name: "chebyshev",
    operator: {
      space: operator.space,
      cost: degree * operator.cost,
      apply: (X, Y) => applyRecurrence(operator, steps, X, Y),
    },
    reach: REACH,
    image(value) {
      const x = Math.abs(middle - sign * value) / radius;
      return x > 1 ? Math.cosh(degree * Math.acosh(x)) : Math.cos(degree * Math.acos(x));
    },
    tolerance(image, tol) {
      // What is left in the residual lies among the damped values: at least image − 1 away, and 2·radius before the filter.
      const value = middle - radius * Math.cosh(Math.acosh(image) / degree);
      return (residualGoal(value, tol, scale) * (image - 1)) / (highest - Math.min(value, cut));
    },
    sample,
    sampleGain,
    widen,
  };
}

/** The recurrence for the Chebyshev polynomial of this degree in slope·A + offset. */
export function chebyshevSteps(slope: number, offset: number, degree: number): RecurrenceStep[] {
  const later = { product: 2 * slope, current: 2 * offset, previous: -1 };
  return Array.from({ length: degree }, (_, j) => (j === 0 ? { product: slope, current: offset, previous: 0 } : later));
}
