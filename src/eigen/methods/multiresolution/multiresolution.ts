// Hou, Huang, Lam and Zhang, A Fast Hierarchically Preconditioned Eigensolver Based on Multiresolution Matrix
// Decomposition, 2019. The paper's pairs are those of a compressed operator, so a polish on A itself follows.
import { submatrix } from "../../../dense/small.js";
import { decompose, type Level } from "../../../precondition/multiresolution/decomposition.js";
import type { Multiresolution } from "../../../precondition/multiresolution/inverse.js";
import type { Steps } from "../../../runtime/driver.js";
import type { Block } from "../../../space/block.js";
import type { Csr } from "../../../sparse/csr.js";
import { Descent } from "../descent/descent.js";
import { Subspace } from "../descent/subspace.js";
import { lobpcg } from "../lobpcg.js";
import { climb } from "./hierarchy.js";

/** Inner steps that count as one iteration, for the caller's limits and progress. */
const STEPS_PER_ITERATION = 50;

export function* multiresolution(descent: Descent): Steps<void> {
  const { round, scope } = descent;
  // A later round only mends what the check found lacking, which the levels would miss again.
  const start = round.atLeast > 0 ? round.start : yield* startFromLevels(descent);
  yield* round.problem.run.during("polish", lobpcg(new Descent({ ...round, start }, scope)));
}

/** The lowest Ritz vectors, clear of the locked ones, from the hierarchy's vectors and the caller's. */
function* startFromLevels(descent: Descent): Steps<Block> {
  const { round, needed } = descent;
  const { found, start } = round;
  const levels = yield* levelsOf(descent);
  const passing = descent.scope.child();
  const steps = climb(levels, needed + found.deflated.cols + found.count, descent.scale, passing);
  const V = yield* counted(descent, steps);
  const basis = new Subspace(descent, V.cols + (start?.cols ?? 0));
  basis.append(V);
  passing.release();
  if (start) basis.append(start);
  basis.compress(submatrix(basis.ritz().vectors, 0, 0, basis.size, basis.size));
  return basis.V;
}

function* levelsOf({ round, space, scope }: Descent): Steps<Level[]> {
  const { operator } = yield* round.tools.preconditioning().fixed();
  if (operator && "levels" in operator) return (operator as Multiresolution).levels;
  const { entries, scale } = round.problem.A;
  const matrix = entries as Csr;
  return yield* decompose(space, { ...matrix, values: matrix.values.map((value) => scale * value) }, scope);
}

function* counted(descent: Descent, steps: Steps<Block>): Steps<Block> {
  // Until the levels are done, a stop finds nothing better than the start.
  const start = descent.fillStart(descent.block(1));
  try {
    for (let count = 1, state = steps.next(); ; count++, state = steps.next()) {
      if (state.done) return state.value;
      if (count % STEPS_PER_ITERATION === 0) yield* descent.step(start);
      else yield;
    }
  } finally {
    steps.return(start);
  }
}
