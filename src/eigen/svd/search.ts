// The loop above the iteration: converge, measure, and check that nothing is missing, until all three hold.
import { geometryOf } from "../../krylov/golub-kahan.js";
import { orthonormalize } from "../../ortho/orthonormalize.js";
import type { Steps } from "../../runtime/driver.js";
import { Stop } from "../../runtime/errors.js";
import { withScope } from "../../runtime/scope.js";
import type { Verification } from "../check.js";
import { probeFindsMore } from "./probe.js";
import { plusOuterProduct, type SvdProblem, turn } from "./problem.js";
import { type Demand, isBeyond, ThickRestart } from "./thick-restart.js";
import { measure, type Triplet, type Triplets } from "./triplets.js";

export interface Outcome extends Triplets {
  verified: Verification;
}

const MOST_REFINEMENTS_EACH = 4;

export function* searchTriplets(problem: SvdProblem, iteration: ThickRestart, verify: boolean): Steps<Outcome> {
  const { run, k } = problem;
  const { basis } = iteration;
  const isZero = ({ value, forwardResidual }: Triplet): boolean =>
    Math.hypot(value, forwardResidual) <= iteration.floor / 2;
  let demand: Demand | undefined;
  for (let [share, refinements] = [0.5, 0]; ; ) {
    const isWhole = yield* run.during("iterate", iteration.converge(share, demand));
    run.enter("refine");
    orthonormalize(geometryOf(problem.forward.space), [], basis.U);
    const found = measure(problem, basis.U, basis.V, iteration.floor);
    const failed = found.measured.findIndex((triplet) => !triplet.convergedBy && !isZero(triplet));
    if (failed >= 0) {
      if (++refinements > MOST_REFINEMENTS_EACH * k || basis.size === basis.capacity) throw missedTolerance();
      if (refinements === 1)
        run.decisions.push("Some true residuals missed the tolerance, so those triplets were refined");
      resumeFromResidual(problem, iteration, found.measured[failed], failed);
      [share, demand] = [share / 2, undefined];
      continue;
    }

    demand = verify && !isWhole ? yield* run.during("verify", findMissing(problem, found, iteration.floor)) : undefined;
    if (!demand) {
      const complete = yield* run.during("iterate", findLeftNullVectors(problem, found, iteration));
      return { ...complete, verified: verify && (isWhole ? "inertia" : "probe") };
    }
    run.decisions.push("The check found values missing, so the search went on from a fresh start");
    basis.redirect();
  }
}

export function missedTolerance(): Stop {
  return new Stop("stagnation", "The true residuals stopped falling above the tolerance");
}

/** A missing value matters if it is more wanted than the k-th by more than that one's own uncertainty. */
function* findMissing(problem: SvdProblem, found: Triplets, floor: number): Steps<Demand | undefined> {
  const { value } = found.measured[problem.k - 1];
  const slack = (problem.which === "largest" ? 2 : -2) * Math.max(problem.tol * value, floor);
  if (value + slack <= 0 || !(yield* probeFindsMore(problem, found, value + slack))) return undefined;
  const edge = value + slack / 2;
  return { edge, count: found.measured.filter((triplet) => isBeyond(problem, triplet.value, edge)).length + 1 };
}

/** The iteration forgets residuals when it changes direction, and sees them again once it goes on from them. */
function resumeFromResidual(problem: SvdProblem, { basis, floor }: ThickRestart, triplet: Triplet, j: number): void {
  if (triplet.forwardResidual > Math.max(problem.tol * triplet.value, floor) / 2) basis.rebuild();
  withScope((scope) => {
    const direction = problem.backward.space.block(1, scope);
    problem.backward.apply(basis.U.column(j), direction);
    basis.redirect(direction);
  });
}

/** U stays within the range of A, where a zero value has no left vector. Each is sought as a null vector of Aᵀ. */
function* findLeftNullVectors(problem: SvdProblem, found: Triplets, { basis, floor }: ThickRestart): Steps<Triplets> {
  const { U, V, measured } = found;
  if (measured.every((triplet) => triplet.convergedBy)) return found;
  const { space } = problem.forward;
  const sound = measured.flatMap((triplet, j) => (triplet.convergedBy ? [U.column(j)] : []));
  const nulls = measured.flatMap(({ convergedBy, value }, j) => (convergedBy && value <= floor ? [j] : []));
  for (const [j, { convergedBy }] of measured.entries()) {
    if (convergedBy) continue;
    const [u, scope] = [U.column(j), problem.run.scope.child()];
    // The zero values that have their pair are moved out of the way, or the iteration might find one of them again.
    const [left, right] = [U, V].map((side) => nulls.map((i) => side.column(i)));
    const pair = turn(plusOuterProduct(problem, basis.norm, left, right));
    const turned = new ThickRestart({ ...problem, ...pair, k: 1, which: "smallest", tol: 0 }, undefined, scope);
    space.randomize(u);
    orthonormalize(geometryOf(space), sound, u);
    turned.basis.norm = basis.norm;
    turned.basis.redirect(u);
    yield* turned.converge(1);
    space.copy(u, turned.basis.V);
    orthonormalize(geometryOf(space), sound, u);
    sound.push(u);
    nulls.push(j);
    scope.release();
  }
  const complete = measure(problem, U, V, floor);
  if (complete.measured.some((triplet) => !triplet.convergedBy)) throw missedTolerance();
  return complete;
}
