// How the command ends when something is wrong: one line on standard error, and an exit code.
import { fstatSync, writeFileSync } from "node:fs";
import { type Command, CommanderError } from "commander";
import { reasonOf } from "../node/files.js";
import { ConvergenceError, InputError } from "../runtime/errors.js";

const EXIT_NOT_CONVERGED = 1;
const EXIT_BAD_INPUT = 2;
const EXIT_UNFORESEEN = 3;

export function reportFailure(error: unknown, command: Command): void {
  if (error instanceof CommanderError) {
    if (error.exitCode !== 0) process.exitCode = EXIT_BAD_INPUT;
  } else if (error instanceof InputError || error instanceof ConvergenceError) {
    console.error(`ritz: ${withFlags(error.message, command)}`);
    process.exitCode ??= error instanceof InputError ? EXIT_BAD_INPUT : EXIT_NOT_CONVERGED;
  } else {
    console.error("ritz:", error);
    process.exitCode = EXIT_UNFORESEEN;
  }
}

/** Spells the library's options as flags: `basisSize` as --basis-size, and `factorize: false` as --no-factorize. */
function withFlags(message: string, { options }: Command): string {
  const flagOf = (name: string, negate = false): string | undefined =>
    options.find((option) => option.attributeName() === name && option.negate === negate)?.long;
  return message
    .replace(/(?<= )(\w+): (?:(false)|"([a-z\d-]+)")(?=[,;.]| or |$)/g, (whole, name, isOff, value) => {
      const flag = flagOf(name, isOff !== undefined);
      return flag ? (isOff ? flag : `${flag} ${value}`) : whole;
    })
    .replace(/(?<=^| )[a-z]+[A-Z]\w*(?=[,;.]?(?: |$))/g, (name) => flagOf(name) ?? name);
}

/** Makes a failure to print, as on a full disk, an error like any other. */
export function guardStandardOutput(): void {
  const { stdout } = process;
  if (fstatSync(stdout.fd).isFile()) {
    // Node writes to a file once, and does not notice if only a part fitted.
    stdout._write = (chunk, _, done) => {
      try {
        writeFileSync(stdout.fd, chunk);
      } catch (error) {
        return done(error as Error);
      }
      done();
    };
  }
  let isReported = false;
  stdout.on("error", (error: NodeJS.ErrnoException) => {
    // A reader such as `head` may close the pipe early, which is no fault.
    if (error.code === "EPIPE" || isReported) return;
    isReported = true;
    console.error(`ritz: Cannot write to standard output: ${reasonOf(error)}`);
    process.exitCode = EXIT_BAD_INPUT;
  });
}
