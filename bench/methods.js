// Every method of eigsh on the same problems, with only `method` set: the table behind "choosing a method".

import { bundle } from "./limits.js";
import { here, printTable, runJson, showMegabytes, showSeconds } from "./measure.js";

const PROBLEMS = ["laplace:200x210", "laplace:30x32x34"];

export async function run() {
  const { METHODS } = await import(await bundle("../src/eigen/methods/table.ts"));
  const names = ["auto", ...Object.keys(METHODS).filter((name) => !METHODS[name].refinesOnly)];
  const rows = names.map((method) => [
    `\`${method}\``,
    ...PROBLEMS.flatMap((problem) => {
      const { error, stats, peak } = runJson(process.execPath, [here("one-method.js"), problem, method]);
      return error
        ? [error, "", ""]
        : [`${stats.products} + ${stats.solves}`, showSeconds(stats.seconds.total), showMegabytes(peak)];
    }),
  ]);
  printTable(
    "Methods, for the 10 lowest values",
    ["method", ...PROBLEMS.flatMap((name) => [`${name}: products + solves`, "time", "peak memory"])],
    rows,
  );
}
