// The flags that every solver command takes, and parsers for their values. The solver itself checks the ranges.
import { type Command, InvalidArgumentError } from "commander";
import { checkReport, type ReportFlags } from "./report.js";

export interface SolverFlags extends ReportFlags {
  tol?: number;
  seed?: number;
  threads?: number;
  maxIterations?: number;
  timeLimit?: number;
  json?: boolean;
  verbose?: boolean;
}

export function addSolverOptions(command: Command): Command {
  return command
    .optionsGroup("For every solver:")
    .option("--tol <number>", "relative residual to reach (default: 1e-8)", parseNumber)
    .option("--seed <integer>", "seed of the random start vectors (default: 0)", parseNumber)
    .option("--threads <count>", "threads to use (default: the cores, up to 8)", parseNumber)
    .option("--max-iterations <count>", "stop after this many iterations", parseNumber)
    .option("--time-limit <seconds>", "stop after this long", parseNumber)
    .option("--json", "print the result as JSON, without the vectors")
    .option("--verbose", "say what was chosen and why, and where the time went")
    .option("--report <file>", "write one .html page with the problem, the method, the checks and plots")
    .option("--coordinates <file>", "each row's x, y and z, so that the report can draw the vectors")
    .optionsGroup("Options:")
    .hook("preAction", () => checkReport(command.opts(), command.args));
}

export function parseNumber(text: string): number {
  const value = Number(text.replace(/^\s*([+-]?)inf(inity)?\s*$/i, "$1Infinity"));
  if (text.trim() === "" || Number.isNaN(value)) throw new InvalidArgumentError("It is not a number.");
  return value;
}

/** "a,b" */
export function parsePair(text: string): [number, number] {
  const parts = text.split(",");
  if (parts.length !== 2) throw new InvalidArgumentError("It takes two numbers with a comma between, as in 0,1.5.");
  return [parseNumber(parts[0]), parseNumber(parts[1])];
}

/** "name", or "name,setting=value,…". The solver checks the names. */
export function parsePreconditioner(text: string): string | { name: string } {
  const [name, ...pairs] = text.split(",");
  const settings = pairs.map((pair) => {
    const [setting, value = ""] = pair.split("=");
    if (value.trim() === "" || Number.isNaN(Number(value)))
      throw new InvalidArgumentError(`A preconditioner's setting is written as name=number, not "${pair}".`);
    return [setting, Number(value)];
  });
  return settings.length > 0 ? { ...Object.fromEntries(settings), name } : name;
}

/** The named flags that were given, under the same names as options. */
export function pick<Flags, Name extends keyof Flags>(flags: Flags, names: readonly Name[]): Pick<Flags, Name> {
  return Object.fromEntries(
    names.filter((name) => flags[name] !== undefined).map((name) => [name, flags[name]]),
  ) as Pick<Flags, Name>;
}

/** A table of methods, for the end of a command's help. */
export function listMethods(methods: Record<string, { summary: string }>): string {
  const width = Math.max(...Object.keys(methods).map((name) => name.length));
  return Object.entries(methods)
    .map(([name, { summary }]) => `  ${name.padEnd(width)}  ${summary}`)
    .join("\n");
}
