import { resolve } from "node:path";
import { type Command, Option } from "commander";
import { checkSvdsOptions, SVDS_METHODS, SVDS_WHICH, type SvdsOptions } from "../eigen/svd/options.js";
import { type SvdsResult, svds } from "../eigen/svd/svds.js";
import { InputError } from "../runtime/errors.js";
import { addInputOptions, type InputFlags, loadMatrix } from "./input.js";
import { addMpiOptions } from "./mpi-flags.js";
import { printDecisions, printJson } from "./print.js";
import { printValues } from "./print-values.js";
import { runSolver } from "./run-solver.js";
import { addSolverOptions, parseNumber, pick, type SolverFlags } from "./solver-flags.js";
import { prepareVectors } from "./vectors.js";

const OPTION_FLAGS = ["k", "which", "center", "method", "verify", "basisSize", "tol"] as const;

interface SvdsFlags extends SolverFlags, InputFlags, Pick<SvdsOptions, (typeof OPTION_FLAGS)[number]> {
  left?: string;
  right?: string;
}

const EXAMPLES = `
Examples:
  ritz svds ratings.mtx.gz -k 20              the 20 largest values
  ritz svds A.mtx --which smallest -k 1       the distance from losing rank
  ritz svds samples.npy -k 3 --center --right axes.csv
                                              three principal axes, saved

Exit codes: 0 done, 1 not converged, 2 bad input. Ctrl-C prints what has converged.`;

export function addSvdsCommand(program: Command): void {
  const command = program
    .command("svds")
    .description("singular values of a matrix of any shape")
    .argument("<matrix>", "a file, - for standard input, or a gallery name such as laplace:30x30x30")
    .option("-k <count>", "how many singular values (default: 6)", parseNumber)
    .addOption(new Option("--which <end>", "which ones (default: largest)").choices(SVDS_WHICH))
    .option("--center", "subtract each column's mean, for principal components")
    .addOption(new Option("--method <name>", "auto (the default) may take a dense path").choices(SVDS_METHODS))
    .option("--no-verify", "skip the check for skipped values")
    .option("--left <file>", "write the left vectors to a .csv, .mtx, .npy, .npz or .mat file")
    .option("--right <file>", "the same for the right vectors")
    .option("--basis-size <count>", "the most vectors in the basis", parseNumber);
  addInputOptions(addMpiOptions(addSolverOptions(command)))
    .addHelpText("after", EXAMPLES)
    .action(run);
}

async function run(source: string, flags: SvdsFlags): Promise<void> {
  const options = pick(flags, OPTION_FLAGS);
  checkSvdsOptions(options);
  if (flags.left !== undefined && resolve(flags.left) === resolve(flags.right ?? "")) {
    throw new InputError("--left and --right name the same file");
  }
  const left = await prepareVectors({ vectors: flags.left, mpi: flags.mpi }, [source]);
  const right = await prepareVectors({ vectors: flags.right, mpi: flags.mpi }, [source]);
  const { matrix, ids, coordinates } = await (flags.mpi
    ? (await import("./mpi.js")).loadDistributed(source, undefined, flags)
    : loadMatrix(source, flags));
  const show = async (result: SvdsResult, isComplete: boolean): Promise<void> => {
    if (flags.verbose) printDecisions(result.decisions, result.stats);
    if (flags.json) printJson(result, ["u", "v", "means"]);
    else printValues("singular value", result, isComplete, result.method);
    const { u, v, values } = result;
    await left.write(isComplete && u, { values, ids });
    await right.write(isComplete && v, { values, ids: matrix.rows === matrix.cols ? ids : undefined });
  };
  await runSolver(flags, (common) => svds(matrix, { ...options, ...common }), show, {
    subject: { name: source, matrix, ids, coordinates },
    describe: (describers, ...run) => describers.describeSingularValues(...run),
  });
}
