// What the methods with a growing basis share.
import { BLOCK_SCHEMES, type BlockScheme } from "../../ortho/block-gram-schmidt.js";
import { ARENA_LIMIT } from "../../runtime/arena.js";
import type { Steps } from "../../runtime/driver.js";
import { InputError } from "../../runtime/errors.js";
import { applyStep } from "../../space/operator.js";
import { RESIDUAL_STEP } from "../iterate.js";
import { blocksLike, type System } from "../system.js";

const DEFAULT_RESTART = 60;
/** A cycle that takes less than this share off every residual has stalled, and the next would repeat it. */
const LEAST_GAIN = 1e-5;

/** The steps of a cycle. By default, a basis of `vectors` for each step leaves half of the arena free. */
export function cycleLength({ space, options }: System, vectors: number): number {
  const fitting = Math.floor(ARENA_LIMIT / (16 * space.footprint * vectors));
  return Math.min(space.dimension, options.restart ?? Math.max(2, Math.min(DEFAULT_RESTART, fitting)));
}

/** The scheme that the caller named, for a method that needs each block finished at once. */
export function namedScheme({ options: { orthogonalization = "auto" } }: System): BlockScheme | undefined {
  if (orthogonalization === "auto") return undefined;
  const { orthogonalize, firstStage } = BLOCK_SCHEMES[orthogonalization];
  if (firstStage) throw new InputError(`orthogonalization: "${orthogonalization}" is only for s-step-gmres`);
  return orthogonalize;
}

/**
 * Runs cycles of a method that minimizes the residual, each from the recomputed residual in R. A cycle is given that
 * residual's lengths, adds its correction to X, and returns true to end.
 */
export function* restarted(system: System, cycle: (lengths: Float64Array) => Steps<boolean>): Steps<void> {
  const { space, A, X, R, monitor } = system;
  const [B] = blocksLike(system, 1);
  space.copy(B, R);
  for (let before = system.lengths; !(yield* cycle(before)); space.run.restarts++) {
    applyStep(A, RESIDUAL_STEP, X, B, R);
    const after = space.norms(R);
    if (monitor.reaches(after)) return;
    if (!after.some((length, j) => length < (1 - LEAST_GAIN) * before[j])) {
      return void monitor.fail(
        "stagnation",
        "The residual stagnated over a whole cycle: the system may be inconsistent, or need a longer restart",
      );
    }
    monitor.watch.keep?.("milestone");
    before = after;
  }
}
