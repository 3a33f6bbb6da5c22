// Loading a Matrix Market file, beside SciPy's compiled mmread. ritz ends with sorted compressed rows, mmread with triplets.
import { closeSync, fsyncSync, mkdtempSync, openSync, rmSync, statSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { CORES, here, medianRun, printTable, runJson, showMegabytes, showSeconds } from "./measure.js";
import { newestSciPy } from "./peers.js";

const PER_COLUMN = 10;
/** Collections list their entries by columns. Random rows in a shuffled order are the worst case for sorting them. */
const FILES = [
  { entries: 1e6, pattern: "banded" },
  { entries: 1e7, pattern: "banded" },
  { entries: 1e7, pattern: "random" },
  { entries: 1e7, pattern: "shuffled" },
  { entries: 2e7, pattern: "banded" },
];

const MMREAD = `
import json, sys, time, scipy.io, scipy.io._fast_matrix_market as compiled
compiled.PARALLELISM = ${CORES}
start = time.perf_counter()
A = scipy.io.mmread(sys.argv[1])
read = time.perf_counter()
A = A.tocsr()
print(json.dumps({"seconds": read - start, "withRows": time.perf_counter() - start}))`;

export function run({ peers, repeats }) {
  const scipy = peers ? newestSciPy() : undefined;
  const compiled = scipy && scipy.scipy.localeCompare("1.12", "en", { numeric: true }) >= 0;
  if (peers && !compiled) console.log("\nReading is timed without a peer: mmread is compiled only from SciPy 1.12 on.");
  const folder = mkdtempSync(join(tmpdir(), "ritz-read-"));
  try {
    const rows = FILES.map(({ entries, pattern }) => {
      const path = join(folder, "matrix.mtx");
      const checksum = writeFile(path, entries, pattern);
      // The two take turns, so that a slow spell of the machine falls on both.
      const turns = Array.from({ length: repeats }, () => ({
        ours: runJson(process.execPath, [here("read-once.js"), path, CORES]),
        peer: compiled && runJson(scipy.python, ["-c", MMREAD, path]),
      }));
      const wrong = turns.find(({ ours }) => ours.entries !== entries || ours.checksum !== checksum);
      if (wrong) throw new Error(`The matrix read is not the one written: ${JSON.stringify(wrong.ours)}`);
      const median = (side) => {
        const runs = turns.map((turn) => turn[side]);
        return medianRun(repeats, () => runs.pop());
      };
      const [ours, peer] = [median("ours"), compiled ? median("peer") : undefined];
      const timed = peer && !peer.error;
      return [
        `${entries / 1e6} million, ${pattern}`,
        showMegabytes(statSync(path).size),
        showSeconds(ours.seconds),
        `${Math.round((1e9 * ours.seconds) / entries)} ns`,
        `${showMegabytes(ours.peak)}, ${(ours.peak / ours.bytes).toFixed(1)}× the matrix`,
        timed ? `${showSeconds(peer.seconds)} (${showSeconds(peer.withRows)})` : (peer?.error ?? "–"),
        timed ? (ours.seconds / peer.seconds).toFixed(2) : "–",
      ];
    });
    const peerName = `mmread${compiled ? `, SciPy ${scipy.scipy}` : ""} (with tocsr)`;
    printTable(
      "Reading Matrix Market",
      ["entries", "file", "ritz", "per entry", "peak memory", peerName, "ritz ÷ mmread"],
      rows,
    );
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** An entry's share of a checksum that depends on its place and on every bit, but not on the order of entries. */
export function hashEntry(row, col, lowWord, highWord) {
  return Math.imul(Math.imul(lowWord ^ row, 0x9e3779b1) ^ highWord, 2 * col + 1);
}

/** Writes a general real matrix whose values need all their digits, and returns its checksum. */
function writeFile(path, entries, pattern) {
  const n = entries / PER_COLUMN;
  let state = 1;
  const random = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  const value = new Float64Array(1);
  const words = new Int32Array(value.buffer);
  const file = openSync(path, "w");
  let [text, checksum] = [`%%MatrixMarket matrix coordinate real general\n${n} ${n} ${entries}\n`, 0];
  const order = Int32Array.from({ length: entries }, (_, t) => t);
  for (let t = 0; t < entries; t++) {
    const pick = pattern === "shuffled" ? t + Math.floor(random() * (entries - t)) : t;
    const [col, k] = [Math.floor(order[pick] / PER_COLUMN), order[pick] % PER_COLUMN];
    order[pick] = order[t];
    const row =
      pattern === "banded" ? (col + (k - 5) ** 3 * 80 + n) % n : Math.floor(((k + random()) * n) / PER_COLUMN);
    value[0] = 2 * random() - 1;
    text += `${row + 1} ${col + 1} ${value[0]}\n`;
    checksum = (checksum + hashEntry(row, col, words[0], words[1])) | 0;
    if (text.length > 1 << 16 || t === entries - 1) {
      writeSync(file, text);
      text = "";
    }
  }
  // Otherwise the disk would still be busy with it during the first runs.
  fsyncSync(file);
  closeSync(file);
  return checksum;
}
