// Iterations towards the first root of d(t) = det(A − t·M), from below. They use ln |d|, since d itself overflows.
import type { Steps } from "../../runtime/driver.js";

type LogDeterminant = (shift: number) => Steps<number>;

/** The next shift, given ln d at this one and a bound on the distance to the root. */
type ShiftRule = (shift: number, level: number, distance: number) => Steps<number>;

/** The derivative is a difference over this share of the distance. */
const DIFFERENCE = 1e-4;

function* newtonStep(logDeterminant: LogDeterminant, shift: number, level: number, distance: number): Steps<number> {
  const h = DIFFERENCE * distance;
  return h / Math.expm1((yield* logDeterminant(shift - h)) - level);
}

export const SHIFT_RULES: Record<"newton" | "fourth-order" | "secant", (logDeterminant: LogDeterminant) => ShiftRule> =
  {
    newton: (logDeterminant) =>
      function* (shift, level, distance) {
        return shift + (yield* newtonStep(logDeterminant, shift, level, distance));
      },

    // Ostrowski's method: a Newton step, stretched by how far the determinant fell along it.
    "fourth-order": (logDeterminant) =>
      function* (shift, level, distance) {
        const step = yield* newtonStep(logDeterminant, shift, level, distance);
        const fall = Math.exp((yield* logDeterminant(shift + step)) - level);
        return shift + (step * (fall - 1)) / (2 * fall - 1);
      },

    // It needs only the determinants that the inverse iteration's own factors give.
    secant(logDeterminant) {
      let before: { shift: number; level: number } | undefined;
      return function* (shift, level, distance) {
        const step = before
          ? (shift - before.shift) / Math.expm1(before.level - level)
          : yield* newtonStep(logDeterminant, shift, level, distance);
        before = { shift, level };
        return shift + step;
      };
    },
  };
