#!/usr/bin/env node
import { Command } from "commander";
import { addConvertCommand } from "./convert.js";
import { addEigsCommand } from "./eigs.js";
import { guardStandardOutput, reportFailure } from "./failure.js";
import { addGalleryCommand } from "./gallery.js";
import { addGraphCommand } from "./graph.js";
import { addInfoCommand } from "./info.js";
import { addModesCommand } from "./modes.js";
import { addSolveCommand } from "./solve.js";
import { addSvdsCommand } from "./svds.js";
import { addTuneCommand } from "./tune.js";

declare const RITZ_VERSION: string;

const EXAMPLES = `
Examples:
  ritz eigs laplace:30x30x30 -k 20   the 20 lowest eigenvalues of a built-in problem
  ritz info matrix.mtx               what a file holds
  ritz solve --help                  a command's flags and examples`;

const program = new Command("ritz")
  .description("Eigenvalues, singular values and linear systems of large sparse matrices.")
  .version(RITZ_VERSION)
  .showHelpAfterError("Add --help for the options and examples.")
  .configureOutput({ outputError: (text, write) => write(text.replace(/^error: /, "ritz: ")) })
  .addHelpText("after", EXAMPLES)
  .exitOverride();
addEigsCommand(program);
addSvdsCommand(program);
addSolveCommand(program);
addModesCommand(program);
addGraphCommand(program);
addInfoCommand(program);
addConvertCommand(program);
addGalleryCommand(program);
addTuneCommand(program);

async function main(): Promise<void> {
  // Before the flags are parsed, so that one rank alone complains of them.
  const meet = process.argv.includes("--mpi") ? (await import("./mpi.js")).startRanks() : undefined;
  await program.parseAsync().catch((error: unknown) => {
    meet?.(error);
    throw error;
  });
}

guardStandardOutput();
main().catch((error: unknown) => {
  reportFailure(error, program.commands.find((command) => command.name() === program.args[0]) ?? program);
});
