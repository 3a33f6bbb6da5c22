// `ritz eigs --general`
import { eigs } from "../eigen/general/eigs.js";
import { checkEigsOptions, type EigsOptions } from "../eigen/general/options.js";
import type { EigsResult } from "../eigen/general/result.js";
import { DEFAULT_K } from "../eigen/setup.js";
import { InputError } from "../runtime/errors.js";
import { realFormOf, requireHermitian } from "../sparse/real-form.js";
import { SparseMatrix } from "../sparse/sparse-matrix.js";
import { requireSymmetric } from "../sparse/symmetry.js";
import { type CheckpointFlags, withCheckpoint } from "./checkpoint-flag.js";
import type { InputFlags } from "./input.js";
import { describeWork, plural, printDecisions, printJson, printTable } from "./print.js";
import { loadAnyProblem } from "./problem.js";
import { runSolver } from "./run-solver.js";
import type { SolverFlags } from "./solver-flags.js";
import { prepareVectors, type VectorFlags } from "./vectors.js";

/** From this condition number on, the table warns of it. */
const SENSITIVE = 100;
const ADVICE = "Add --general for a matrix that is neither symmetric nor Hermitian";

/** Without --general, the error should name the flag and not the function. */
export function requireSelfAdjoint(matrix: unknown): void {
  if (!(matrix instanceof SparseMatrix) || matrix.rows !== matrix.cols) return;
  if (matrix.isComplex) requireHermitian(realFormOf(matrix.csr), "A", ADVICE);
  else requireSymmetric(matrix.csr, "A", ADVICE);
}

export async function runGeneral(
  source: string,
  flags: SolverFlags & InputFlags & VectorFlags & CheckpointFlags & { mass?: string },
  options: EigsOptions,
): Promise<void> {
  // A mistyped option should not wait for a large file.
  checkEigsOptions(options);
  const files = await prepareVectors(flags, [source]);
  const noMass = new InputError("--general takes no mass matrix");
  if (flags.mass !== undefined) throw noMass;
  const { matrix, M, ids, named } = await loadAnyProblem(source, undefined, flags);
  if (M) throw noMass;
  const fit = { length: matrix.rows, ids };
  const start = await files.readAnyStart(fit);
  const { k = DEFAULT_K, which = "magnitude", sigma } = options;
  const request =
    sigma === undefined ? { k, which } : { k, sigma: typeof sigma === "object" ? [sigma.re, sigma.im] : sigma };
  await runSolver(
    flags,
    await withCheckpoint(flags, { command: "eigs --general", request, matrix }, (common) =>
      eigs(matrix, { ...options, ...common, start }),
    ),
    async (result, isComplete) => {
      if (flags.verbose) printDecisions(result.decisions, result.stats);
      if (flags.json) printJson(result, ["vectors"]);
      else printPairs(result, isComplete, options.verify !== false);
      await files.write(isComplete && result.vectors, {
        ...fit,
        values: result.values.re,
        imaginaryValues: result.values.im,
      });
    },
    {
      subject: { name: source, matrix, ids, coordinates: named?.coordinates },
      describe: (describers, ...run) => describers.describeEigenvalues(...run),
    },
  );
}

function printPairs(result: EigsResult, isComplete: boolean, wasProbed: boolean): void {
  const { values, residuals, convergedBy, verified, method, transform, stats } = result;
  const digits = (part: number): string => (part === 0 ? "0" : part.toPrecision(12));
  const rows = convergedBy.flatMap((reason, i) =>
    reason ? [[String(i + 1), digits(values.re[i]), digits(values.im[i]), residuals[i].toExponential(1), reason]] : [],
  );
  if (rows.length > 0) printTable(["#", "real part", "imaginary part", "residual", "converged by"], rows);
  const checks = { dense: "a dense solve shows none skipped", probe: "a random probe found none skipped" };
  const unchecked = wasProbed ? "the probe could not rule out a skipped one" : "not checked for skipped values";
  const check = verified ? checks[verified] : isComplete ? unchecked : "stopped early, so some may be skipped";
  const how = transform === "none" ? method : `${method} with ${transform}`;
  console.log(
    `${rows.length > 0 ? "\n" : ""}${plural(rows.length, "eigenvalue")}; ${check}.\n${how}: ${describeWork(stats)}.`,
  );
  if (rows.length === 0 || result.condition < SENSITIVE) return;
  const [condition, error] = [result.condition, result.condition * Math.max(...residuals)].map((x) =>
    x.toExponential(0),
  );
  console.log(`The values are sensitive: with a condition number of ${condition} or more, one may be off by ${error}.`);
}
