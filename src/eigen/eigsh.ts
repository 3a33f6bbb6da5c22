import { drive, type Steps } from "../runtime/driver.js";
import { Stop } from "../runtime/errors.js";
import type { Run } from "../runtime/run.js";
import type { Matrix } from "../sparse/matrix-argument.js";
import { Job } from "./job.js";
import { checkEigshOptions, type EigshOptions } from "./options.js";
import { collectResult, type EigshResult } from "./result.js";
import { setUpProblem } from "./setup.js";

/**
 * Eigenvalues and eigenvectors of a real symmetric matrix, or of a pencil A·x = λ·M·x. Every returned pair has had its
 * true residual computed, and the set is checked for skipped values. Otherwise it throws a `ConvergenceError`.
 *
 * @example
 * const { values, vectors } = await eigsh(A, { k: 10 });           // the ten lowest
 * const modes = await eigsh(K, { M, interval: [0, 1e4] });         // all in a range
 */
export async function eigsh(A: Matrix, options: EigshOptions = {}): Promise<EigshResult> {
  checkEigshOptions(options);
  return drive(options, (run) => solve(run, A, options));
}

function* solve(run: Run, A: Matrix, options: EigshOptions): Steps<EigshResult> {
  let job: Job | undefined;
  try {
    job = new Job(yield* setUpProblem(run, A, options), options);
    return job.result(yield* job.run());
  } catch (error) {
    if (!(error instanceof Stop)) throw error;
    const partial = job ? job.partial() : collectResult(run);
    throw error.withPartial(partial, `${partial.convergedBy.filter(Boolean).length} eigenpairs had converged`);
  }
}
