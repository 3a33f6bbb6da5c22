// How the time from an edge list on disk to its embedding in the plane grows with the number of edges.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { swissRoll } from "../dist/gallery.js";
import { CORES, here, medianRun, printTable, runJson, showMegabytes, showSeconds } from "./measure.js";

const SIZES = [100_000, 1_000_000];

/** Each gives about so many lines of an edge list. */
const FAMILIES = {
  "nearest neighbours on a Swiss roll"(edges) {
    const { indptr, indices } = swissRoll(Math.round(edges / 5.75)).graph.adjacency.toCSR();
    const lines = [];
    for (let row = 0; row + 1 < indptr.length; row++) {
      for (let p = indptr[row]; p < indptr[row + 1] && indices[p] < row; p++) lines.push(`${row} ${indices[p]}`);
    }
    return lines;
  },
  // Each new vertex links to one to nine others, chosen in proportion to their degrees.
  "preferential attachment"(edges) {
    const [ends, lines] = [[0], []];
    let state = 1;
    const below = (count) => {
      state = (state * 48271) % 2147483647;
      return state % count;
    };
    for (let vertex = 1; lines.length < edges; vertex++) {
      for (const other of new Set(Array.from({ length: 1 + below(9) }, () => ends[below(ends.length)]))) {
        ends.push(vertex, other);
        lines.push(`${vertex} ${other}`);
      }
    }
    return lines;
  },
};

export function run({ repeats }) {
  const folder = mkdtempSync(join(tmpdir(), "ritz-"));
  try {
    const rows = Object.entries(FAMILIES).map(([name, build]) => {
      const [small, large] = SIZES.map((size) => {
        const path = join(folder, "edges.txt");
        writeFileSync(path, `${build(size).join("\n")}\n`);
        return medianRun(repeats, () => runJson(process.execPath, [here("embedding-once.js"), path, String(CORES)]));
      });
      const error = small.error ?? large.error;
      if (error) {
        process.exitCode = 1;
        return [name, `failed: ${error}`, "", "", ""];
      }
      const growth = large.seconds / large.edges / (small.seconds / small.edges);
      return [
        name,
        showSeconds(small.seconds),
        showSeconds(large.seconds),
        `**${growth.toFixed(2)}×**`,
        showMegabytes(large.peak),
      ];
    });
    const headings = ["graph", "100,000 edges", "1,000,000 edges", "time per edge (target: within 2×)", "peak memory"];
    printTable("From a file to an embedding", headings, rows);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
