import { internal, sequence } from "../support.js";

export const title =
  "Yamazaki, Bai, Simon, Wang and Wu, Adaptive projection subspace dimension for the thick-restart Lanczos method (2010)";

export const setting =
  "The 20 smallest values of diag(i²), i ≤ 10,000, from a start of ones. Ours is the time of the adaptive basis, with at most 200 vectors, " +
  "over that of the best fixed one among 80, 120 and 200. Up to 1.25 passes, as these are times.";

export async function* reproduce() {
  const { thickRestart } = await internal("reproduce/eigen-parts.js");
  const spectrum = sequence(10_000, (i) => (i + 1) ** 2);
  const settings = { k: 20, tol: 1e-5, start: spectrum.map(() => 1) };
  const fixedRuns = [];
  for (const fixed of [80, 120, 200])
    fixedRuns.push({ fixed, ...(await thickRestart(spectrum, { ...settings, fixed, tuning: { s: 1 } })) });
  const best = fixedRuns.reduce((a, b) => (a.seconds.total <= b.seconds.total ? a : b));
  const adaptive = await thickRestart(spectrum, { ...settings, tuning: { s: 1, basisSize: 200 } });
  const ratio = adaptive.seconds.total / best.seconds.total;
  yield {
    figure: "adaptive over best fixed",
    paper: "0.90, the best being 120",
    ours: `${ratio.toFixed(2)}, the best being ${best.fixed} (${adaptive.products} against ${best.products} products)`,
    holds: ratio < 1.25 && Math.abs(adaptive.values[19] - 400) < 1e-3,
    cause: "ritz's cost model has fixed coefficients, where the paper times them, and the machines differ",
  };
}
