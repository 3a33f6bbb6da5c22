import type { Command } from "commander";
import { DEFAULT_K } from "../eigen/setup.js";
import { checkModesOptions, type ModesOptions, type ModesResult } from "../modal/options.js";
import { directionOf } from "../modal/participation.js";
import { InputError } from "../runtime/errors.js";
import type { SparseMatrix } from "../sparse/sparse-matrix.js";
import { addCheckpointOption, type CheckpointFlags, withCheckpoint } from "./checkpoint-flag.js";
import { addInputOptions, type InputFlags, storedMatrix } from "./input.js";
import { printLoads, printModes, printSummary } from "./modes-tables.js";
import { plural, printDecisions, printJson } from "./print.js";
import { loadProblem } from "./problem.js";
import { runSolver } from "./run-solver.js";
import {
  addSolverOptions,
  parseNumber,
  parsePair,
  parsePreconditioner,
  pick,
  type SolverFlags,
} from "./solver-flags.js";
import { prepareVectors, readVectors } from "./vectors.js";

const OPTION_FLAGS = ["k", "range", "buckling", "method", "preconditioner"] as const;

interface ModesFlags
  extends SolverFlags,
    InputFlags,
    CheckpointFlags,
    Pick<ModesOptions, (typeof OPTION_FLAGS)[number]> {
  mass?: string;
  dof?: string;
  directions?: string;
  vectors?: string;
}

const EXAMPLES = `
Examples:
  ritz modes job.sti job.mas -k 10               CalculiX matrices; job.dof beside them adds effective masses
  ritz modes K.mtx M.mtx --range 20,2000         every mode from 20 to 2000 Hz
  ritz modes K.mtx M.mtx --vectors shapes.csv    the shapes too
  ritz modes K.mtx G.mtx --buckling              load factors
  ritz modes block:20x4x4,free -k 10             a structure of the gallery

Exit codes: 0 done, 1 not converged, 2 bad input.`;

export function addModesCommand(program: Command): void {
  const command = program
    .command("modes")
    .description("natural frequencies and mode shapes of a structure, or its buckling loads")
    .argument("<stiffness>", "K: a file, or a gallery name such as beam:50, which brings its own mass")
    .argument("[mass]", "M, or with --buckling the geometric stiffness G of K·φ = λ·G·φ")
    .option("--mass <matrix>", "the same as that second argument")
    .option("-k <count>", "how many of the lowest modes (default: 6)", parseNumber)
    .option("--range <f1,f2>", "every mode from f1 to f2 Hz, or between two load factors", parsePair)
    .option("--buckling", "find load factors")
    .option("--dof <file>", "each row's node.direction, as CalculiX writes them")
    .option("--directions <file>", "motions of the supports, one a column, for participation factors")
    .option("--vectors <file>", "write the shapes, with their labels, to a .csv, .mtx, .npy, .npz or .mat file")
    .option("--method <name>", "as for eigs")
    .option("--preconditioner <name>", "as for eigs", parsePreconditioner);
  addInputOptions(addCheckpointOption(addSolverOptions(command)))
    .addHelpText("after", EXAMPLES)
    .action(run);
}

async function run(source: string, argument: string | undefined, flags: ModesFlags): Promise<void> {
  if (argument !== undefined && flags.mass !== undefined)
    throw new InputError("The mass is given twice: after the stiffness, and by --mass");
  const second = argument ?? flags.mass;
  const options = pick(flags, OPTION_FLAGS);
  checkModesOptions(options);
  const files = await prepareVectors(flags, [source, second, flags.dof, flags.directions]);
  const { matrix, named, ...loaded } = await loadProblem(source, second, flags);
  const K = named ? storedMatrix(named, source) : (matrix as SparseMatrix);
  const M = flags.buckling && second === undefined ? named?.geometric : loaded.M;
  if (!M) {
    const missing = flags.buckling ? "geometric stiffness" : "mass matrix";
    throw new InputError(
      `${source} has no ${missing}: give one after it, as in ritz modes K.mtx ${flags.buckling ? "G" : "M"}.mtx`,
    );
  }
  const ids = flags.dof === undefined ? loaded.ids : await readLabels(flags.dof, K.rows);
  const labels = ids?.every((id) => directionOf(id) !== undefined) ? ids : undefined;
  const fit = { length: K.rows, ids };
  const columns = flags.directions === undefined ? undefined : await readVectors(flags.directions, fit);
  const directions = columns && Object.fromEntries(columns.map((column, j) => [`d${j + 1}`, column]));

  const { modes } = await import("../modal/modes.js");
  const { k = DEFAULT_K, range, buckling } = options;
  const request = range ? { range, buckling } : { k, buckling };
  await runSolver(
    flags,
    await withCheckpoint(flags, { command: "modes", request, matrix: K, M }, (common) =>
      modes(K, M, { ...options, ...common, ids: labels, directions }),
    ),
    async (result, isComplete) => {
      if (!result) return;
      if (flags.verbose) printDecisions(result.decisions, result.stats);
      const isBuckling = "loadFactors" in result;
      if (!isBuckling && result.doubtful > 0) {
        console.error(
          `ritz: the rounding of K's entries could account for the lowest ${plural(result.doubtful, "elastic mode")}. ` +
            "Write K with more digits, or use a coarser mesh",
        );
      }
      const exact =
        !isBuckling && isComplete && second === undefined ? exactFrequencies(named?.exact, result) : undefined;
      if (flags.json) printJson({ ...result, exact }, ["shapes"]);
      else {
        if (isBuckling) printLoads(result);
        else printModes(result, exact);
        printSummary(result, flags.range);
      }
      await files.write(isComplete && result.shapes, {
        ...fit,
        values: isBuckling ? result.loadFactors : result.frequencies,
      });
    },
    {
      subject: { name: source, matrix: K, M, ids, coordinates: named?.coordinates },
      describe: (describers, ...run) => describers.describeModes(...run),
    },
  );
}

async function readLabels(path: string, rows: number): Promise<string[]> {
  const [{ decodeDofMap }, { fileChunks }] = await Promise.all([import("../io/read.js"), import("../node/files.js")]);
  const labels = await decodeDofMap(fileChunks(path), { name: path });
  if (labels.length !== rows) throw new InputError(`${path} lists ${labels.length} unknowns, but K has ${rows}`);
  return labels;
}

function exactFrequencies(
  exact: ((k: number) => Float64Array) | undefined,
  { below, frequencies }: ModesResult,
): Float64Array | undefined {
  return exact?.(below + frequencies.length)
    .slice(below)
    .map((value) => Math.sqrt(value) / (2 * Math.PI));
}
