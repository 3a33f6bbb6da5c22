// The benchmark. `npm run bench` runs all of it, and `npm run bench -- cube box` the named workloads or sections.
// `--no-peers` times ritz alone, and `--once` takes one run in place of the median of three.
import { parseArgs } from "node:util";
import { compareWorkloads } from "./compare.js";
import { describeMachine } from "./measure.js";
import { WORKLOADS } from "./workloads/index.js";

/** What is reported beside the workloads. Each module exports `run({ peers, repeats })`. */
const SECTIONS = {
  limits: "./limits.js",
  untuned: "./untuned/index.js",
  methods: "./methods.js",
  fill: "./fill.js",
  embedding: "./embedding.js",
  read: "./read.js",
  mpi: "./mpi.js",
  browser: "./browser.js",
};

const { values: flags, positionals } = parseArgs({
  options: { "no-peers": { type: "boolean" }, once: { type: "boolean" } },
  allowPositionals: true,
});
const known = [...Object.keys(WORKLOADS), ...Object.keys(SECTIONS)];
const names = positionals.length > 0 ? positionals : known;
const unknown = names.find((name) => !known.includes(name));
if (unknown) throw new Error(`No workload or section is called ${unknown}. There are: ${known.join(", ")}`);

// These hold OpenBLAS to older kernels on some machines. Both sides get their best.
delete process.env.OPENBLAS_CORETYPE;
delete process.env.OPENBLAS_L2_SIZE;
// The figures are for the defaults, not for a saved tuning profile.
process.env.RITZ_PROFILE = "off";

const settings = { peers: !flags["no-peers"], repeats: flags.once ? 1 : 3 };
console.log(describeMachine());
await compareWorkloads(
  names.filter((name) => name in WORKLOADS),
  settings,
);
for (const name of names.filter((name) => name in SECTIONS)) await (await import(SECTIONS[name])).run(settings);
