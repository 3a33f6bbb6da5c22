// The recurrences that generate s Krylov vectors at once. Hoemmen, "Communication-avoiding Krylov subspace methods", 2010.
import type { ComplexValues } from "../dense/schur.js";
import type { RecurrenceStep } from "../space/operator.js";

export type BasisName = "monomial" | "newton" | "chebyshev";

/** `count` steps, fitted to at least as many Ritz values. */
export const BASES: Record<BasisName, (count: number, ritz: ComplexValues) => RecurrenceStep[]> = {
  monomial: monomialSteps,
  newton: newtonSteps,
  chebyshev: chebyshevSteps,
};

export function monomialSteps(count: number): RecurrenceStep[] {
  return Array.from({ length: count }, () => ({ product: 1, current: 0, previous: 0 }));
}

/** Products of A − θ. The second step of a conjugate pair makes up for the imaginary parts, so all stays real. */
function newtonSteps(count: number, ritz: ComplexValues): RecurrenceStep[] {
  const { size } = enclosingEllipse(ritz);
  const steps = modifiedLejaOrder(ritz).map(({ re, im }) => ({
    product: 1 / size,
    current: -re / size,
    previous: im < 0 ? (im / size) ** 2 : 0,
  }));
  return steps.slice(0, count);
}

/** The Chebyshev polynomials of an ellipse around the Ritz values, scaled to stay of about one size on it. */
function chebyshevSteps(count: number, ritz: ComplexValues): RecurrenceStep[] {
  const { centre, size, squaredFocus } = enclosingEllipse(ritz);
  return Array.from({ length: count }, (_, j) =>
    j === 0
      ? { product: 0.5 / size, current: (-0.5 * centre) / size, previous: 0 }
      : { product: 1 / size, current: -centre / size, previous: -squaredFocus / (2 * size) ** 2 },
  );
}

/** `size` is the ellipse's capacity: the mean of its half axes. */
function enclosingEllipse({ re, im }: ComplexValues): { centre: number; size: number; squaredFocus: number } {
  const [low, high] = [Math.min(...re), Math.max(...re)];
  const [centre, across, upward] = [(high + low) / 2, (high - low) / 2, Math.max(...im)];
  return { centre, size: (across + upward) / 2 || Math.abs(centre) || 1, squaredFocus: across ** 2 - upward ** 2 };
}

/**
 * Each value is as far as can be, in product, from those before it, but for one with a positive imaginary part, which its
 * conjugate follows at once. Bai, Hu and Reichel, "A Newton basis GMRES implementation", 1994.
 */
export function modifiedLejaOrder({ re, im }: ComplexValues): { re: number; im: number }[] {
  const left = Array.from(re, (part, i) => ({ re: part, im: im[i] })).filter((value) => value.im >= 0);
  const ordered: { re: number; im: number }[] = [];
  // Sums of logarithms neither overflow nor vanish, so no scaling by the capacity is needed.
  const score = (value: { re: number; im: number }): number =>
    ordered.length === 0
      ? Math.hypot(value.re, value.im)
      : ordered.reduce((sum, other) => sum + Math.log(Math.hypot(value.re - other.re, value.im - other.im)), 0);
  while (left.length > 0) {
    const scores = left.map(score);
    const [best] = left.splice(scores.indexOf(Math.max(...scores)), 1);
    ordered.push(best);
    if (best.im > 0) ordered.push({ re: best.re, im: -best.im });
  }
  return ordered;
}
