// Chebyshev acceleration for a spectrum that lies along the real axis (Saad, Chebyshev acceleration techniques for solving
// nonsymmetric eigenvalue problems, 1984). The roots are real and lie short of the wanted values, so whatever is more
// wanted than a point on the axis also has a larger image. A spectrum of another shape costs time, but nothing is hidden.
import { range } from "../../dense/small.js";
import { applyRecurrence } from "../../space/operator.js";
import { chebyshevSteps } from "../transforms/chebyshev.js";
import { type Problem, showValue } from "./problem.js";
import { EXTREMES, type Ranking } from "./ranking.js";
import { type Review, type Successor, type Transform, untransformed } from "./transform.js";

/** The polynomial stays within ±1 on sign·[far, cut]. Its degree is odd, so that opposite values stay apart. */
interface Design {
  sign: number;
  far: number;
  cut: number;
  /** The most wanted value seen so far, times `sign`. */
  top: number;
  degree: number;
}

/** The first wanted value is raised to about cosh of this. */
const GROWTH = 4;
/** A new filter starts its basis afresh, which only this much more degree repays. */
const LEAST_GAIN = 2.5;
const LEAST_DEGREE = 3;
/** Images this close to the damped ones converge too slowly to wait for. */
const REACH = 1.2;
/** Ritz values beyond the wanted ones that stay clear of the damped segment. */
const SPARE = 2;
/** Residuals this near their tolerance are not worth a new start. */
const NEARLY_DONE = 1e3;

/** The matrix itself, until its Ritz values show that a filter would pay. */
export function accelerated(problem: Problem, ranking: Ranking): Transform {
  const review = (state: Review): Successor | undefined => {
    const { ritz, wanted, excess, restarts } = state;
    const { re, im } = ritz;
    if (restarts > 0 || excess < NEARLY_DONE || wanted + SPARE >= re.length) return undefined;
    const sign = ranking.kind === "smallest" || (ranking.kind === "magnitude" && re[0] < 0) ? -1 : 1;
    const [top, cut] = [0, firstToDamp(problem, state)].map((j) => -ranking.distance(re[j], im[j]));
    const lowest = Math.min(...re.map((part) => sign * part));
    const design = designFor(problem, ranking, { sign, far: lowest - 0.05 * (top - lowest), cut, top });
    const isTame = range(0, re.length).every((j) => im[j] === 0 || growthAt(design, re[j], im[j]) < GROWTH / 2);
    return design.degree >= LEAST_DEGREE && isTame ? () => filtered(problem, ranking, design) : undefined;
  };
  return { ...untransformed(problem, ranking), review };
}

/**
 * The Ritz value at which to cut. A random vector's squared weight on the Ritz vectors before it, times the order, is
 * about the least number of eigenvalues there, which is usually far more than the number of Ritz values.
 */
function firstToDamp({ space }: Problem, { ritz: { Q }, wanted, isRandom }: Review): number {
  let j = 0;
  for (let count = 0; j < wanted + SPARE && !(isRandom && count >= 2 * wanted + 4); j++) {
    count += space.dimension * Q.data[j * Q.rows] ** 2;
  }
  return j;
}

/** The filter of an earlier run, unless these numbers do not make one that is sound for this ranking. */
export function rebuildFilter(problem: Problem, ranking: Ranking, numbers: readonly number[]): Transform | undefined {
  const [sign, far, cut, top, maySharpen] = numbers;
  const signs = { largest: [1], smallest: [-1], magnitude: [1, -1], nearest: [] as number[] }[ranking.kind];
  const design = designFor(problem, ranking, { sign, far, cut, top });
  const isSound = signs.includes(sign) && design.degree >= LEAST_DEGREE;
  return isSound ? filtered(problem, ranking, design, maySharpen === 1) : undefined;
}

function filtered(problem: Problem, ranking: Ranking, design: Design, maySharpen: boolean = true): Transform {
  const { run, space, operator } = problem;
  const { sign, far, cut, degree } = design;
  const [middle, radius] = [(cut + far) / 2, (cut - far) / 2];
  const steps = chebyshevSteps(sign / radius, -middle / radius, degree);
  const source = (re: number, im: number): number =>
    middle + radius * Math.cosh(Math.acosh(Math.max(1, Math.hypot(re, im))) / degree);
  const fallback = (): Transform => {
    run.decisions.push("The filter does not suit this spectrum, so it was dropped");
    return untransformed(problem, ranking);
  };
  const widen = (): Transform => {
    const wider = designFor(problem, ranking, { ...design, cut: design.top - 4 * (design.top - cut) });
    return wider.degree >= LEAST_DEGREE ? filtered(problem, ranking, wider, false) : fallback();
  };
  const [from, to] = [far, cut].map((end) => showValue(problem, sign * end));
  run.decisions.push(`A Chebyshev filter of degree ${degree} damps the values from ${from} to ${to}`);

  return {
    name: "chebyshev",
    operator: { space, cost: degree * operator.cost, apply: (X, Y) => applyRecurrence(operator, steps, X, Y) },
    ranking: EXTREMES.magnitude,
    design: [sign, far, cut, design.top, Number(maySharpen)],
    imageLevel: (level) => (-level > cut ? -Math.cosh(degree * Math.acosh((-level - middle) / radius)) : undefined),
    // What is left in the residual lies among the damped values: |θ| − 1 away, and up to 2·radius before the filter.
    tolerance: (re, im, goal) => (goal(Math.abs(source(re, im))) * Math.max(0, Math.hypot(re, im) - 1)) / radius,
    review({ ritz: { re, im }, wanted, excess, restarts, isSlow }) {
      const size = (j: number): number => Math.hypot(re[j], im[j]);
      const isSwamped = size(0) > Math.cosh(3 * GROWTH);
      if (isSlow || isSwamped) return fallback;
      if (restarts >= 2 && size(wanted - 1) <= REACH) return widen;
      const isAlongAxis = range(0, wanted + SPARE + 1).every((j) => size(j) > 1 && Math.abs(im[j]) < 0.1 * size(j));
      if (excess < NEARLY_DONE || !isAlongAxis || !maySharpen) return undefined;
      const [top, nearer] = [0, wanted + SPARE].map((j) => source(re[j], im[j]));
      const sharper = designFor(problem, ranking, { sign, far, cut: nearer, top });
      return sharper.degree >= LEAST_GAIN * degree ? () => filtered(problem, ranking, sharper) : undefined;
    },
    fallback,
  };
}

function designFor({ space, operator }: Problem, { kind }: Ranking, ends: Omit<Design, "degree">): Design {
  const { sign, cut, top } = ends;
  // By magnitude both ends compete. The bound on images needs the segment's middle on the side of `sign`.
  const far = kind !== "magnitude" ? ends.far : ends.far < -0.9 * cut ? -cut : ends.far;
  const orthogonalization = 100 * space.share + 200_000;
  const worthwhile = Math.min(500, (6 * orthogonalization) / operator.cost);
  const degree =
    far < cut && cut < top ? Math.min(worthwhile, GROWTH / Math.acosh(1 + (2 * (top - cut)) / (cut - far))) : 0;
  return { sign, far, cut, top, degree: 2 * Math.floor(degree / 2) + 1 };
}

/** The logarithm of what the filter raises a point to, roughly: it is constant on ellipses about the segment. */
function growthAt({ sign, far, cut, degree }: Design, re: number, im: number): number {
  const axis = (Math.hypot(sign * re - far, im) + Math.hypot(sign * re - cut, im)) / (cut - far);
  return degree * Math.acosh(Math.max(1, axis));
}
