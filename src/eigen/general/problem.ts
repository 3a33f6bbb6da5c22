import { startThreads } from "../../runtime/pool.js";
import type { Run } from "../../runtime/run.js";
import { withScope } from "../../runtime/scope.js";
import type { LinearOperator } from "../../space/callback-operator.js";
import { largestMagnitude } from "../../space/scaling.js";
import type { Space } from "../../space/space.js";
import { type LoadedMatrix, loadMatrix } from "../../sparse/matrix-argument.js";
import type { SparseMatrix } from "../../sparse/sparse-matrix.js";
import { spaceOf } from "../../sparse/spread.js";

/** A square matrix scaled to entries of about one. Everything inside `eigs` is in these units. */
export interface Problem extends LoadedMatrix {
  run: Run;
  space: Space;
  /** An estimate of the operator's 2-norm, never above it. */
  norm: number;
}

const ROWS_WORTH_THREADS = 8000;
const NORM_STEPS = 4;

export function setUpProblem(run: Run, A: SparseMatrix | LinearOperator): Problem {
  if (A.rows >= ROWS_WORTH_THREADS && run.threads > 1) startThreads(run.threads);
  const space = spaceOf(run, A);
  const loaded = loadMatrix(space, A, "A", true);
  let norm = loaded.scale * largestMagnitude(loaded.entries?.values ?? []);
  withScope((scope) => {
    const [x, y] = [space.block(1, scope), space.block(1, scope)];
    space.randomize(y);
    for (let step = 0, [length] = space.norms(y); step < NORM_STEPS && length > 1e-100; step++) {
      space.combine(x, [1 / length, y]);
      loaded.operator.apply(x, y);
      [length] = space.norms(y);
      norm = Math.max(norm, length);
    }
  });
  return { ...loaded, run, space, norm };
}

/** A value in the caller's units, for a message. */
export function showValue({ scale }: Problem, value: number): string {
  return String(Number((value / scale).toPrecision(4)));
}
