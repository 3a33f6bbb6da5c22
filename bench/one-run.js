// Builds one workload, times its first call, checks the answer, and prints a line of JSON.
import { CORES } from "./measure.js";
import { WORKLOADS } from "./workloads/index.js";

const [name, options = "{}"] = process.argv.slice(2);
const workload = WORKLOADS[name];
const input = await workload.build();

const start = performance.now();
const result = await workload.solve(input, { threads: CORES, ...JSON.parse(options) });
const seconds = (performance.now() - start) / 1000;
const peak = 1024 * process.resourceUsage().maxRSS;

if (!workload.isRight(result, input)) throw new Error(`ritz's answer to ${name} is wrong`);
console.log(JSON.stringify({ seconds, peak, bound: workload.memoryBound?.(result, input), stats: result.stats }));
