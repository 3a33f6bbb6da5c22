// What a method is given. It solves A·X = R from X = 0; starts, scaling, preconditioning on a side and the check of the
// true residual all happen above it.
import type { BasisName } from "../krylov/polynomial-bases.js";
import type { OrthogonalizationName } from "../ortho/block-gram-schmidt.js";
import type { Preconditioner } from "../precondition/preconditioner.js";
import type { Steps } from "../runtime/driver.js";
import type { Scope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import type { Space } from "../space/space.js";
import type { Transposable } from "../space/transposable.js";
import type { Monitor } from "./monitor.js";

/** The options that tune a method. All but `restart` are an `InputError` for a method that does not use them. */
export interface MethodOptions {
  /** The steps after which a method with a growing basis starts again. Default 60. */
  restart?: number;
  /** `cg-single-reduction`: which published recurrence. `"variant-3"` and `"saad"` are unstable. Default `"variant-1"`. */
  recurrence?: "variant-1" | "variant-2" | "variant-3" | "chronopoulos-gear" | "meurant" | "saad";
  /** `s-step-gmres`: the vectors generated at once. Default 10. */
  s?: number;
  /** `s-step-gmres`: the polynomials that generate them. Default `"newton"`. */
  basis?: BasisName;
  /** The GMRES family, `block-cg`, `block-bicg`: a block scheme, or a method of `qr`. Default `"auto"`. */
  orthogonalization?: "auto" | OrthogonalizationName;
  /** `s-step-gmres`: the steps between second stages of the two-stage scheme. Default: `restart`. */
  panel?: number;
  /** `gmresr`: the steps of each inner GMRES. Default 10. */
  innerSteps?: number;
  /** `richardson`, `jacobi`, `sor`: the relaxation factor. `richardson` and `sor` estimate one by default. */
  omega?: number;
  /** `chebyshev`: an interval that holds the eigenvalues of the preconditioned matrix. By default it finds one. */
  bounds?: readonly [number, number];
  /** Returns the combination of successive iterates whose residual is least, so that it never rises. */
  smoothing?: boolean;
  /** Solves (A − shift·I)·x = b for each of these from one basis. `x` is then a list. */
  shifts?: ArrayLike<number>;
}

/** @internal */
export interface System {
  /** Where R lies, and where X does. They differ only for a rectangular matrix. */
  space: Space;
  domain: Space;
  scope: Scope;
  A: Transposable;
  /** Only for a method that preconditions by itself. */
  M: Preconditioner | undefined;
  /** Turns an eigenvalue of the caller's M·A into one of this M·A. */
  unit: number;
  /** Zero at first. With shifts, it has a column for each. */
  X: Block;
  /** May be overwritten. */
  R: Block;
  lengths: Float64Array;
  shifts: readonly number[];
  monitor: Monitor;
  /** `isComplexSymmetric` tells `cocg` that A is the real form of such a matrix. */
  options: MethodOptions & { isComplexSymmetric?: boolean };
}

/** @internal A method returns when its monitor says so, or once it has told the monitor why it cannot go on. */
export type Method = (system: System) => Steps<void>;

/** @internal New blocks of R's shape, with undefined entries. */
export function blocksLike({ space, scope, R }: System, count: number): Block[] {
  return Array.from({ length: count }, () => space.block(R.cols, scope));
}

/** @internal Where M·block is to go: a new block, or without a preconditioner the block itself. */
export function preconditioned(system: System, block: Block): Block {
  return system.M ? blocksLike(system, 1)[0] : block;
}
