import { mkdir } from "node:fs/promises";
import { dirname } from "node:path";
import type { Command } from "commander";
import { isSame, type Tuning, tune } from "../dense/tune.js";
import { reasonOf } from "../node/files.js";
import { InputError } from "../runtime/errors.js";
import { DEFAULT_TILES, encodeProfile, profilePath } from "../runtime/profile.js";
import { printJson, printTable } from "./print.js";
import { parseNumber } from "./solver-flags.js";

interface TuneFlags {
  seconds?: number;
  save: boolean;
  json?: boolean;
}

const SHOWN = 8;
const NOTES = `
The profile goes to the file that RITZ_PROFILE names, or else to ritz/profile.json in your configuration folder.
It matters only where no system BLAS is used, and may change the last bits of results. RITZ_PROFILE=off ignores it.`;

export function addTuneCommand(program: Command): void {
  program
    .command("tune")
    .description("time the dense matrix product's tile shapes on this machine, and save the best")
    .option("--seconds <number>", "how long to time for (default: 5)", parseNumber)
    .option("--no-save", "only show the timings")
    .option("--json", "print the timings as JSON")
    .addHelpText("after", NOTES)
    .action(run);
}

async function run({ seconds = 5, save, json }: TuneFlags): Promise<void> {
  if (!(seconds > 0 && seconds <= 3600))
    throw new InputError(`--seconds must be above 0 and at most 3600, not ${seconds}`);
  const { checkWritable, writeWhole } = await import("../node/output.js");
  const path = save ? profilePath() : undefined;
  if (save && !path)
    throw new InputError("There is no place for a profile: set RITZ_PROFILE to a file, or add --no-save");
  if (path) {
    await mkdir(dirname(path), { recursive: true }).catch((error: unknown) => {
      throw new InputError(`${path}: ${reasonOf(error)}`);
    });
    await checkWritable(path);
  }
  // The old profile has no part in the timings, and may be missing or broken.
  process.env.RITZ_PROFILE = "off";
  const tuning = await tune(seconds);
  if (path) await writeWhole(path, [new TextEncoder().encode(encodeProfile(tuning.chosen))]);
  const pruned = Object.values(tuning.pruned).reduce((a, b) => a + b);
  if (json) printJson({ ...tuning, pruned, path: path ?? null }, []);
  else printTuning(tuning, path);
}

function printTuning({ listed, pruned, timed, chosen }: Tuning, path: string | undefined): void {
  console.log(`${listed} shapes listed, ${timed.length} timed. Removed by the rule that`);
  for (const [rule, count] of Object.entries(pruned))
    if (count > 0) console.log(`${String(count).padStart(5)}  ${rule}`);
  const rows = timed.flatMap((timing, i) => {
    const notes = [isSame(timing, DEFAULT_TILES) && "default", isSame(timing, chosen) && "chosen"]
      .filter(Boolean)
      .join(", ");
    const { tileRows, tileCols, panelRows, panelDepth, gflops } = timing;
    return i < SHOWN || notes
      ? [[`${tileRows}×${tileCols}`, `${panelRows}×${panelDepth}`, gflops.toFixed(1), notes]]
      : [];
  });
  console.log();
  printTable(["tile", "panel", "Gflop/s", ""], rows);
  console.log(path ? `\nSaved to ${path}.` : "\nNothing was saved.");
}
