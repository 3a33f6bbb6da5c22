import type { Command } from "commander";
import { fromGalleryName, GALLERY } from "../gallery/names.js";
import { InputError } from "../runtime/errors.js";
import { addOutputOptions, checkOutput, type OutputFlags, writeOutput } from "./output.js";

const EXAMPLES = `
Examples:
  ritz gallery
  ritz gallery laplace:30x30x30 cube.mtx.gz`;

export function addGalleryCommand(program: Command): void {
  const command = program
    .command("gallery")
    .description("list the built-in problems, or write one to a file")
    .argument("[name]", "a problem, such as laplace:30x30x30")
    .argument("[output]", "a .mtx, .npz, .npy, .mat or .csv file, or - for standard output", "-")
    .addHelpText("after", EXAMPLES)
    .action(async (name: string | undefined, output: string, flags: OutputFlags) => {
      const entries = Object.values(GALLERY);
      if (name === undefined) {
        const width = Math.max(...entries.map(({ usage }) => usage.length));
        for (const { usage, summary } of entries) console.log(`${usage.padEnd(width)}  ${summary}`);
        return;
      }
      const format = await checkOutput(output, [], flags.to);
      const matrix = fromGalleryName(name);
      if (!matrix) {
        throw new InputError(
          `${JSON.stringify(name)} is not in the gallery, which has ${entries.map(({ usage }) => usage).join(", ")}`,
        );
      }
      await writeOutput(output, { matrix: matrix.csr }, format);
    });
  addOutputOptions(command);
}
