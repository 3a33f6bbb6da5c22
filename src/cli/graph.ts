import { resolve } from "node:path";
import { type Command, Option } from "commander";
import type { EigshResult } from "../eigen/result.js";
import type { LaplacianOptions } from "../graph/index.js";
import { InputError } from "../runtime/errors.js";
import type { GraphInputFlags } from "./graph-input.js";
import { printFinding, writeTable } from "./graph-tables.js";
import { chooseTask, type Finding, type TaskFlags } from "./graph-tasks.js";
import { addInputOptions, splitVariable } from "./input.js";
import { checkOutput } from "./output.js";
import { printDecisions, printJson } from "./print.js";
import { runSolver } from "./run-solver.js";
import {
  addSolverOptions,
  parseNumber,
  parsePair,
  parsePreconditioner,
  pick,
  type SolverFlags,
} from "./solver-flags.js";
import { prepareVectors } from "./vectors.js";

interface GraphFlags
  extends SolverFlags,
    GraphInputFlags,
    TaskFlags,
    Pick<LaplacianOptions, "method" | "preconditioner"> {
  vectors?: string;
  output?: string;
}

const EXAMPLES = `
Examples:
  ritz graph edges.txt -k 10 --largest-component       the 10 smallest eigenvalues
  ritz graph karate.mtx --bisect --sizes 16,18         two parts of these sizes
  ritz graph friends.csv --clusters 5 --output out.csv each id with its cluster
  ritz graph table.csv --points --embed 2              a map of a table's rows
  ritz graph grid.csv --weighted --resistance A,B      the resistance between two ids

Exit codes: 0 done, 1 not converged, 2 bad input.`;

export function addGraphCommand(program: Command): void {
  const command = program
    .command("graph")
    .description("a graph's Laplacian eigenvalues, or its parts, embedding, resistances or betweenness")
    .argument("<graph>", "an edge list, a METIS graph or any matrix; - for standard input; or a gallery name")
    .option("-k <count>", "how many eigenvalues, zeros included (default: 6, or 50 for currents)", parseNumber)
    .option("--normalized", "use the normalized Laplacian")
    .option("--largest-component", "keep only the largest connected component")
    .option("--weighted", "use the edges' weights (default: each is 1)")
    .option("--points", "the file is a table of points, one a row, each to be joined to its nearest")
    .option("--neighbours <count>", "how many nearest points (default: 10)", parseNumber)
    .option("--bandwidth <number>", "weight points at distance r by exp(−r²/bandwidth)", parseNumber)
    .option("--vectors <file>", "write the eigenvectors, with the ids, to a .csv, .mtx, .npy, .npz or .mat file")
    .option("--method <name>", "as for eigs")
    .option("--preconditioner <name>", "as for eigs", parsePreconditioner);
  const questions = [
    new Option("--fiedler", "each vertex's entry of the Fiedler vector"),
    new Option("--bisect", "two parts with a light cut"),
    new Option("--sizes <a,b>", "the parts' sizes (default: halves)").argParser(parsePair).implies({ bisect: true }),
    new Option("--order", "each vertex's position in the spectral order"),
    new Option("--embed <dimensions>", "coordinates that keep neighbours close").argParser(parseNumber),
    new Option("--clusters <count>", "clusters with a small normalized cut").argParser(parseNumber),
    new Option("--resistance <a,b>", "the effective resistance between two ids; may be repeated").argParser(
      (text: string, earlier: string[] = []) => [...earlier, text],
    ),
    new Option("--betweenness", "each vertex's current-flow betweenness"),
    new Option("--samples <count>", "take only the pairs among so many random vertices").argParser(parseNumber),
    new Option("--tail <rule>", "what stands for the eigenvalues beyond k (default: middle)").choices([
      "last",
      "middle",
      "none",
    ]),
    new Option("--output <file>", "write the answer's table to a .csv file"),
  ];
  for (const option of questions) command.addOption(option.helpGroup("Other questions, one at a time:"));
  addInputOptions(addSolverOptions(command)).addHelpText("after", EXAMPLES).action(run);
}

async function run(source: string, flags: GraphFlags): Promise<void> {
  const task = chooseTask(flags);
  const { output, vectors } = flags;
  if (vectors !== undefined && (flags.bisect || flags.order))
    throw new InputError("--bisect and --order keep no eigenvectors: --output writes their answer");
  if (output !== undefined) {
    if (task.isSpectrum)
      throw new InputError("--output is for another question's answer: --vectors writes eigenvectors");
    if (!/\.csv(\.gz)?$/i.test(output)) throw new InputError(`--output writes a .csv file, not ${output}`);
    if (vectors && resolve(vectors) === resolve(output))
      throw new InputError("--output and --vectors need a file each");
    await checkOutput(output, [splitVariable(source).path]);
  }
  const files = await prepareVectors(flags, [source]);
  const [{ loadGraph }, library] = await Promise.all([import("./graph-input.js"), import("../graph/index.js")]);
  const graph = await loadGraph(source, flags);
  const { ids, edges } = graph;
  await runSolver<Finding | EigshResult>(
    flags,
    (common) => task.run(library, graph, flags, { ...common, ...pick(flags, ["method", "preconditioner"]) }),
    async (result, isComplete) => {
      const finding = asFinding(result);
      const { spectrum, fields, columns, pairs } = finding;
      if (flags.verbose && spectrum) printDecisions(spectrum.decisions, spectrum.stats);
      const counts = { vertices: ids.length, edges, components: graph.components.length };
      if (flags.json) printJson({ ...spectrum, ...counts, ...(columns && !pairs && { ids }), ...fields }, ["vectors"]);
      else printFinding(graph, finding, output === undefined);
      if (output !== undefined && columns) await writeTable(output, graph, finding);
      if (spectrum)
        await files.write(isComplete && spectrum.vectors, { length: ids.length, ids, values: spectrum.values });
    },
    {
      subject: { name: source, matrix: graph.adjacency, ids },
      describe: (describers, subject, result) =>
        describers.describeGraph(graph, asFinding(result), pick(flags, ["threads"]), subject.coordinates),
    },
  );
}

/** A task that stops early has only its spectrum. */
function asFinding(result: Finding | EigshResult): Finding {
  return "fields" in result ? result : { spectrum: result, fields: {} };
}
