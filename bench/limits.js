// How far ritz is from what the machine allows, and how it grows.
import { basename } from "node:path";
import { build } from "esbuild";
import { here, medianRun, printTable, runJson, showMegabytes, showRatio, timeRitz } from "./measure.js";

export async function run({ repeats }) {
  const [one, two] = [1, 2].map((threads) => medianRun(repeats, () => timeRitz("box", { options: { threads } })));
  const product = runJson(process.execPath, [await bundle("product-speed.js")]);
  const shares = product.matrices.map(({ name, rate }) => [
    `product with ${name}, one thread`,
    `${(rate / 1e9).toFixed(1)} GB/s, ${Math.round((100 * rate) / product.stream)}% of a streaming read`,
  ]);
  const small = medianRun(repeats, () => runJson(process.execPath, [here("first-answer.js"), "100", "1", "1"]));
  printTable(
    "Distance from the limit",
    ["measure", "result"],
    [
      ["streaming read, one thread", `${(product.stream / 1e9).toFixed(1)} GB/s`],
      ...shares,
      ["two threads against one on box", showRatio(one.seconds / two.seconds)],
      ["import to answer, 100 rows", `${Math.round(1000 * small.seconds)} ms`],
    ],
  );

  const rows = [
    [40, 41, 43],
    [86, 89, 92],
  ].map((sides) => {
    const { rows, products, seconds, peak, bound } = runJson(process.execPath, [here("first-answer.js"), ...sides]);
    return [
      rows,
      products,
      `${((1e9 * seconds) / products / rows).toFixed(2)} ns`,
      `${showMegabytes(peak)} of ${showMegabytes(bound)}`,
    ];
  });
  printTable("Growth", ["rows", "products", "whole time per product and row", "peak memory, of bound"], rows);

  const samples = runJson(process.execPath, ["--expose-gc", here("many-calls.js")]);
  printTable(
    "Memory over many calls",
    ["after calls", "resident", "JavaScript heap"],
    samples.map(({ rss, heapUsed }, i) => [1000 * (i + 1), showMegabytes(rss), showMegabytes(heapUsed)]),
  );
}

/** The kernels are not exported, so a script that times one is bundled from the source. */
export async function bundle(name) {
  const outfile = here(`../node_modules/.cache/ritz/${basename(name).replace(/[jt]s$/, "mjs")}`);
  await build({ entryPoints: [here(name)], outfile, bundle: true, format: "esm", platform: "node" });
  return outfile;
}
