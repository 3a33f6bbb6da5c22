import { describe, expect, it } from "vitest";
import { NOTHING_SAVED } from "../../src/eigen/checkpoint/state.js";
import { convectionDiffusion, laplace } from "../../src/gallery/index.js";
import { eigs, eigsh, modes } from "../../src/index.js";
import { gauged } from "../general/support.js";
import { expectEigenpairs, select } from "../support/eigenpairs.js";
import {
  diagonal,
  gridValues,
  matrixFree,
  path,
  pathValues,
  sequence,
  tridiagonal,
  tridiagonalValues,
} from "../support/matrices.js";
import { memoryCheckpoint } from "./support.js";

const [grid, gridSpectrum] = [laplace(24, 25), gridValues(24, 25)];
const work = ({ stats }) => stats.solves || stats.products;
const near = (values) => Array.from(values, (value) => expect.closeTo(value, 8));

/** Runs a call whole, then stops it at a share of its search and resumes it. */
async function interrupted(call, share = 0.7) {
  let searching = 0;
  const onProgress = ({ phase, iteration }) => {
    if (phase !== "verify") searching = iteration;
  };
  const whole = await call({ onProgress });
  const checkpoint = memoryCheckpoint();
  const stop = await call({ ...checkpoint.options, maxIterations: Math.ceil(share * searching) }).catch(
    (error) => error,
  );
  expect(stop.reason).toBe("maxIterations");
  const saved = checkpoint.searches.at(-1);
  return { whole, stop, saved, checkpoint, resumed: await call(checkpoint.options) };
}

describe("a resumed run is right, and repeats little of the work", () => {
  const M = diagonal(sequence(600, () => 2));
  it.each([
    ["plain Lanczos", grid, gridSpectrum, { transform: "none" }],
    ["a filter", grid, gridSpectrum, { transform: "chebyshev", which: "largest" }],
    ["a block", grid, gridSpectrum, { transform: "none", blockSize: 3 }],
    ["a mass", grid, gridSpectrum.map((value) => value / 2), { M, transform: "shift-invert", k: 20 }],
    ["a shift among the lowest", laplace(40, 41), gridValues(40, 41), { k: 50, transform: "shift-invert" }],
    ["a shift inside", grid, gridSpectrum, { sigma: 2.1, k: 20 }],
    [
      "a shift that had moved",
      tridiagonal(3000),
      tridiagonalValues(3000),
      { which: "largest", transform: "shift-invert", k: 3 },
    ],
    ["an interval of two slices", grid, gridSpectrum, { interval: [0.3, 2.1], method: "lanczos" }],
    ["a zero eigenvalue", path(400), pathValues(400), { transform: "none", k: 3, method: "lanczos" }],
    ["implicit restarts", grid, gridSpectrum, { method: "implicit-restart", transform: "none" }],
    ["explicit restarts", grid, gridSpectrum, { method: "explicit-restart", transform: "none" }],
    ["lobpcg", grid, gridSpectrum, { method: "lobpcg" }],
    ["davidson", grid, gridSpectrum, { method: "davidson" }],
  ])("with %s", async (_, A, spectrum, options) => {
    const { whole, resumed } = await interrupted((extra) => eigsh(A, { ...options, ...extra }));
    expectEigenpairs(resumed, A, select(spectrum, options), options);
    expect(work(resumed)).toBeLessThan(0.75 * work(whole));
  });

  it("before any pair has converged, even within the first cycle", async () => {
    const call = (extra) => eigsh(matrixFree(grid), { k: 30, transform: "none", s: 1, verify: false, ...extra });
    const { whole, stop, saved, resumed } = await interrupted(call, 0.15);
    expect([saved.found.length, stop.partial.stats.restarts]).toEqual([0, 0]);
    expect(stop.partial.convergedBy.filter(Boolean)).toEqual([]);
    expectEigenpairs(resumed, grid, gridSpectrum.slice(0, 30), { verified: false });
    expect(work(resumed)).toBeLessThan(work(whole) - 0.6 * saved.H.cols);
  });

  it("with a Hermitian matrix", async () => {
    const { whole, resumed } = await interrupted((extra) => eigsh(gauged(grid), { transform: "none", ...extra }));
    expect([...resumed.values]).toEqual(near(gridSpectrum.slice(0, 6)));
    expect(work(resumed)).toBeLessThan(0.75 * work(whole));
  });

  it.each([{}, { transform: "none" }, { sigma: 0, k: 12 }])("with eigs and %o", async (options) => {
    const { A, exact } = convectionDiffusion([40, 41], { peclet: 0.02 });
    const request = options.sigma === undefined ? { which: "smallest", k: 4, ...options } : options;
    const { whole, resumed } = await interrupted((extra) => eigs(A, { ...request, ...extra }), 0.8);
    expect([[...resumed.values.re], resumed.verified]).toEqual([near(exact(request.k)), "probe"]);
    expect(work(resumed)).toBeLessThan(0.75 * work(whole));
  });

  it("with the several searches of a range of modes", async () => {
    const range = [0.09, 0.2];
    const { whole, resumed, checkpoint } = await interrupted((extra) => modes(grid, M, { range, ...extra }));
    const interval = range.map((frequency) => (2 * Math.PI * frequency) ** 2);
    const halves = gridSpectrum.map((value) => value / 2);
    expect([...resumed.values]).toEqual(near(select(halves, { interval })));
    expect(checkpoint.searches.length).toBeGreaterThan(1);
    expect(work(resumed)).toBeLessThan(0.75 * work(whole));
  });
});

it.each([{ transform: "none" }, { method: "lobpcg" }])("saving changes no bit of a run with %o", async (options) => {
  const plain = await eigsh(grid, options);
  const saving = await eigsh(grid, { ...options, ...memoryCheckpoint({ isEager: true }).options });
  expect([saving.values, saving.vectors, saving.stats.products]).toEqual([
    plain.values,
    plain.vectors,
    plain.stats.products,
  ]);
});

describe("nothing saved is trusted", () => {
  const from = (state) => memoryCheckpoint({ searches: [{ ...NOTHING_SAVED, ...state }] }).options;
  const unit = (n, at) => Float64Array.from(sequence(n, (i) => Number(i === at)));

  it.each(["probe", "inertia"])("true eigenvectors that are not the lowest, under the %s", async (verify) => {
    const A = diagonal(sequence(300, (i) => i + 1));
    const found = [1, 2, 3].map((at) => unit(300, at));
    expectEigenpairs(await eigsh(A, { k: 3, verify, ...from({ found }) }), A, [1, 2, 3]);
    const general = await eigs(A, { k: 3, which: "smallest", ...from({ found }) });
    expect([...general.values.re]).toEqual(near([1, 2, 3]));
  });

  it("vectors that are zero, repeated or no eigenvectors, and a shift inside the spectrum", async () => {
    const found = [new Float64Array(600), unit(600, 5), unit(600, 5)];
    expectEigenpairs(await eigsh(grid, from({ found, design: [0.5] })), grid, gridSpectrum.slice(0, 6));
  });

  it("a wrong vector whose residual hides under the rounding of a huge entry", async () => {
    const A = diagonal(sequence(300, (i) => (i < 299 ? i + 1 : 1e20)));
    const mix = unit(300, 0).map((entry, i) => (i === 1 ? 0.6 : 0.8 * entry));
    const { values } = await eigsh(A, { k: 1, ...from({ found: [mix] }) });
    expect([...values]).toEqual(near([1]));
  });

  it("a Krylov relation that does not hold", async () => {
    const options = { transform: "none" };
    const { saved } = await interrupted((extra) => eigsh(grid, { ...options, ...extra }));
    // With no coupling, every Ritz pair would pass for converged.
    const H = { ...saved.H, data: saved.H.data.map((entry, p) => (p % saved.H.rows < saved.H.cols ? entry : 0)) };
    const resumed = await eigsh(grid, { ...options, ...from({ ...saved, H }) });
    expect(resumed.decisions.join()).toMatch(/does not fit/);
    expectEigenpairs(resumed, grid, gridSpectrum.slice(0, 6));
  });

  it("a result for a looser tolerance", async () => {
    const checkpoint = memoryCheckpoint();
    await eigsh(grid, { tol: 1e-3, transform: "none", ...checkpoint.options });
    const resumed = await eigsh(grid, { tol: 1e-11, transform: "none", ...checkpoint.options });
    expectEigenpairs(resumed, grid, gridSpectrum.slice(0, 6), { tol: 1e-11 });
  });
});

describe("vectors from a run with the same seed do not blind the probe", () => {
  // One Krylov sequence holds one copy of a double value, and its start vector has no weight on the other.
  const A = matrixFree(diagonal(sequence(400, (i) => (i < 2 ? 1 : i < 3 ? 1.1 : 2 + i / 400))));
  const options = { k: 2, transform: "none", tol: 1e-4 };

  it("in a checkpoint", async () => {
    const checkpoint = memoryCheckpoint();
    const unchecked = await eigsh(A, { ...options, verify: false, ...checkpoint.options });
    expect(unchecked.values[1]).toBeCloseTo(1.1, 5);
    expect((await eigsh(A, { ...options, ...checkpoint.options })).values[1]).toBeCloseTo(1, 5);
  });

  it("as start", async () => {
    const { values, vectors: start } = await eigsh(A, { ...options, verify: false });
    expect(values[1]).toBeCloseTo(1.1, 5);
    expect((await eigsh(A, { ...options, start })).values[1]).toBeCloseTo(1, 5);
  });
});
