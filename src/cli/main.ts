#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { ConvergenceError, InputError } from "../runtime/errors.js";
import { addConvertCommand } from "./convert.js";
import { addEigsCommand } from "./eigs.js";
import { addGalleryCommand } from "./gallery.js";
import { addGraphCommand } from "./graph.js";
import { addInfoCommand } from "./info.js";
import { addModesCommand } from "./modes.js";
import { addSolveCommand } from "./solve.js";
import { addSvdsCommand } from "./svds.js";
import { addTuneCommand } from "./tune.js";

declare const RITZ_VERSION: string;

const EXIT_NOT_CONVERGED = 1;
const EXIT_BAD_INPUT = 2;

const program = new Command("ritz")
  .description("Eigenvalues and linear systems of large sparse matrices.")
  .version(RITZ_VERSION)
  .showHelpAfterError("Add --help for the options and examples.")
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

// A reader such as `head` may close the pipe early, which is no fault.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

async function main(): Promise<void> {
  // Before the flags are parsed, so that one rank alone complains of them.
  const meet = process.argv.includes("--mpi") ? (await import("./mpi.js")).startRanks() : undefined;
  await program.parseAsync().catch((error: unknown) => {
    meet?.(error);
    throw error;
  });
}

main().catch((error: unknown) => {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : EXIT_BAD_INPUT;
    return;
  }
  if (!(error instanceof InputError || error instanceof ConvergenceError)) throw error;
  console.error(`ritz: ${error.message}`);
  process.exitCode = error instanceof InputError ? EXIT_BAD_INPUT : EXIT_NOT_CONVERGED;
});
