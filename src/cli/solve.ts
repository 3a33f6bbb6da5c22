import { type Command, Option } from "commander";
import { METHODS } from "../linear/methods/table.js";
import { CHOICES, checkSolveOptions, type SolveOptions } from "../linear/options.js";
import { type SolveResult, solve } from "../linear/solve.js";
import { PRECONDITIONERS, type PreconditionerChoice } from "../precondition/table.js";
import { InputError } from "../runtime/errors.js";
import { hasComplexVector } from "../space/complex.js";
import { SparseMatrix } from "../sparse/sparse-matrix.js";
import { addInputOptions, type InputFlags, loadMatrix } from "./input.js";
import { addMpiOptions } from "./mpi-flags.js";
import { describeWork, plural, printDecisions, printJson, printTable } from "./print.js";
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
import { type AnyVectors, prepareVectors, readAnyVectors, readVectors } from "./vectors.js";

const OPTION_FLAGS = [
  "tol",
  "criterion",
  "method",
  "side",
  "restart",
  "equilibrate",
  "shifts",
  "smoothing",
  "recurrence",
  "s",
  "basis",
  "orthogonalization",
  "panel",
  "innerSteps",
  "omega",
  "bounds",
] as const;

interface SolveFlags extends SolverFlags, InputFlags, Pick<SolveOptions, (typeof OPTION_FLAGS)[number]> {
  rhs?: string;
  output?: string;
  start?: string;
  preconditioner?: "auto" | "none" | PreconditionerChoice;
  nearNull?: string;
  nullSpace?: string;
  deflate?: string;
}

const SHOWN_ENTRIES = 10;

const EXAMPLES = `
Methods:
${listMethods(METHODS)}

Preconditioners:
${listMethods(PRECONDITIONERS)}

Examples:
  ritz solve A.mtx --rhs b.csv --output x.csv             solve and save
  ritz solve laplace:100x100x100                          a test problem whose solution is all ones
  ritz solve A.mtx --method cg --preconditioner amg       choose the method
  ritz solve A.mtx --preconditioner ilut,drop=1e-3,fill=5 tune a preconditioner

Exit codes: 0 done, 1 not converged, 2 bad input.`;

export function addSolveCommand(program: Command): void {
  const choice = (flag: string, text: string, name: keyof typeof CHOICES): Option =>
    new Option(flag, text).choices(CHOICES[name]);
  const command = program
    .command("solve")
    .description("solve Ax = b, or least squares for a rectangular matrix")
    .argument("<matrix>", "a file, - for standard input, or a gallery name such as laplace:30x30x30")
    .option("--rhs <file>", "the right-hand sides, one a column (default: A times a vector of ones)")
    .option("--output <file>", "write the solutions to a .csv, .mtx, .npy, .npz or .mat file")
    .option("--start <file>", "a guess for each right-hand side")
    .option("--method <name>", "auto (the default), or one listed below")
    .option(
      "--preconditioner <name>",
      "auto (the default), none, or one listed below, with any settings after commas",
      parsePreconditioner,
    )
    .addOption(choice("--side <side>", "where the preconditioner acts (default: right)", "side"))
    .addOption(
      choice("--criterion <name>", "what --tol bounds: the residual (the default) or a backward error", "criterion"),
    )
    .option("--restart <count>", "steps between restarts of a growing basis (default: 60)", parseNumber)
    .option("--equilibrate", "scale rows and columns to about one first")
    .option("--shifts <a,b,…>", "solve (A − shift·I)x = b for each", (text) => text.split(",").map(parseNumber))
    .option("--null-space <file>", "vectors that A maps to zero")
    .option("--deflate <file>", "vectors on whose span to solve directly");
  addSolverOptions(command)
    .optionsGroup("Tuning a method:")
    .option("--smoothing", "smooth the residual of cg, bicg, cgs, bicgstab or a stationary method")
    .addOption(choice("--recurrence <name>", "of cg-single-reduction; variant-3 and saad are unstable", "recurrence"))
    .option("-s <count>", "vectors that s-step-gmres generates at once (default: 10)", parseNumber)
    .addOption(choice("--basis <name>", "of s-step-gmres (default: newton)", "basis"))
    .addOption(choice("--orthogonalization <name>", "of the gmres family", "orthogonalization"))
    .option("--panel <count>", "steps between second stages of s-step-gmres", parseNumber)
    .option("--inner-steps <count>", "inner steps of gmresr (default: 10)", parseNumber)
    .option("--omega <number>", "relaxation factor of richardson, jacobi or sor", parseNumber)
    .option("--bounds <a,b>", "the spectrum, for chebyshev", parsePair)
    .option("--near-null <file>", "vectors that A nearly annihilates, for amg");
  addInputOptions(addMpiOptions(command)).addHelpText("after", EXAMPLES).action(run);
}

async function run(source: string, flags: SolveFlags): Promise<void> {
  // A mistyped option should not wait for a large file.
  checkSolveOptions({
    ...pick(flags, OPTION_FLAGS),
    preconditioner: withNearNull(flags, flags.nearNull === undefined ? undefined : []),
  });
  const files = await prepareVectors({ vectors: flags.output, mpi: flags.mpi }, [source, flags.rhs]);
  const ranks = flags.mpi ? await import("./mpi.js") : undefined;
  const { matrix, ids, coordinates } = await (ranks?.loadDistributed(source, undefined, flags) ??
    loadMatrix(source, flags));
  const own = "spread" in matrix ? SparseMatrix.adopt(matrix.spread.own) : matrix;
  const unknowns = { length: matrix.cols, ids: matrix.rows === matrix.cols ? ids : undefined };
  const b =
    flags.rhs === undefined
      ? rowSums(own)
      : await (ranks?.readOwnPart(flags.rhs, "rows", readVectors) ??
          readAnyVectors(flags.rhs, { length: matrix.rows, ids }));
  const isComplex = own.isComplex || hasComplexVector(b);
  const read = async (path: string | undefined): Promise<AnyVectors | undefined> =>
    path === undefined
      ? undefined
      : (ranks?.readOwnPart(path, "cols", readVectors) ?? readAnyVectors(path, unknowns, isComplex));
  const options = {
    ...pick(flags, OPTION_FLAGS),
    preconditioner: withNearNull(flags, await read(flags.nearNull)),
    start: await read(flags.start),
    nullSpace: await read(flags.nullSpace),
    deflate: await read(flags.deflate),
  };
  await runSolver(
    flags,
    (common): Promise<SolveResult<AnyVectors>> => solve(matrix, b as Float64Array[], { ...options, ...common }),
    async (result, isComplete) => {
      if (flags.verbose) printDecisions(result.decisions, result.stats);
      await files.write(isComplete && result.x, unknowns);
      if (flags.json) printJson(result, ["x"]);
      else printSolution(result, isComplete && flags.output === undefined && !ranks, flags.rhs === undefined);
    },
    {
      subject:
        flags.rhs === undefined
          ? { name: `${source}, with b = A·1`, matrix, ids }
          : { name: source, matrix, ids, coordinates },
      describe: (describers, ...run) => describers.describeSolution(...run),
    },
  );
}

function withNearNull(
  { preconditioner = "auto" }: SolveFlags,
  nearNull: AnyVectors | undefined,
): SolveOptions["preconditioner"] {
  if (!nearNull) return preconditioner;
  const choice = typeof preconditioner === "string" ? { name: preconditioner } : preconditioner;
  if (choice.name !== "amg") throw new InputError("--near-null needs --preconditioner amg");
  return { ...choice, name: "amg", nearNull };
}

function rowSums({ csr: { rows, indptr, values, imag } }: SparseMatrix): AnyVectors {
  const sumsOf = (entries: Float64Array): Float64Array => {
    const sums = new Float64Array(rows);
    for (let row = 0; row < rows; row++) for (let p = indptr[row]; p < indptr[row + 1]; p++) sums[row] += entries[p];
    return sums;
  };
  return imag ? [{ re: sumsOf(values), im: sumsOf(imag) }] : [sumsOf(values)];
}

function showEntry(x: AnyVectors[number], i: number): string {
  if (!("re" in x)) return x[i].toPrecision(10);
  return `${x.re[i].toPrecision(10)} ${x.im[i] < 0 ? "-" : "+"} ${Math.abs(x.im[i]).toPrecision(10)}i`;
}

function printSolution(result: SolveResult<AnyVectors>, showsEntries: boolean, isDefault: boolean): void {
  const { x, residual, backwardError, condition, iterations, method, preconditioner, stats } = result;
  const lines: string[] = [];
  if (showsEntries) {
    const { length } = "re" in x[0] ? x[0].re : x[0];
    const [shown, rows] = [x.slice(0, 4), Math.min(SHOWN_ENTRIES, length)];
    printTable(
      ["#", ...shown.map((_, j) => (x.length > 1 ? `x${j + 1}` : "x"))],
      Array.from({ length: rows }, (_, i) => [String(i + 1), ...shown.map((column) => showEntry(column, i))]),
    );
    lines.push("");
    if (rows < length || shown.length < x.length)
      lines.push(`These are the first of ${length}×${x.length} entries; --output saves all.`);
  }
  const measures = [
    `${x.length > 1 ? "Largest relative" : "Relative"} residual ${residual.toExponential(1)}${isDefault ? " for b = A·1" : ""}`,
    ...(backwardError === undefined ? [] : [`backward error ${backwardError.toExponential(1)}`]),
    ...(condition === undefined
      ? []
      : [`${preconditioner === "none" ? "" : "preconditioned "}condition number about ${condition.toExponential(1)}`]),
  ];
  const how = preconditioner === "none" ? method : `${method} with ${preconditioner}`;
  console.log(
    [...lines, `${measures.join("; ")}.`, `${how}: ${plural(iterations, "iteration")}, ${describeWork(stats)}.`].join(
      "\n",
    ),
  );
}
