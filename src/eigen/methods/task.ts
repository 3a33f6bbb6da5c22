import type { Steps } from "../../runtime/driver.js";
import type { Block } from "../../space/block.js";
import type { Found } from "../found.js";
import type { Problem } from "../problem.js";
import type { Transform } from "../transforms/transform.js";

/** The caller's settings that a method may read. */
export interface Tuning {
  basisSize?: number | undefined;
  blockSize?: number | undefined;
  s?: number | undefined;
}

/** One round of work for a method: add vectors to `found` until it holds the k most wanted that the method can see. */
export interface EigenTask {
  problem: Problem;
  transform: Transform;
  found: Found;
  k: number;
  /** New vectors to deliver even if none seems better than those found: a check has shown that some are missing. */
  atLeast: number;
  /** Every pair stronger than this is wanted too: a check cannot pass while one of them is left. */
  beyond: number;
  /** The relative residual to aim for. It is below the caller's when an earlier round fell short. */
  tol: number;
  start: Block | undefined;
  tuning: Tuning;
}

/**
 * A method may deliver fewer vectors than asked, and it need not worry about skipped values: the search above it checks
 * and calls again. When a `Stop` is thrown into it, it delivers its best vectors as they are.
 */
export type EigenMethod = (task: EigenTask) => Steps<void>;
