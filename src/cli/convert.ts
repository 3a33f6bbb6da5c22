import type { Command } from "commander";
import { addInputOptions, type InputFlags, loadMatrix, splitVariable } from "./input.js";
import { addOutputOptions, checkOutput, type OutputFlags, writeOutput } from "./output.js";

const EXAMPLES = `
Examples:
  ritz convert bcsstk01.rsa stiffness.mtx.gz
  ritz convert model.mat --variable K stiffness.npz
  cat edges.txt | ritz convert - - --to csv`;

export function addConvertCommand(program: Command): void {
  const command = program
    .command("convert")
    .description("write a matrix in another format")
    .argument("<matrix>", "a file, - for standard input, or a gallery name")
    .argument("<output>", "a .mtx, .npz, .npy, .mat or .csv file, with .gz to compress it, or - for standard output")
    .addHelpText("after", EXAMPLES)
    .action(async (source: string, output: string, flags: InputFlags & OutputFlags) => {
      const format = await checkOutput(output, [splitVariable(source).path], flags.to);
      const { matrix, ids } = await loadMatrix(source, flags);
      await writeOutput(output, { matrix: matrix.csr, ids }, format);
    });
  addInputOptions(addOutputOptions(command));
}
