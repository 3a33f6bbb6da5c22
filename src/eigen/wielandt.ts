import { innerProducts } from "../ortho/orthonormalize.js";
import { withScope } from "../runtime/scope.js";
import { applyStep, type Operator } from "../space/operator.js";
import { columnsOf } from "../space/space.js";
import type { Found } from "./found.js";
import type { Problem } from "./problem.js";

/**
 * A + M·X·Γ·Xᵀ·M for the locked vectors X, which raises their values and leaves all others alone.
 * `raise` gives the amount for a value. A and the values are both multiplied by `sign` already.
 */
export function wielandt(
  { space, geometry, M }: Problem,
  A: Operator,
  found: Found,
  sign: number,
  raise: (value: number) => number,
): Operator {
  const { locked, deflatedValues, pairs, lockedFrom } = found;
  // The caller's vectors need only span eigenvectors, so they share one amount.
  const shared = Math.max(...deflatedValues.map((value) => raise(sign * value)));
  const amounts = [
    ...deflatedValues.map(() => shared),
    ...pairs.slice(lockedFrom).map((pair) => raise(sign * pair.value)),
  ];
  if (columnsOf(locked) === 0) return A;
  return {
    space,
    cost: A.cost + 2 * amounts.length * space.share,
    apply: (X, Y) =>
      withScope((scope) => {
        const C = innerProducts(geometry, locked, X);
        const along = M ? space.block(X.cols, scope) : Y;
        space.update(along, locked, { ...C, data: C.data.map((entry, i) => entry * amounts[i % C.rows]) }, 1, 0);
        M?.operator.apply(along, Y);
        applyStep(A, { product: 1, current: 0, previous: 1 }, X, Y, Y);
      }),
  };
}
