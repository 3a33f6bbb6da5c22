import type { Command } from "commander";
import { addInputOptions, type InputFlags, loadMatrix } from "./input.js";
import { printJson } from "./print.js";

const EXAMPLES = `
Examples:
  ritz info stiffness.mtx.gz
  ritz info edges.csv --symmetric --json`;

export function addInfoCommand(program: Command): void {
  const command = program
    .command("info")
    .description("show a matrix's size, symmetry, bandwidth, components and pattern")
    .argument("<matrix>", "a file, - for standard input, or a gallery name")
    .option("--json", "print the facts as JSON, without the picture")
    .addHelpText("after", EXAMPLES)
    .action(async (source: string, flags: InputFlags & { json?: boolean }) => {
      const { matrix, format } = await loadMatrix(source, flags);
      const { bandwidthOf, componentsOf, pictureOf, symmetryOf } = await import("../io/structure.js");
      const { csr, rows, cols } = matrix;
      const facts = {
        format,
        rows,
        cols,
        entries: matrix.nnz,
        field: matrix.isComplex ? "complex" : "real",
        symmetry: symmetryOf(csr),
        bandwidth: bandwidthOf(csr),
        components: componentsOf(csr),
      };
      if (flags.json) return printJson(facts, []);
      for (const [name, value] of Object.entries(facts)) console.log(`${name.padEnd(12)}${value}`);
      const picture = pictureOf(csr);
      if (picture.length === 0) return;
      const edge = "─".repeat(picture[0].length);
      console.log([`┌${edge}┐`, ...picture.map((line) => `│${line}│`), `└${edge}┘`].join("\n"));
    });
  addInputOptions(command);
}
