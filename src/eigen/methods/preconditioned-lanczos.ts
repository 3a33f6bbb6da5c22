// Morgan and Scott, Preconditioning the Lanczos algorithm for sparse symmetric eigenvalue problems, 1993.
// With T = (L·Lᵀ)⁻¹, Lanczos on L⁻¹(A − ρM)L⁻ᵀ is run on the vectors z = L⁻ᵀ·y and u = L·y, so L itself is not needed.
import { range, selectColumns } from "../../dense/small.js";
import { tridiagonalEigen } from "../../dense/symmetric-eigen.js";
import { innerProducts } from "../../ortho/orthonormalize.js";
import type { Steps } from "../../runtime/driver.js";
import { InputError } from "../../runtime/errors.js";
import type { Block } from "../../space/block.js";
import { linearCombination, type Operator } from "../../space/operator.js";
import { EPSILON, largestMagnitude } from "../../space/scaling.js";
import type { ShiftedPreconditioner } from "../preconditioning.js";
import type { Descent } from "./descent/descent.js";
import { raisedAbove } from "./inverse-free.js";

const BASIS_SIZE = 120;

export function* preconditionedLanczos(descent: Descent): Steps<void> {
  const { space, geometry, sign, round } = descent;
  const preconditioning = round.tools.preconditioning();
  const limit = Math.min(round.tuning.basisSize ?? BASIS_SIZE, space.dimension);
  const bases = { Z: space.reserve(limit + 1, descent.scope), U: space.reserve(limit + 1, descent.scope) };
  // x = T·u throughout.
  const [x, u, Ax, r] = range(0, 4).map(() => descent.block(1));

  while (descent.needed > 0) {
    descent.fillStart(x);
    for (let outer = 0, bound = Infinity; ; outer++) {
      const deflated = raisedAbove(descent, x, bound);
      const T = yield* preconditioning.following(sign * quotientOf(descent, deflated, x, Ax));
      if (T.inverse) T.inverse.apply(x, u);
      else if (outer === 0) {
        space.copy(u, descent.weigh(x, r));
        descent.projectResidual(u);
        descent.precondition(T, u, x);
        if (T.operator || descent.M) deflated.apply(x, Ax);
      }
      const length = Math.sqrt(innerProducts(geometry, x, x).data[0]);
      for (const vector of [x, u, Ax]) space.combine(vector, [1 / length, vector]);
      const [estimate] = descent.residuals(x, Ax, r);
      if (descent.countConverged([estimate]) === 1) break;
      bound = estimate.value;
      const shifted = linearCombination(1, deflated, -estimate.value, descent.M);
      yield* improve(descent, shifted, T, { x, u, ...bases }, limit, (0.1 * estimate.goal) / estimate.error);
      yield* descent.step(x);
    }
    descent.lock(x);
  }
}

function quotientOf({ space, geometry }: Descent, A: Operator, x: Block, Ax: Block): number {
  A.apply(x, Ax);
  return space.dots([x, Ax])[0] / innerProducts(geometry, x, x).data[0];
}

interface Vectors {
  x: Block;
  u: Block;
  Z(count: number): Block;
  U(count: number): Block;
}

/**
 * Lanczos from x, whose first Ritz value is zero, until the lowest is negative by more than its residual, or that
 * residual has fallen by `enough`. Then x becomes that Ritz vector.
 */
function* improve(
  descent: Descent,
  shifted: Operator,
  T: ShiftedPreconditioner,
  { x, u, Z, U }: Vectors,
  limit: number,
  enough: number,
): Steps<void> {
  const { space } = descent;
  const [alpha, beta]: number[][] = [[], []];
  const square = space.dots([x, u])[0];
  if (!(square > 0)) throw new InputError("The preconditioner is not positive definite");
  space.combine(Z(1), [1 / Math.sqrt(square), x]);
  space.combine(U(1), [1 / Math.sqrt(square), u]);
  for (let j = 1; ; j++) {
    const [z, w] = [Z(j + 1).column(j), U(j + 1).column(j)];
    shifted.apply(Z(j).column(j - 1), w);
    alpha.push(0);
    for (let pass = 0; pass < 2; pass++) {
      const C = space.gram(Z(j), w);
      space.update(w, U(j), C, -1, 1);
      alpha[j - 1] += C.data[j - 1];
    }
    descent.precondition(T, w, z);
    beta.push(Math.sqrt(Math.max(0, space.dots([z, w])[0])));

    const { values, vectors } = tridiagonalEigen(alpha, beta, [j - 1]);
    const residual = Math.abs(beta[j - 1] * vectors.data[0]);
    const isExhausted = j === limit || beta[j - 1] <= EPSILON * largestMagnitude(values);
    if (isExhausted || (j > 1 && (-values[0] > residual || residual < enough * beta[0]))) {
      const s = selectColumns(tridiagonalEigen(alpha, beta).vectors, [0]);
      space.update(x, Z(j), s, 1, 0);
      space.update(u, U(j), s, 1, 0);
      return;
    }
    for (const vector of [z, w]) space.combine(vector, [1 / beta[j - 1], vector]);
    yield;
  }
}
