import type { Steps } from "../../runtime/driver.js";
import type { Block } from "../../space/block.js";
import { applyStep, type Operator } from "../../space/operator.js";

export interface Pcg {
  A: Operator;
  /** It may be semidefinite, which confines the steps to its range. Default: the identity. */
  T?: Operator | undefined;
  /** The aim for √(rᵀTr): this share of its first value, or with `isAbsolute` this itself. */
  tol: number;
  isAbsolute?: boolean;
  mostSteps: number;
}

/** Improves X towards A⁻¹·B by conjugate gradients on each column, with the products shared. Returns the steps taken. */
export function* pcg({ A, T, tol, isAbsolute, mostSteps }: Pcg, B: Block, X: Block): Steps<number> {
  const { space } = A;
  const scope = space.run.scope.child();
  try {
    const [R, P, Q] = [0, 1, 2].map(() => space.block(B.cols, scope));
    const Z = T ? Q : R;
    applyStep(A, { product: -1, current: 0, previous: 1 }, X, B, R);
    T?.apply(R, Z);
    space.copy(P, Z);
    let gamma = space.dots([R, Z]);
    const goals = gamma.map((first) => tol ** 2 * (isAbsolute ? 1 : Math.abs(first)));
    for (let steps = 0; ; steps++) {
      if (steps === mostSteps || !gamma.some((square, j) => square > goals[j])) return steps;
      A.apply(P, Q);
      const alpha = space.dots([P, Q]).map((energy, j) => (gamma[j] > goals[j] && energy > 0 ? gamma[j] / energy : 0));
      space.combine(X, [1, X], [alpha, P]);
      space.combine(R, [1, R], [alpha.map((length) => -length), Q]);
      T?.apply(R, Z);
      const next = space.dots([R, Z]).map((square, j) => (alpha[j] === 0 ? 0 : square));
      space.combine(P, [1, Z], [next.map((square, j) => square && square / gamma[j]), P]);
      gamma = next;
      yield;
    }
  } finally {
    scope.release();
  }
}

/** `pcg` from zero, as an operator. It is linear only up to the tolerance. */
export function inverseByPcg(solver: Pcg): Operator {
  const { space, cost } = solver.A;
  return {
    space,
    cost: 10 * cost,
    apply(B, X) {
      space.clear(X);
      for (const _ of pcg(solver, B, X));
    },
  };
}
