// Runs one method on one grid in a fresh process, checks the answer, and prints a line of JSON.
import { laplace } from "../dist/gallery.js";
import { eigsh } from "../dist/index.js";
import { CORES } from "./measure.js";
import { matches, separableSpectrum } from "./workloads/matrices.js";

const LIMIT = 10;
const [problem, method] = process.argv.slice(2);
const sides = problem.split(/[:x]/).slice(1).map(Number);
try {
  const { values, stats } = await eigsh(laplace(...sides), { k: 10, method, threads: CORES, timeLimit: LIMIT });
  const peak = 1024 * process.resourceUsage().maxRSS;
  console.log(
    JSON.stringify(matches(values, separableSpectrum(sides).slice(0, 10)) ? { stats, peak } : { error: "wrong" }),
  );
} catch (error) {
  if (error.reason !== "timeLimit") throw error;
  console.log(JSON.stringify({ error: `over ${LIMIT} s` }));
}
