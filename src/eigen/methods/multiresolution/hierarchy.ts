// The hierarchical driver (the paper's Algorithm 6): a dense solve of the coarsest level, then on each finer one prolong,
// refine and extend.
import type { Level } from "../../../precondition/multiresolution/decomposition.js";
import type { Steps } from "../../../runtime/driver.js";
import type { Scope } from "../../../runtime/scope.js";
import type { Block } from "../../../space/block.js";
import { Compressed, countFrom, leading, massMatrices, type Pairs } from "./compressed.js";
import { extend } from "./extension.js";
import { refine } from "./refinement.js";

/** Refinement keeps μ ≥ α·ε of the level below, and extension goes on to β·ε. They must have α > 1 + β. */
const [ALPHA, BETA] = [3, 1];
/** Pairs carried beyond those wanted, to widen the gap: this share of them, and a few. */
const [GUARD_SHARE, GUARDS] = [0.2, 4];
const MOST_DENSE_ROWS = 500;
/** The shift that keeps a singular matrix definite, as a share of the largest value that the coarsest level resolves. */
const SHIFT_SHARE = 0.01;

/** Approximate eigenvectors for the lowest values of the finest level, in order: at least `wanted`, where there is room. */
export function* climb(levels: readonly Level[], wanted: number, typical: number, scope: Scope): Steps<Block> {
  const coarsest = levels.length - 1;
  const shift = SHIFT_SHARE * (coarsest > 0 ? 1 / levels[coarsest].epsilon : SHIFT_SHARE * typical);
  const target = Math.ceil((1 + GUARD_SHARE) * wanted) + GUARDS;
  const masses = yield* massMatrices(levels);
  let pairs: Pairs = { V: levels[coarsest].space.block(0, scope), mu: [] };

  for (let depth = coarsest; depth >= 0; depth--) {
    const { space, descent, epsilon } = levels[depth];
    const V = space.block(pairs.V.cols, scope);
    descent?.prolong.apply(pairs.V, V);
    // The paper ends on the first compressed level. The matrix itself has a turn only if that resolves too few pairs.
    if (depth === 0 && V.cols >= wanted) return V;

    const problem = new Compressed(levels[depth], masses[depth], shift, scope);
    let story: string;
    if (!descent && space.rows <= MOST_DENSE_ROWS) {
      const all = solveDensely(problem, scope);
      pairs = leading(all, Math.min(target, countFrom(all.mu, BETA * epsilon) + 1));
      story = `${pairs.V.cols} pairs from a dense solve`;
    } else {
      const threshold = descent ? ALPHA * levels[depth + 1].epsilon : 0;
      const refined = yield* refine(problem, { V, mu: pairs.mu }, threshold, wanted, scope);
      pairs = refined.V.cols >= wanted ? refined : yield* extend(problem, refined, BETA * epsilon, target, scope);
      story = `${refined.V.cols} pairs refined and ${pairs.V.cols - refined.V.cols} added, by solves of up to ${problem.longestSolve} steps`;
    }
    space.run.decisions.push(`multiresolution: on ${space.rows} rows, ${story}`);
  }
  return pairs.V;
}

function solveDensely(problem: Compressed, scope: Scope): Pairs {
  const { space } = problem;
  const V = space.block(space.rows, scope);
  space.randomize(V);
  return problem.rayleighRitz(V);
}
