import type { EigshResult } from "../eigen/result.js";
import { drive, type RunOptions, type Steps } from "../runtime/driver.js";
import { Stop } from "../runtime/errors.js";

/** Runs the work that follows an eigensolve, in what is left of its time limit. If stopped, the spectrum is the partial result. */
export async function afterSpectrum<Result>(
  spectrum: EigshResult,
  { signal, timeLimit }: RunOptions,
  work: () => Steps<Result>,
): Promise<Result> {
  try {
    return await drive({ signal, timeLimit: timeLimit && timeLimit - spectrum.stats.seconds.total }, work);
  } catch (error) {
    if (!(error instanceof Stop)) throw error;
    const stop =
      error.reason === "timeLimit" ? new Stop("timeLimit", `The time limit of ${timeLimit} s ran out`) : error;
    throw stop.withPartial(spectrum, "only the eigenvalues had been found");
  }
}
