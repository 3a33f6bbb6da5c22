import { internal, sequence } from "../support.js";

export const title =
  "Yamazaki and Wu, A communication-avoiding thick-restart Lanczos method on a distributed-memory system (2011)";

export const setting =
  "Restarts, products and the last pair's residual for the 100 smallest values of diag(iᵏ), i ≤ 10,000, to rounding level, with a " +
  "fixed basis of 200. Products within 50% pass. `RITZ_LONG=1` adds k = 3, with a basis of 400, which takes minutes.";

const ROWS = [
  [1, 1, 34, 2400, 9.3e-12],
  [1, 10, 34, 2500, 1.0e-11],
  [1, 20, 34, 2700, 2.5e-11],
  [2, 1, 377, 21_000, 1.0e-8],
  [2, 10, 362, 22_500, 1.0e-7],
  ...(process.env.RITZ_LONG ? [[3, 10, 2500, 212_000, 8.8e-4]] : []),
];

export async function* reproduce() {
  const { thickRestart } = await internal("reproduce/eigen-parts.js");
  for (const [power, s, restarts, products, residual] of ROWS) {
    const spectrum = sequence(10_000, (i) => (i + 1) ** power);
    const run = await thickRestart(spectrum, { k: 100, tol: 1e-20, fixed: power === 3 ? 400 : 200, tuning: { s } });
    yield {
      figure: `k = ${power}, s = ${s}`,
      paper: `${restarts}, ${products}, ${residual.toExponential(0)}`,
      ours: `${run.restarts}, ${run.products}, ${run.residuals[99]?.toExponential(0)}`,
      holds: Math.abs(run.values[99] / spectrum[99] - 1) < 1e-8 && Math.abs(run.products / products - 1) < 0.5,
      cause: "the paper gives neither its start nor how many vectors it keeps; ritz locks pairs outside the basis",
    };
  }
}
