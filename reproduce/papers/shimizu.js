import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { shellModel } from "../../dist/gallery.js";
import { eigsh } from "../../dist/index.js";

export const title =
  "Shimizu, Mizusaki, Utsuno and Tsunoda, Thick-restart block Lanczos method for large-scale shell-model calculations (2019)";

export const setting =
  "The sd shell has the USDB interaction of Brown and Richter. The paper times blocks on ⁴⁸Cr, and ritz on the smaller ²⁴Mg. " +
  "`npm run reproduce -- chromium` is the long run on ⁴⁸Cr.";

/** The text of a public interaction, or undefined without RITZ_MATRICES. */
export function publicInteraction(name) {
  const path = join(process.env.RITZ_MATRICES ?? "", "nuclear", name);
  return process.env.RITZ_MATRICES && existsSync(path) ? readFileSync(path, "utf8") : undefined;
}

const NEON = [-40.47233081, -38.72564055, -36.29705907, -33.77415266, -32.92937155];
const grouped = (number) => number.toLocaleString("en");
const largestGap = (values, expected) => Math.max(...expected.map((value, i) => Math.abs(values[i] - value)));

export async function* reproduce() {
  for (const [name, nucleons, shell, paper] of [
    ["²⁰Ne", 2, "sd", 640],
    ["²⁴Mg", 4, "sd", 28_503],
    ["⁴⁸Cr", 4, "pf", 1_963_461],
  ]) {
    const { rows } = shellModel(nucleons, nucleons, { shell }).A;
    yield { figure: `dimension of ${name}`, paper: grouped(paper), ours: grouped(rows), holds: rows === paper };
  }

  const pairing = shellModel(2, 2);
  const [{ values }, exact] = [await eigsh(pairing.A, { k: 640 }), pairing.exact(640)];
  const counted = (levels) => {
    const rounded = Array.from(levels, (level) => Math.round(level) + 0);
    return [...new Set(rounded)]
      .map((level) => `${level} (${rounded.filter((other) => other === level).length}×)`)
      .join(", ");
  };
  yield {
    figure: "all levels of a pairing force, 2 + 2 in sd",
    paper: `by seniority: ${counted(exact)}`,
    ours: `${counted(values)}, to ${largestGap(values, exact).toExponential(0)}`,
    holds: largestGap(values, exact) < 1e-10,
  };

  const interaction = publicInteraction("usdb.snt");
  if (!interaction) {
    yield { figure: "²⁰Ne and ²⁴Mg", paper: "", skipped: "RITZ_MATRICES" };
    return;
  }
  const neon = shellModel(2, 2, { interaction });
  const levels = await eigsh(neon.A, { k: 5 });
  yield {
    figure: "levels of ²⁰Ne in MeV, with their spins",
    paper: `from a dense solve: ${NEON.join(", ")}`,
    ours: levels.vectors.map((x, i) => `${levels.values[i].toFixed(8)} (${Math.round(neon.spin(x))})`).join(", "),
    holds: largestGap(levels.values, NEON) < 1e-8,
  };
  yield* blocks(shellModel(4, 4, { interaction }).A);
}

async function* blocks(A) {
  const runs = [];
  for (const blockSize of [1, 8]) {
    const spent = { seconds: 0, vectors: 0 };
    const timed = (name, widthOf) => (X, Y) => {
      const start = performance.now();
      A[name](X, Y);
      spent.seconds += (performance.now() - start) / 1000;
      spent.vectors += widthOf(X);
    };
    const operator = { ...A, apply: timed("apply", () => 1), applyBlock: timed("applyBlock", (X) => X.cols) };
    const options = { k: 32, method: "lanczos", transform: "none", basisSize: 200, tol: 1e-5, verify: false };
    runs.push({ ...(await eigsh(operator, { ...options, blockSize })), each: spent.seconds / spent.vectors });
  }
  const [single, block] = runs;
  const both = (show) => runs.map(show).join(" and ");
  yield {
    figure: "²⁴Mg: a product's time per vector, alone and in a block of 8",
    paper: "3.6× less in the block",
    ours: `${both(({ each }) => `${(1000 * each).toFixed(1)} ms`)}: ${(single.each / block.each).toFixed(1)}× less`,
    holds: block.each < single.each,
    cause: "times depend on the machine",
  };
  yield {
    figure: "²⁴Mg: 32 levels, by single vectors and by blocks of 8",
    paper: "the block takes more products, but less time",
    ours: both(({ stats }) => `${stats.products} products in ${stats.seconds.total.toFixed(1)} s`),
    holds: largestGap(block.values, single.values) < 1e-5 && block.stats.products > single.stats.products,
    cause: "the levels must agree; the times are only shown",
  };
}
