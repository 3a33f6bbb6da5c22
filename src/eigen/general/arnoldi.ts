// Restarted Arnoldi, by blocks or single vectors, on the part of the space that is not yet found.
import { withPartner } from "../../dense/schur-order.js";
import { range } from "../../dense/small.js";
import { KrylovSchur, type RitzForm } from "../../krylov/krylov-schur.js";
import type { Steps } from "../../runtime/driver.js";
import { Stop } from "../../runtime/errors.js";
import type { Scope } from "../../runtime/scope.js";
import type { Block } from "../../space/block.js";
import { EPSILON, largestMagnitude } from "../../space/scaling.js";
import { worstCondition } from "./condition.js";
import { Pace } from "./pace.js";
import type { PartialSchur } from "./partial-schur.js";
import { rulesOut } from "./probe.js";
import type { Problem } from "./problem.js";
import type { Successor, Transform } from "./transform.js";

/** One round of work: add Schur vectors to `found`. */
export interface Round {
  problem: Problem;
  transform: Transform;
  found: PartialSchur;
  k: number;
  /** The residual in the matrix that an eigenvalue of this modulus may keep. */
  goal(modulus: number): number;
  start?: Block | undefined;
  basisSize?: number | undefined;
  blockSize?: number | undefined;
  /** Makes it a probe: from a random vector, find the images closer than `level` or rule them out, within `steps`. */
  probe?: { level: number; steps: number };
  /** Shows a checkpoint the work of a round that is no probe, before its first step. At its end there is none. */
  observe?(work: Work | undefined): void;
}

export interface Work {
  round: Round;
  basis: KrylovSchur;
  pace: Pace;
  look(): RitzForm;
}

export type Outcome =
  | { kind: "delivered" | "ruled out" | "undecided" }
  /** The last `guesses` vectors of `found` have not converged: they are a start for the next transform. */
  | { kind: "replaced"; successor: Successor; guesses: number };

/** The share of the unwanted Ritz vectors that a restart keeps. */
const KEPT_SHARE = 0.4;
const ROUNDING = 1e-14;

export function* arnoldi(round: Round): Steps<Outcome> {
  const { problem, transform, found, k, probe } = round;
  const scope = problem.run.scope.child();
  const pace = new Pace(round);
  const start = startBlock(round, pace.blockSize, scope);
  const basis = new KrylovSchur(transform.operator, found.vectors, start, pace.capacity, scope);
  const look = (): RitzForm => basis.ritzForm(transform.ranking.distance, transform.harmonicTarget);
  const deliver = (ritz: RitzForm, count: number): void => basis.extract(ritz, found.append(count));
  const progress = { converged: Math.min(k, found.count), wanted: k, residual: 1 };

  try {
    if (!probe) round.observe?.({ round, basis, pace, look });
    for (let steps = 1; ; steps++) {
      if (!basis.expand()) {
        if (transform.fallback) return { kind: "replaced", successor: transform.fallback, guesses: 0 };
        throw new Stop("breakdown", `The "${transform.name}" transform overflowed`);
      }
      const isFull = basis.width === 0 || basis.size + basis.width > pace.size;
      if (isFull || pace.isWorthLooking(basis.size)) {
        const ritz = look();
        const { wanted, converged, excess } = judge(round, ritz);
        progress.converged = Math.min(k, found.count + converged);
        progress.residual = Math.min(1, Math.max(found.tol, EPSILON) * excess);
        if (probe && rulesOut(basis, ritz, transform.ranking, probe.level)) return { kind: "ruled out" };

        const isOver = basis.width === 0 || steps >= (probe?.steps ?? Infinity);
        const isDone = converged > 0 && (converged >= wanted || isOver) && wanted > 0;
        if (isFull) pace.note(converged, excess, !probe);
        const state = { ritz, wanted, excess, restarts: pace.restarts, isSlow: pace.isSlow, isRandom: !round.start };
        const successor = !probe && (isFull || isDone) ? transform.review?.(state) : undefined;
        if (successor) {
          const guesses = Math.min(basis.size, wanted + 2);
          deliver(ritz, guesses);
          return { kind: "replaced", successor, guesses };
        }
        if (isDone) {
          deliver(ritz, converged);
          const negligible = (modulus: number): number =>
            Math.max(transform.tolerance(modulus, 0, round.goal), ROUNDING * largestMagnitude(ritz.T.data));
          found.noteCondition(worstCondition(ritz, Math.min(converged, wanted), negligible));
        }
        if (isDone || isOver) return { kind: isDone ? "delivered" : "undecided" };
        if (isFull) {
          basis.shrink(ritz, keptCount(ritz, wanted, pace.size - basis.width));
          problem.run.restarts++;
          pace.restarts++;
        }
      }
      yield progress;
    }
  } catch (error) {
    if (error instanceof Stop && !probe && basis.size > 0) {
      const ritz = look();
      deliver(ritz, Math.min(basis.size, judge(round, ritz).wanted));
    }
    throw error;
  } finally {
    round.observe?.(undefined);
    scope.release();
  }
}

/** How many leading Schur vectors are sought, how many have converged, and how far the worst sought one is from that. */
function judge(
  round: Round,
  { re, im, residuals, T }: RitzForm,
): { wanted: number; converged: number; excess: number } {
  const { transform, found, k, goal, probe } = round;
  const inside = probe && re.filter((part, j) => transform.ranking.distance(part, im[j]) <= probe.level).length;
  const wanted = withPartner(im, Math.min(k, inside ?? k - found.count));
  const sought = range(0, Math.min(re.length, Math.max(1, wanted)));
  // An eigenvector is made of all the Schur vectors before it, so the strictest tolerance holds for all.
  const strictest = Math.min(...sought.map((j) => transform.tolerance(re[j], im[j], goal)));
  const tolerance = Math.max(strictest, 0.5 * EPSILON * largestMagnitude(T.data));
  let converged = 0;
  while (residuals[converged] <= tolerance) converged++;
  if (im[converged - 1] > 0) converged--;
  return { wanted, converged, excess: Math.max(...sought.map((j) => residuals[j])) / tolerance || 0 };
}

function keptCount({ im }: RitzForm, wanted: number, most: number): number {
  const limit = Math.min(most, im.length);
  const kept = Math.min(limit, wanted + Math.floor(KEPT_SHARE * Math.max(0, im.length - wanted)));
  return withPartner(im, kept) <= limit ? withPartner(im, kept) : kept - 1;
}

/** The given start vectors, folded together or filled up with random ones to make `width` columns. */
function startBlock({ problem: { space }, start }: Round, width: number, scope: Scope): Block {
  const block = space.block(width, scope);
  for (let j = 0; j < Math.max(width, start?.cols ?? 0); j++) {
    const column = block.column(j % width);
    if (start && j < start.cols) space.combine(column, [1, start.column(j)], [j < width ? 0 : 1, column]);
    else space.randomize(column);
  }
  return block;
}
