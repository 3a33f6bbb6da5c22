// The cube in Chromium beside Node without a BLAS, and what eigsh adds to a page.
import { mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { bundleOf } from "../scripts/bundle-of.js";
import { chromiumPath, launchChromium } from "../scripts/chromium.js";
import { serveFolder } from "../scripts/serve.js";
import { CORES, here, medianRun, printTable, showSeconds, timeRitz } from "./measure.js";
import { WORKLOADS } from "./workloads/index.js";

/** A browser is busy with its own start for a while after it answers. */
const SETTLING_MILLISECONDS = 1500;

export async function run({ repeats }) {
  const folder = mkdtempSync(join(tmpdir(), "ritz-bench-"));
  try {
    if (chromiumPath) await compareWithNode(folder, repeats);
    else console.log("\nChromium is not on the PATH, so it is not timed.");
    const { first, total } = await bundleOf(folder, here(".."), "eigsh");
    const kilobytes = (bytes) => `${Math.round(bytes / 1000)} kB`;
    printTable(
      "A Vite bundle of eigsh, gzipped",
      ["all of it", "loaded for a stored matrix", "limit"],
      [[kilobytes(total), kilobytes(first), "250 kB"]],
    );
  } finally {
    rmSync(folder, { recursive: true });
  }
}

async function compareWithNode(folder, repeats) {
  symlinkSync(here("../dist/browser"), join(folder, "ritz"));
  writeFileSync(join(folder, "index.html"), "<!doctype html><title>cube</title>");
  const rows = [];
  for (const isolated of [true, false]) {
    const threads = isolated ? CORES : 1;
    const node = medianRun(repeats, () => timeRitz("cube", { blas: false, options: { threads } }));
    if (node.error) throw new Error(node.error);
    const server = await serveFolder(folder, { isolated });
    const times = [];
    try {
      while (times.length < repeats) times.push(await timeInChromium(server.url, threads));
    } finally {
      await server.close();
    }
    const seconds = times.sort((a, b) => a - b)[repeats >> 1];
    const ratio = `${(seconds / node.seconds).toFixed(2)}×`;
    rows.push([
      isolated ? "isolated" : "not isolated",
      threads,
      showSeconds(seconds),
      showSeconds(node.seconds),
      ratio,
    ]);
  }
  printTable("cube in Chromium", ["page", "threads", "Chromium", "Node, RITZ_BLAS=off", "ratio (limit 1.3×)"], rows);
}

/** The first call in a fresh browser, so starting the worker and copying to and from it count. */
async function timeInChromium(url, threads) {
  const browser = await launchChromium();
  try {
    const page = await browser.newPage();
    await page.goto(url);
    await sleep(SETTLING_MILLISECONDS);
    const result = await page.evaluate(async (threads) => {
      const [{ eigsh }, { laplace }] = await Promise.all([import("./ritz/index.js"), import("./ritz/gallery.js")]);
      const A = laplace(30, 30, 30);
      const start = performance.now();
      const { values, verified } = await eigsh(A, { k: 20, threads });
      return { seconds: (performance.now() - start) / 1000, values: [...values], verified };
    }, threads);
    if (!WORKLOADS.cube.isRight(result)) throw new Error("Chromium's answer is wrong");
    return result.seconds;
  } finally {
    await browser.close();
  }
}
