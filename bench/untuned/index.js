// The matrices that nobody tuned for: every case of expected.json, beside SciPy in its quickest mode that is right.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { writeMatrix } from "../../dist/node.js";
import { CORES, here, medianRun, printTable, runJson } from "../measure.js";
import { newestSciPy } from "../peers.js";
import { expectedCases } from "../workloads/matrices.js";
import { prepare, titleOf } from "./cases.js";

/** A case that SciPy does not get right in this time is left out of the mean. */
const MOST_SECONDS = 15;

const showTime = (seconds) => `${Number((1000 * seconds).toPrecision(3))} ms`;
const showRatio = (ratio) => `${Number(ratio.toPrecision(2))}×`;

export async function run({ peers, repeats }) {
  if (!process.env.RITZ_MATRICES) return console.log("untuned: skipped, as RITZ_MATRICES is not set");
  const [rows, ratios] = [[], []];
  for (const [index, problem] of expectedCases().entries()) {
    const ritz = medianRun(repeats, () => runJson(process.execPath, [here("untuned/once.js"), index]));
    if (ritz.error) throw new Error(`${titleOf(problem)}: ${ritz.error}`);
    const peer = peers ? await timeSciPy(problem) : {};
    const times = [ritz.seconds, ritz.later];
    if (peer.mode) ratios.push(times.map((seconds) => peer.seconds / seconds));
    rows.push([
      titleOf(problem),
      peer.mode ? `${peer.mode}, ${showTime(peer.seconds)}` : (peer.error ?? `none right in ${MOST_SECONDS} s`),
      ...times.map((seconds) => showTime(seconds) + (peer.mode ? `, ${showRatio(peer.seconds / seconds)}` : "")),
    ]);
  }
  if (ratios.length > 0) {
    const summary = (title, show) => [title, "", ...[0, 1].map((column) => show(ratios.map((row) => row[column])))];
    const mean = (list) => Math.exp(list.reduce((sum, ratio) => sum + Math.log(ratio), 0) / list.length);
    rows.push(
      summary("geometric mean", (list) => showRatio(mean(list))),
      summary("cases below 0.7×", (list) => list.filter((ratio) => ratio < 0.7).length),
    );
  }
  printTable("Matrices that nobody tuned for", ["case", "SciPy at its best", "ritz, first call", "later calls"], rows);
}

export async function timeSciPy(problem) {
  const { A, M } = await prepare(problem);
  const folder = mkdtempSync(join(tmpdir(), "ritz-untuned-"));
  try {
    const files = [A, M].filter(Boolean).map((matrix, i) => [join(folder, `${i}.npz`), matrix]);
    for (const [file, matrix] of files) await writeMatrix(file, matrix);
    let best = { seconds: MOST_SECONDS };
    // On short vectors, a second thread in the BLAS often slows SciPy down.
    for (const threads of new Set([1, CORES])) {
      const args = [
        here("untuned/scipy_modes.py"),
        JSON.stringify(problem),
        best.seconds,
        ...files.map(([file]) => file),
      ];
      const found = runJson(newestSciPy()?.python ?? "python3", args, { OPENBLAS_NUM_THREADS: String(threads) });
      if (!found.mode) return best.mode ? best : found;
      best = found;
    }
    return best;
  } finally {
    rmSync(folder, { recursive: true });
  }
}
