import { drive, type Steps } from "../runtime/driver.js";
import { Stop } from "../runtime/errors.js";
import type { Run } from "../runtime/run.js";
import type { ComplexVector } from "../space/complex.js";
import type { Matrix } from "../sparse/matrix-argument.js";
import { isComplexMatrix } from "../sparse/real-form.js";
import type { ComplexMatrix } from "../sparse/sparse-matrix.js";
import { explainRealForm, toComplexResult, toRealProblem } from "./hermitian/real-problem.js";
import { Job } from "./job.js";
import { checkEigshOptions, type EigshOptions } from "./options.js";
import { collectResult, type EigshResult } from "./result.js";
import { setUpProblem } from "./setup.js";

/**
 * Eigenvalues and eigenvectors of a symmetric or Hermitian matrix, or of a pencil A·x = λ·M·x. Every pair has had its
 * true residual computed, and the set is checked for skipped values. Otherwise it throws a `ConvergenceError`.
 *
 * @example
 * const { values, vectors } = await eigsh(A, { k: 10 });           // the ten lowest
 * const modes = await eigsh(K, { M, interval: [0, 1e4] });         // all in a range
 */
export function eigsh(A: ComplexMatrix, options?: EigshOptions): Promise<EigshResult<ComplexVector>>;
export function eigsh(A: Matrix, options: EigshOptions & { M: ComplexMatrix }): Promise<EigshResult<ComplexVector>>;
export function eigsh(A: Matrix, options?: EigshOptions): Promise<EigshResult>;
export async function eigsh(A: Matrix, options: EigshOptions = {}): Promise<EigshResult<unknown>> {
  checkEigshOptions(options);
  if (!isComplexMatrix(A) && !isComplexMatrix(options.M)) return drive(options, (run) => solve(run, A, options, false));
  const real = toRealProblem(A, options);
  return drive(real.options, (run) => solve(run, real.A, real.options, true)).catch((error: unknown) => {
    throw explainRealForm(error);
  });
}

function* solve(run: Run, A: Matrix, options: EigshOptions, hasTwins: boolean): Steps<EigshResult<unknown>> {
  const forCaller = (result: EigshResult): EigshResult<unknown> => (hasTwins ? toComplexResult(result) : result);
  let job: Job | undefined;
  try {
    job = new Job({ ...(yield* setUpProblem(run, A, options)), hasTwins }, options);
    return forCaller(job.result(yield* job.run()));
  } catch (error) {
    if (!(error instanceof Stop)) throw error;
    const partial = forCaller(job ? job.partial() : collectResult(run));
    throw error.withPartial(partial, `${partial.convergedBy.filter(Boolean).length} eigenpairs had converged`);
  }
}
