// Cheaper ways than a full pass to keep Lanczos vectors apart. Gustafsson, Demmel and Holmgren, Numerical evaluation of
// the communication-avoiding Lanczos algorithm, 2012.
import { range } from "../dense/small.js";
import { type Geometry, orthonormalize } from "../ortho/orthonormalize.js";
import type { Scope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import { EPSILON, largestMagnitude } from "../space/scaling.js";
import type { Space } from "../space/space.js";
import type { LanczosFactorization } from "./lanczos-factorization.js";

export const REORTHOGONALIZATIONS = ["full", "periodic", "selective", "local"] as const;
export type ReorthogonalizationName = (typeof REORTHOGONALIZATIONS)[number];

/** Follows a single-vector factorization through one cycle. */
export interface Reorthogonalization {
  /** How often it had to step in. */
  events: number;
  /** Called once `steps` vectors have been added, each orthogonal only to its neighbours. */
  follow(basis: LanczosFactorization, steps: number): void;
}

/** Inner products below this leave the Ritz values as accurate as full orthogonality does (Simon, 1984). */
const SEMI_ORTHOGONAL = Math.sqrt(EPSILON);

/** `capacity` bounds the basis. */
export function reorthogonalization(
  name: ReorthogonalizationName,
  geometry: Geometry,
  capacity: number,
  scope: Scope,
): Reorthogonalization {
  if (name === "periodic") return periodic(geometry.space);
  if (name === "selective") return selective(geometry, geometry.space.reserve(capacity, scope));
  return { events: 0, follow() {} };
}

/** Estimates the inner products ω by their own recurrence, and cleans the newest vectors when one grows too large. */
function periodic({ dimension }: Space): Reorthogonalization {
  const noise = EPSILON * Math.sqrt(dimension);
  const clean = (j: number): number[] => range(0, j + 1).map((i) => (i === j ? 1 : noise));
  let [previous, current]: number[][] = [[], []];
  let size = 0;
  return {
    events: 0,
    follow(basis, steps) {
      const H = basis.entry.bind(basis);
      let worst = 0;
      for (let j = basis.size - steps; j < basis.size; j++) {
        // After a restart, the first new vector is orthogonalized against all.
        if (current.length !== j + 1) [previous, current] = [clean(j - 1), clean(j)];
        size = Math.max(size, Math.abs(H(j, j)) + H(j + 1, j));
        const next = clean(j + 1);
        for (let i = 0; i < j - 1 && j > basis.kept; i++) {
          let sum = -H(j, j) * current[i] - H(j, j - 1) * previous[i];
          for (const l of basis.neighbours(i)) sum += H(i, l) * current[l];
          next[i] = (sum + Math.sign(sum) * EPSILON * size) / H(j + 1, j);
        }
        worst = Math.max(worst, largestMagnitude(next.slice(0, -1)));
        [previous, current] = [current, next];
      }
      if (worst <= SEMI_ORTHOGONAL) return;
      basis.reorthogonalize(steps + 1);
      current = [];
      this.events++;
    },
  };
}

/** Orthogonality is lost only towards converged Ritz vectors (Paige, 1971), so only those are projected out. */
function selective(geometry: Geometry, columns: (count: number) => Block): Reorthogonalization {
  let good = columns(0);
  return {
    events: 0,
    follow(basis, steps) {
      const { values, residuals } = basis.ritzPairs(false);
      // A block of steps lets the loss grow unseen, so it needs an earlier start.
      const threshold = SEMI_ORTHOGONAL * largestMagnitude(values) * 3 ** (steps + 1);
      const converged = range(0, basis.size).filter((i) => residuals[i] < threshold);
      if (converged.length > good.cols) {
        good = columns(converged.length);
        basis.extract(basis.ritzPairs(true), converged, good);
        // Two of them may be copies of one vector, and projecting on those would lengthen what it should shorten.
        orthonormalize(geometry, [], good);
        this.events++;
      }
      if (good.cols > 0) basis.projectOut(good);
    },
  };
}
