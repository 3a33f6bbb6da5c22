// Transforms that solve with A − σ·M: Ericsson and Ruhe, The spectral transformation Lanczos method, 1980.
import { withScope } from "../../runtime/scope.js";
import { compose, linearCombination, type Operator } from "../../space/operator.js";

import type { Problem } from "../problem.js";
import { residualGoal, sampleThrough, type Transform } from "./transform.js";

/** Vectors purified at a time, which bounds the extra memory. */
const PANEL = 24;

export type InverseKind = "shift-invert" | "cayley" | "buckling";

/**
 * With B = (A − σ·M)⁻¹, shift-invert is B·M, Cayley is B·(A + σ·M) and buckling is B·A. Each maps λ to
 * offset + gain/(λ − σ). `side` is 1 where the inertia shows all values above σ, −1 where all are below, or else 0.
 * `scale` is a typical eigenvalue, which says what counts as zero.
 */
export function invertingTransform(
  problem: Problem,
  kind: InverseKind,
  shift: number,
  inverse: Operator,
  side: number,
  scale: number,
): Transform {
  const { space, A, M, weight } = problem;

  const shiftInvert = M ? compose(inverse, M.operator) : inverse;
  // At σ = 0, B·A is the identity, and B·M is the direction in which the buckling operator leaves it.
  const isPlain = kind === "shift-invert" || shift === 0;
  const added = kind === "cayley" ? shift : 0;
  const sign = isPlain && side < 0 ? -1 : 1;
  const [offset, gain] = isPlain ? [0, sign] : [1, shift + added];
  const isOneSided = isPlain && side !== 0;
  const rightSide = linearCombination(1, A.operator, added, added === 0 ? undefined : M?.operator);

  return {
    name: kind,
    operator: !isPlain ? compose(inverse, rightSide) : sign < 0 ? linearCombination(-1, shiftInvert, 0) : shiftInvert,
    ...(!isOneSided && { centre: offset }),
    pole: shift,
    reach: 0,
    image: (value) => (isOneSided && side * (value - shift) <= 0 ? Infinity : offset + gain / (value - shift)),
    tolerance(image, tol) {
      // Purifying turns a residual r in the operator into one of r·(λ − σ)²/gain in the problem.
      const distance = gain / (image - offset);
      return (residualGoal(shift + distance, tol / 4, scale / 100) * Math.abs(gain)) / distance ** 2;
    },
    sample: weight ? sampleThrough(inverse, weight) : (column) => space.randomize(column),
    sampleGain: (strength) => (weight ? strength / Math.abs(gain) / Math.sqrt(weight.scaledNorm) : 1),
    // One more application removes what lies in M's null space, and damps the stiff directions that A would magnify.
    purify: (X) =>
      withScope((scope) => {
        const weighted = M && space.block(Math.min(X.cols, PANEL), scope);
        for (let first = 0; first < X.cols; first += PANEL) {
          const panel = X.slice(first, Math.min(X.cols, first + PANEL));
          const source = weighted?.slice(0, panel.cols) ?? panel;
          M?.operator.apply(panel, source);
          inverse.apply(source, panel);
        }
      }),
  };
}
