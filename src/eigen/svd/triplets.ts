import { withScope } from "../../runtime/scope.js";
import type { Block } from "../../space/block.js";
import type { SvdProblem } from "./problem.js";

/** What the caller's matrix says of one pair of vectors. */
export interface Triplet {
  /** uᵀAv */
  value: number;
  /** ‖Av − σu‖ */
  forwardResidual: number;
  /** The larger of that and ‖Aᵀu − σv‖. */
  residual: number;
  convergedBy: "tolerance" | "rounding" | null;
}

/** Orthonormal left and right vectors, with what was measured of each pair. */
export interface Triplets {
  U: Block;
  V: Block;
  measured: Triplet[];
}

/** Computes values and true residuals. A residual up to `floor` has converged by rounding. */
export function measure({ forward, backward, tol }: SvdProblem, U: Block, V: Block, floor: number): Triplets {
  const [left, right] = [forward.space, backward.space];
  const measured = withScope((scope) => {
    const [Av, Atu] = [left.block(1, scope), right.block(1, scope)];
    return Array.from({ length: U.cols }, (_, j): Triplet => {
      const [u, v] = [U.column(j), V.column(j)];
      forward.apply(v, Av);
      backward.apply(u, Atu);
      const value = Math.max(0, left.dots([u, Av])[0]);
      left.combine(Av, [1, Av], [-value, u]);
      right.combine(Atu, [1, Atu], [-value, v]);
      const [forwardResidual] = left.norms(Av);
      const residual = Math.max(forwardResidual, right.norms(Atu)[0]);
      const convergedBy = residual <= tol * value ? "tolerance" : residual <= floor ? "rounding" : null;
      return { value, forwardResidual, residual, convergedBy };
    });
  });
  return { U, V, measured };
}
