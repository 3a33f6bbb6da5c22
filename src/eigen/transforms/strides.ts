// The probe of an s-step method, which would otherwise take all the global sums that the method saved.
import { matrixPowers } from "../../krylov/matrix-powers.js";
import { withScope } from "../../runtime/scope.js";
import type { Problem } from "../problem.js";
import { chebyshevSteps } from "./chebyshev.js";
import type { Transform } from "./transform.js";

/** The edge rises to cosh of the first, which costs under a tenth more products, and no value to over cosh of the second. */
const [EDGE_GROWTH, MOST_GROWTH] = [1.5, 6];
/** The spectrum's far end is known from a few steps, so it is moved out by this share of the width. */
const MARGIN = 0.1;

/**
 * In place of no transform, a Chebyshev polynomial of degree s at most, for a probe beyond the image `edge`. The degree
 * is odd, so a value maps beyond the new edge exactly if it did beyond the old, even where the far end is misjudged.
 * `known` are the values that the probe deflates.
 */
export function inStrides(
  { A, M, space }: Problem,
  plain: Transform,
  edge: number,
  known: number[],
  s: number,
): Transform {
  if (plain.name !== "none" || plain.centre !== undefined || M) return plain;
  const far = Math.min(plain.image(A.lowest), plain.image(A.highest)) - MARGIN * (A.highest - A.lowest);
  const top = known.reduce((most, value) => Math.max(most, plain.image(value)), edge);
  for (let degree = s - 1 + (s % 2); degree >= 3 && far < edge && edge < Infinity; degree -= 2) {
    const radius = (edge - far) / (1 + Math.cosh(EDGE_GROWTH / degree));
    const place = (image: number): number => (image - far) / radius - 1;
    if (!(degree * Math.acosh(place(top)) <= MOST_GROWTH)) continue;
    const steps = chebyshevSteps(1 / radius, place(0), degree);
    return {
      ...plain,
      operator: {
        space,
        cost: degree * plain.operator.cost,
        apply: (X, Y) =>
          withScope((scope) => {
            const V = space.block(degree + 1, scope);
            for (let j = 0; j < X.cols; j++) {
              space.copy(V.column(0), X.column(j));
              matrixPowers(plain.operator, steps, V);
              space.copy(Y.column(j), V.column(degree));
            }
          }),
      },
      image(value) {
        const x = place(plain.image(value));
        return Math.abs(x) > 1
          ? Math.sign(x) * Math.cosh(degree * Math.acosh(Math.abs(x)))
          : Math.cos(degree * Math.acos(x));
      },
    };
  }
  return plain;
}
