// Times one case of expected.json: the first call of a fresh process, and the median of the calls that follow it.
import { CORES } from "../measure.js";
import { expectedCases } from "../workloads/matrices.js";
import { prepare, titleOf } from "./cases.js";

const [MOST_CALLS, SECONDS_OF_CALLS] = [31, 0.6];

const problem = expectedCases()[process.argv[2]];
const { call, isRight } = await prepare(problem);

async function timedCall() {
  const start = performance.now();
  const result = await call({ threads: CORES });
  const seconds = (performance.now() - start) / 1000;
  if (!isRight(result)) throw new Error(`ritz's answer to ${titleOf(problem)} is wrong`);
  return { seconds, result };
}

const { seconds, result } = await timedCall();
const later = [];
for (let spent = 0; later.length < MOST_CALLS && spent < SECONDS_OF_CALLS; spent += later.at(-1)) {
  later.push((await timedCall()).seconds);
}
const { method, transform, stats } = result;
console.log(
  JSON.stringify({ seconds, later: later.sort((a, b) => a - b)[later.length >> 1], method, transform, stats }),
);
