import type { QrMethod } from "../../ortho/qr/table.js";
import type { Steps } from "../../runtime/driver.js";
import type { Block } from "../../space/block.js";
import type { Found } from "../found.js";
import type { Problem } from "../problem.js";
import type { Toolbox } from "../toolbox.js";
import type { Transform } from "../transforms/transform.js";
import type { Wanted } from "../wanted.js";
import type { KrylovCycle } from "./krylov-cycle.js";

/** The options that tune a method. Each is an `InputError` for a method that does not use it. */
export interface Tuning {
  /** The most vectors that the basis may hold. */
  basisSize?: number | undefined;
  /** `lanczos`, `lobpcg`, `bsppcg`: vectors that advance together. */
  blockSize?: number | undefined;
  /** `lanczos`, `explicit-restart`: steps taken between two orthogonalizations. */
  s?: number | undefined;
  /** The polynomials behind those steps. Default `"newton"`. */
  basis?: "newton" | "monomial" | undefined;
  /** `lanczos`, `explicit-restart`: how a single vector is kept orthogonal to the older ones. Default `"full"`. */
  reorthogonalization?: "full" | "periodic" | "selective" | "local" | undefined;
  /** `lanczos`, `explicit-restart`, `lobpcg`, `bsppcg`: the method of `qr` that factors each new block. */
  orthogonalization?: QrMethod | undefined;
  /** The inner solver of `jacobi-davidson`, of `rqi`, and of shift-invert without a factorization. */
  inner?: "cg" | "symmlq" | "cgs" | undefined;
  /** `inverse-free`: how converged pairs are kept out. Default `"restriction"`. */
  deflation?: "restriction" | "wielandt" | undefined;
  /** `lanczos-rqi`: how the shifts approach the outermost value. Default `"secant"`. */
  shiftRule?: "newton" | "fourth-order" | "secant" | undefined;
}

/** @internal One round of work for a method: add vectors to `found` until it holds the k most wanted that it can see. */
export interface Round {
  problem: Problem;
  found: Found;
  wanted: Wanted;
  k: number;
  /** New vectors to deliver even if none seems better than those found: a check has shown that some are missing. */
  atLeast: number;
  /** Every pair stronger than this is wanted too: a check cannot pass while one of them is left. */
  beyond: number;
  /** The relative residual to aim for. It is below the caller's when an earlier round fell short. */
  tol: number;
  start: Block | undefined;
  tuning: Tuning;
  tools: Toolbox;
  /** Shows a checkpoint the method's work: a Krylov cycle before its first step, or the best vectors of each iteration. */
  observe?: (work: KrylovCycle | Block) => void;
}

/** @internal A round for a method that iterates with a transformed operator. */
export interface EigenTask extends Round {
  transform: Transform;
}

/**
 * @internal A method may deliver fewer vectors than asked, and it need not worry about skipped values: the search above
 * it checks and calls again. When a `Stop` is thrown into it, it delivers its best vectors as they are.
 */
export type EigenMethod = (round: Round, transform: Transform | undefined) => Steps<void>;
