import type { RitzForm } from "../../krylov/krylov-schur.js";
import type { Steps } from "../../runtime/driver.js";
import type { Operator } from "../../space/operator.js";
import type { Problem } from "./problem.js";
import type { Ranking } from "./ranking.js";

/** A function of the matrix, on which Arnoldi runs in its place. It has the matrix's invariant subspaces. */
export interface Transform {
  name: "none" | "shift-invert" | "chebyshev";
  operator: Operator;
  /** Ranks the operator's eigenvalues. */
  ranking: Ranking;
  /** Every eigenvalue closer than `level` has an image closer than this. Undefined where that cannot be said. */
  imageLevel(level: number): number | undefined;
  /** The residual that this image may keep, if an eigenvalue of a given modulus may keep `goal`. */
  tolerance(re: number, im: number, goal: (modulus: number) => number): number;
  /** Asks for harmonic Ritz values about this point. */
  harmonicTarget?: number | undefined;
  /** For a filter, what `rebuildFilter` takes. */
  design?: number[];
  /** Whether one more application improves the vectors' residuals in the matrix. */
  purifies?: boolean;
  /** Sees the Ritz values at each restart and at the end of a search, and may offer a better transform. */
  review?(state: Review): Successor | undefined;
  /** What to go on with when this one's vectors fail in the matrix itself. */
  fallback?: Successor | undefined;
}

export type Successor = () => Transform | Steps<Transform>;

export interface Review {
  ritz: RitzForm;
  /** How many of the leading values are sought. */
  wanted: number;
  /** The most that one of their residuals exceeds its tolerance by. */
  excess: number;
  restarts: number;
  /** Whether the basis began with a random vector. */
  isRandom: boolean;
  /** Whether the residuals have hardly fallen for many restarts. */
  isSlow: boolean;
}

export function untransformed({ operator }: Problem, ranking: Ranking, harmonicTarget?: number): Transform {
  return {
    name: "none",
    operator,
    ranking,
    imageLevel: (level) => level,
    tolerance: (re, im, goal) => goal(Math.hypot(re, im)),
    harmonicTarget,
  };
}

export function* follow(successor: Successor): Steps<Transform> {
  const next = successor();
  return "operator" in next ? next : yield* next;
}
