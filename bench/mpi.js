// Two ranks against one, and what the methods with few global sums gain when messages are slow.
import { hasMpi, launchCommand } from "../test/mpi/launch.js";
import { bundle } from "./limits.js";
import { printTable, runJson, showMegabytes, showRatio, showSeconds } from "./measure.js";
import { timePeer } from "./peers.js";
import { WORKLOADS } from "./workloads/index.js";

const PROJECTED_RANKS = 1000;
const PROJECTED_LATENCY = 1e-5;

export async function run({ peers, repeats }) {
  if (!hasMpi("openmpi")) return console.log("\nSkipped mpi: it needs Open MPI (Debian: openmpi-bin)");
  const script = await bundle("mpi-ranks.js");
  const onRanks = (ranks, task) => {
    const result = runJson(...launchCommand(ranks, [script, task], { isTimed: true, seconds: 120 }));
    if (result.error !== undefined) throw new Error(`${task} failed on ${ranks} ranks: ${result.error}`);
    return result;
  };

  // One and two ranks take turns, so that a slow spell of the machine falls on both.
  const pairs = Array.from({ length: 2 * repeats - 1 }, () => [1, 2].map((ranks) => onRanks(ranks, "box")));
  const [one, two] = [0, 1].map(
    (side) => pairs.map((pair) => pair[side]).sort((a, b) => a.seconds - b.seconds)[repeats - 1],
  );
  if (!pairs.flat().every(WORKLOADS.box.isRight)) throw new Error("ritz's answer to box is wrong");
  const arenaOf = ({ arena }) => `${showMegabytes(arena)}, ${Math.round((100 * arena) / one.arena)}%`;
  const rows = [one, two].map((run, i) => [
    `ritz on ${i + 1}`,
    showSeconds(run.seconds),
    `${(one.seconds / run.seconds).toFixed(2)}×`,
    arenaOf(run),
  ]);
  if (peers) {
    const { seconds, error } = timePeer("box", "slepc");
    rows.push(["SLEPc on 2", error ?? showSeconds(seconds), error ? "" : `${(one.seconds / seconds).toFixed(2)}×`, ""]);
  }
  const ratios = pairs.map(([a, b]) => (a.seconds / b.seconds).toFixed(2)).join(", ");
  printTable(
    `box on ranks of one thread, as medians; pair by pair, two ranks gained ${ratios}`,
    ["solver and ranks", "time", "speed", "largest arena"],
    rows,
  );

  const { delays, methods, rows: share } = onRanks(2, "latency");
  const baseOf = (method) => methods.find(({ family }) => family === method.family);
  printTable(
    `Two ranks of ${share} rows, with a delay on each message; in brackets, the gain on the family's first method`,
    ["method", "products", "sums", "hidden sums", "exchanges", ...delays.map((delay) => `${delay} ms`)],
    methods.map((method) => [
      ...["name", "products", "sums", "hiddenSums", "exchanges"].map((column) => method[column]),
      ...method.seconds.map(
        (seconds, i) => `${showSeconds(seconds)} (${showRatio(baseOf(method).seconds[i] / seconds)})`,
      ),
    ]),
  );
  printTable(
    `A projection, not a measurement: ${PROJECTED_RANKS} ranks of that many rows, the same counts, ${1e6 * PROJECTED_LATENCY} µs a message`,
    ["method", "fitted work", "fitted waits", "worst misfit", "projected time", "projected gain"],
    methods.map((method) => {
      const { work, waits, misfit, projected } = model(method, delays);
      const gain = model(baseOf(method), delays).projected / projected;
      return [
        method.name,
        showSeconds(work),
        Math.round(waits),
        `${Math.round(100 * misfit)}%`,
        showSeconds(projected),
        showRatio(gain),
      ];
    }),
  );
}

/**
 * Fits time = work + waits·latency, the latency and computation terms of Higgins's model ("Analysis and implementation
 * considerations of Krylov subspace methods on modern heterogeneous computing architectures", 2024), by least relative
 * squares. Two ranks take one message for a sum, and P take log₂ P in turn, which the projection adds.
 */
function model({ seconds, sums, hiddenSums }, delays) {
  const total = (term) => seconds.reduce((sum, time, i) => sum + term(delays[i] / 1000, time) / time ** 2, 0);
  const [w, x, xx, y, xy] = [() => 1, (d) => d, (d) => d * d, (_, t) => t, (d, t) => d * t].map(total);
  const waits = (w * xy - x * y) / (w * xx - x * x);
  const work = (y - waits * x) / w;
  const misfit = Math.max(...seconds.map((time, i) => Math.abs((work + (waits * delays[i]) / 1000) / time - 1)));
  const further = (sums + hiddenSums) * (Math.ceil(Math.log2(PROJECTED_RANKS)) - 1);
  return { work, waits, misfit, projected: work + (waits + further) * PROJECTED_LATENCY };
}
