import { type Command, Option } from "commander";
import { eigsh } from "../eigen/eigsh.js";
import type { EigsOptions } from "../eigen/general/options.js";
import { METHODS } from "../eigen/methods/table.js";
import { checkEigshOptions, type EigshOptions, TRANSFORMS, WHICH } from "../eigen/options.js";
import { SYMMETRIC_PRECONDITIONERS } from "../eigen/preconditioning.js";
import type { EigshResult } from "../eigen/result.js";
import { DEFAULT_K } from "../eigen/setup.js";
import { InputError } from "../runtime/errors.js";
import { isComplexMatrix } from "../sparse/real-form.js";
import { SparseMatrix } from "../sparse/sparse-matrix.js";
import { addCheckpointOption, type CheckpointFlags, withCheckpoint } from "./checkpoint-flag.js";
import { requireSelfAdjoint, runGeneral } from "./eigs-general.js";
import { addInputOptions, type InputFlags } from "./input.js";
import { addMpiOptions } from "./mpi-flags.js";
import { printDecisions, printJson } from "./print.js";
import { printValues } from "./print-values.js";
import { addProblemOptions, loadAnyProblem } from "./problem.js";
import { runSolver } from "./run-solver.js";
import {
  addSolverOptions,
  listMethods,
  parseNumber,
  parsePair,
  parsePreconditioner,
  pick,
  type SolverFlags,
} from "./solver-flags.js";
import { addVectorOptions, prepareVectors, type VectorFlags } from "./vectors.js";

const OPTION_FLAGS = [
  "k",
  "which",
  "sigma",
  "interval",
  "method",
  "transform",
  "preconditioner",
  "factorize",
  "verify",
  "basisSize",
  "blockSize",
  "s",
  "basis",
  "reorthogonalization",
  "orthogonalization",
  "inner",
  "deflation",
  "shiftRule",
  "tol",
] as const;

const SYMMETRIC_FLAGS = [
  "interval",
  "deflate",
  "s",
  "basis",
  "reorthogonalization",
  "orthogonalization",
  "inner",
  "deflation",
  "shiftRule",
] as const;

interface EigsFlags
  extends SolverFlags,
    InputFlags,
    VectorFlags,
    CheckpointFlags,
    Pick<EigshOptions, (typeof OPTION_FLAGS)[number]> {
  mass?: string;
  deflate?: string;
  general?: boolean;
  sigmaIm?: number;
  harmonic?: boolean;
}

const EXAMPLES = `
Methods:
${listMethods(METHODS)}

Examples:
  ritz eigs laplace:30x30x30 -k 20            the 20 lowest values of a grid's Laplacian
  ritz eigs matrix.mtx.gz --which largest     the 6 highest
  ritz eigs K.mtx --mass M.mtx -k 10 --json   vibration modes, for a program to read
  ritz eigs H.mtx --sigma 2.5 -k 8            the 8 nearest 2.5
  ritz eigs H.mtx --interval 0,1.5            all from 0 to 1.5
  ritz eigs J.mtx --general --which largest   the 6 rightmost of a non-symmetric matrix

Exit codes: 0 done, 1 not converged, 2 bad input. Ctrl-C prints what has converged.`;

export function addEigsCommand(program: Command): void {
  const command = program
    .command("eigs")
    .description("eigenvalues of a matrix, or of a stiffness and mass pair")
    .argument("<matrix>", "a file, - for standard input, or a gallery name such as laplace:30x30x30")
    .option("-k <count>", "how many eigenvalues (default: 6)", parseNumber)
    .addOption(new Option("--which <end>", "which ones (default: smallest; with --general, magnitude)").choices(WHICH))
    .option("--sigma <number>", "those nearest this number", parseNumber)
    .option("--interval <a,b>", "all from a to b", parsePair)
    .option("--mass <matrix>", "M, to solve Ax = λMx")
    .option("--general", "take a matrix that is neither symmetric nor Hermitian, by the method arnoldi")
    .option("--sigma-im <number>", "with --general, the imaginary part of --sigma", parseNumber)
    .option("--harmonic", "with --general, reach --sigma by harmonic Ritz values and no factorization")
    .option("--method <name>", "auto (the default), or one listed below")
    .addOption(new Option("--transform <name>", "the operator to iterate with (default: auto)").choices(TRANSFORMS))
    .option(
      "--preconditioner <name>",
      `auto (the default), none, ${SYMMETRIC_PRECONDITIONERS.join(", ")}, with any settings after commas`,
      parsePreconditioner,
    )
    .option("--no-factorize", "use no complete factorization")
    .option("--verify <check>", "how to rule out a skipped value: inertia or probe (default: the cheaper)")
    .option("--no-verify", "skip that check")
    .option("--deflate <file>", "eigenvectors to leave out of the result and of k, one a column");
  addVectorOptions(addProblemOptions(command), "the eigenvectors");
  addSolverOptions(addCheckpointOption(command))
    .optionsGroup("Tuning a method:")
    .option("--basis-size <count>", "the most vectors in the basis", parseNumber)
    .option("--block-size <count>", "vectors that advance together", parseNumber)
    .option("-s <count>", "steps between two orthogonalizations", parseNumber)
    .option("--basis <name>", "the polynomials of those steps: newton (the default) or monomial")
    .option("--orthogonalization <name>", "the QR method for each new block, such as tsqr or cholqr2")
    .option("--reorthogonalization <name>", "full (the default), periodic, selective or local")
    .option("--inner <name>", "the inner solver: cg, symmlq or cgs")
    .option("--deflation <name>", "for inverse-free: restriction (the default) or wielandt")
    .option("--shift-rule <name>", "for lanczos-rqi: secant (the default), newton or fourth-order");
  addInputOptions(addMpiOptions(command)).addHelpText("after", EXAMPLES).action(run);
}

async function run(source: string, flags: EigsFlags, command: Command): Promise<void> {
  const options = pick(flags, OPTION_FLAGS);
  const { general, sigma, sigmaIm, harmonic } = flags;
  if (general) {
    const unfit = SYMMETRIC_FLAGS.find((name) => flags[name] !== undefined);
    const flag = unfit && command.options.find((option) => option.attributeName() === unfit);
    if (flag) throw new InputError(`${flag.long ?? flag.short} does not go with --general`);
    const point = sigmaIm === undefined ? sigma : { re: sigma ?? 0, im: sigmaIm };
    return runGeneral(source, flags, { ...options, sigma: point, harmonic } as EigsOptions);
  }
  if (sigmaIm !== undefined || harmonic) throw new InputError("--sigma-im and --harmonic need --general");
  // A mistyped option should not wait for a large file.
  checkEigshOptions({ ...options, ...(flags.mass && { M: { rows: 0, cols: 0, data: new Float64Array() } }) });
  const files = await prepareVectors(flags, [source, flags.mass, flags.deflate]);
  const { matrix, M, ids, named, columnsFor } = await loadAnyProblem(source, flags.mass, flags);
  requireSelfAdjoint(matrix);
  const isComplex = isComplexMatrix(matrix) || isComplexMatrix(M);
  const read = async (start: string | undefined): Promise<EigshOptions["start"]> => {
    const { readStart, readAnyStart } = await prepareVectors({ start, mpi: flags.mpi }, []);
    return (isComplex ? readAnyStart : readStart)({ length: matrix.rows, ids });
  };
  const [start, deflate] = [await read(flags.start), await read(flags.deflate)];
  const { k = DEFAULT_K, which = "smallest", interval } = options;
  const request = interval ? { interval } : sigma === undefined ? { k, which } : { k, sigma };
  await runSolver(
    flags,
    await withCheckpoint(flags, { command: "eigs", request, matrix, M, deflate }, (common) =>
      eigsh(matrix, { ...options, ...common, M, start, deflate }),
    ),
    async (result, isComplete) => {
      if (flags.verbose) printDecisions(result.decisions, result.stats);
      const columns = columnsFor(result);
      // The gallery's lowest values are not those that are left.
      if (deflate) delete columns.exact;
      if (flags.json) printJson({ ...result, ...columns }, ["vectors"]);
      else printPairs(result, isComplete, columns);
      await files.write(isComplete && result.vectors, { length: matrix.rows, ids, values: result.values });
    },
    {
      subject: {
        name: source,
        matrix,
        M: M instanceof SparseMatrix ? M : undefined,
        ids,
        coordinates: named?.coordinates,
      },
      describe: (describers, ...run) => describers.describeEigenvalues(...run),
    },
  );
}

function printPairs(result: EigshResult, isComplete: boolean, columns: Record<string, Float64Array>): void {
  const { method, transform } = result;
  printValues("eigenvalue", result, isComplete, transform === "none" ? method : `${method} with ${transform}`, columns);
}
