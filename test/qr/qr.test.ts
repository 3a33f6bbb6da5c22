import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { ConvergenceError, InputError, qr } from "../../src/index.js";
import { QR_METHODS } from "../../src/ortho/qr/table.js";
import { arena } from "../../src/runtime/arena.js";
import { kernels } from "../../src/runtime/kernels.js";
import { withScope } from "../../src/runtime/scope.js";
import {
  dense,
  expectBand,
  expectClose,
  get,
  graded,
  map,
  minus,
  orthogonalityError,
  random,
  scaleColumns,
  size,
  times,
  withSingularValues,
} from "../dense/support.js";

const conditioned = (condition, rows = 1500, cols = 10) => withSingularValues(rows, cols, graded(cols, condition));
const backwardError = (V, { Q, R }) => size(minus(times(Q, R), V)) / (size(V) || 1);
const lossOf = async (V, options) => orthogonalityError((await qr(V, options)).Q);
const SEVERAL_PANELS = random(270_001, 4);
const ALL = [
  ...Object.keys(QR_METHODS).map((method) => ({ method })),
  { method: "rand-cholqr", sketch: "gaussian" },
  { method: "rand-cholqr", sketch: "countsketch" },
];

async function expectQr(V, options) {
  const result = await qr(V, options);
  expect(backwardError(V, result)).toBeLessThan(1e-14);
  expect(orthogonalityError(result.Q)).toBeLessThan(2e-13);
  expect(result.orthogonalityError).toBeLessThan(1e-13);
  expectBand(result.R, 0);
  for (let j = 0; j < V.cols; j++) expect(get(result.R, j, j)).toBeGreaterThanOrEqual(0);
  return result;
}

test("streams a ragged matrix of many columns through two passes", async () => {
  const V = map(random(39_003, 27), (entry, i, j) => (j === 0 ? Math.sin(i) : Math.sin(i) + 1e-3 * entry));
  expect((await expectQr(V)).passes).toBe(2);
});

test("survives data that is taken away during the call", async () => {
  const V = { ...SEVERAL_PANELS, data: SEVERAL_PANELS.data.slice() };
  const detach = () => V.data.length > 0 && structuredClone(V.data, { transfer: [V.data.buffer] });
  // Each pass after the first reads the copy, so the result stands.
  const result = await qr(V, { method: "cholqr2", onProgress: detach });
  expect(backwardError(SEVERAL_PANELS, result)).toBeLessThan(1e-14);
});

describe.each(ALL)("%o", (options) => {
  test("gives the one factorization with a positive diagonal", async () => {
    const { Q, R } = await qr({ rows: 3, cols: 2, data: Float64Array.of(3, 4, 0, -3, -4, -2) }, options);
    expectClose(Q.data, [0.6, 0.8, 0, 0, 0, -1], 1e-14);
    expectClose(R.data, [5, 0, -5, 2], 1e-14);
  });

  test("takes ragged shapes and any scale, and leaves V alone", async () => {
    for (const [rows, cols] of [
      [1, 1],
      [5, 0],
      [7, 1],
      [301, 67],
      [4099, 13],
    ])
      await expectQr(random(rows, cols), options);
    const scales = [1e-200, 1, 1e200];
    const V = scaleColumns(random(50, 3), scales);
    const { Q, R } = await qr(V, options);
    expect(backwardError(random(50, 3), { Q, R: map(R, (r, _, j) => r / scales[j]) })).toBeLessThan(1e-14);
    expect(V).toEqual(scaleColumns(random(50, 3), scales));
  });

  test("streams several panels, with the same bits on any number of threads", async () => {
    const V = SEVERAL_PANELS;
    const one = await expectQr(V, { ...options, threads: 1 });
    expect(
      Buffer.from((await qr(V, { ...options, threads: 3 })).Q.data.buffer).equals(Buffer.from(one.Q.data.buffer)),
    ).toBe(true);
  });

  test("on dependent columns, is right or names a method that would be", async () => {
    const base = random(200, 6);
    for (const V of [
      map(base, (a, _, j) => (j === 2 ? 0 : a)),
      map(base, (_, i, j) => get(base, i, j % 3)),
      dense(9, 4, () => 1),
    ]) {
      const outcome = await qr(V, options).catch((error) => error);
      if (outcome instanceof Error) {
        expect(["auto", "tsqr", "householder"]).not.toContain(options.method);
        expect(outcome).toBeInstanceOf(ConvergenceError);
        expect(outcome.message).toMatch(/cannot factor .*"tsqr"/);
      } else await expectQr(V, options);
    }
  });
});

test("auto takes one pass on good input, and is right at any condition and rank", async () => {
  expect((await qr(random(5000, 20))).passes).toBe(1);
  const cases = fc.tuple(fc.integer({ min: 1, max: 12 }), fc.nat(30), fc.nat(20), fc.nat(12));
  const property = fc.asyncProperty(cases, async ([cols, extra, digits, rank]) => {
    const values = graded(cols, 10 ** digits).map((value, i) => (i < rank ? value : 0));
    await expectQr(withSingularValues(cols + extra, cols, values, digits));
  });
  await fc.assert(property, { seed: 1, numRuns: 200 });
  // Kahan's matrix hides its condition from the Cholesky pivots.
  await expectQr(dense(100, 90, (i, j) => (i > j ? 0 : 0.95 ** i * (i === j ? 1 : -0.3))));
  await expectQr(dense(270_001, 4, (i, j) => (j === 3 ? 1 : (i % 7) ** j)));
});

test("one pass loses orthogonality as ε·κ or as ε·κ², by the method", async () => {
  const V = conditioned(1e6);
  for (const method of ["mgs", "dd-cholqr"]) {
    const loss = await lossOf(V, { method, passes: 1 });
    expect(loss > 1e-13 && loss < 1e-9, `${method} ${loss}`).toBe(true);
  }
  for (const method of ["cgs", "cholqr", "svqr"]) {
    const { Q, orthogonalityError: reported } = await qr(V, { method, passes: 1 });
    const loss = orthogonalityError(Q);
    expect(loss > 1e-8 && loss < 1e-2, `${method} ${loss}`).toBe(true);
    expect(reported <= 1.001 * loss && reported > loss / 4).toBe(true);
  }
});

test("double-double sums survive chunks and panels", async () => {
  expect(await lossOf(conditioned(1e12, 270_001, 4), { method: "dd-cholqr", passes: 1 })).toBeLessThan(1e-3);
});

test("each method reaches as far as its theory says", async () => {
  await expectQr(conditioned(1e7), { method: "cholqr2" });
  await expect(qr(conditioned(1e11), { method: "cholqr2" })).rejects.toThrow(/"cholqr2" cannot factor/);
  await expect(qr(conditioned(1e14), { method: "cgs" })).rejects.toThrow(/not orthonormal/);
  expect((await expectQr(conditioned(1e11), { method: "shifted-cholqr3" })).passes).toBe(3);
  expect((await expectQr(conditioned(1e14), { method: "dd-cholqr" })).passes).toBe(2);
  for (const options of ALL.filter(({ method }) => /cgs2|svqr|iterated|rand/.test(method))) {
    await expectQr(conditioned(1e15), options);
  }
});

test("a sketch's own pass leaves Q well conditioned but not orthonormal, and follows the seed", async () => {
  for (const sketch of ["multisketch", "gaussian", "countsketch"]) {
    const run = (seed) => qr(conditioned(1e12), { method: "rand-cholqr", sketch, passes: 1, seed });
    const [first, second] = [(await run(1)).orthogonalityError, (await run(2)).orthogonalityError];
    expect(first > 0.02 && first < 1.5 && first !== second, `${sketch} ${first}`).toBe(true);
  }
});

test("a CountSketch that merges two essential rows is drawn again", async () => {
  const V = dense(500, 4, (i, j) => (i < 4 ? get(random(4, 4), i, j) : 0));
  for (let seed = 0; seed < 150; seed++) await expectQr(V, { method: "rand-cholqr", sketch: "countsketch", seed });
});

test("the float32 forms trade backward accuracy, and run only on request", async () => {
  const svqr = { method: "svqr", precision: "mixed" };
  await expectQr(conditioned(1e4), svqr);
  const hard = await qr(conditioned(1e12), svqr);
  expect(orthogonalityError(hard.Q)).toBeLessThan(1e-13);
  const single = await qr(conditioned(1e4), { method: "dd-cholqr", precision: "mixed" });
  expect(orthogonalityError(single.Q)).toBeLessThan(1e-6);
  for (const error of [backwardError(conditioned(1e12), hard), backwardError(conditioned(1e4), single)]) {
    expect(error > 1e-10 && error < 1e-4, String(error)).toBe(true);
  }
});

test("bad input is refused, and the arena is left as it was", async () => {
  const used = arena().used;
  for (const bad of [NaN, Infinity]) {
    const V = map(random(9, 3), (a, i, j) => (i === 4 && j === 2 ? bad : a));
    await expect(qr(V, { method: "tsqr" })).rejects.toThrow(`${bad} at row 4, column 2`);
  }
  await expect(qr(random(2, 3))).rejects.toThrow(/2×3/);
  await expect(qr({ rows: 3, cols: 2, data: new Float64Array(5) })).rejects.toThrow(InputError);
  await expect(qr(random(3, 2), { method: "givens" })).rejects.toThrow(/"cholqr2"/);
  await expect(qr(random(3, 2), { precision: "mixed" })).rejects.toThrow(/"svqr" and "dd-cholqr"/);
  await expect(qr(random(3, 2), { sketch: "gaussian" })).rejects.toThrow(/"rand-cholqr"/);
  await expect(qr(random(3, 2), { signal: AbortSignal.abort() })).rejects.toMatchObject({ reason: "aborted" });
  expect(arena().used).toBe(used);
});

test("the sketch's normal numbers are Box and Muller's", () => {
  const draws = [2 ** -52, 1 - 2 ** -52, -1 + 2 ** -52, -1 + 2 ** -52, 0.5, 0.3, -0.251, -0.7, 0.01, 0.999];
  withScope((scope) => {
    const x = scope.f64(draws.length, "Draws");
    x.set(draws);
    kernels().makeNormal(x.length, x.byteOffset);
    const expected = draws.map((_, i) => {
      const [u, angle] = [draws[i & ~1], (Math.PI / 2) * draws[i | 1]];
      return Math.sign(u) * Math.sqrt(-2 * Math.log(Math.abs(u))) * (i % 2 ? Math.cos(angle) : Math.sin(angle));
    });
    // The cosine comes from the sine, which halves its digits near zero.
    for (const [i, value] of expected.entries()) expect(x[i]).toBeCloseTo(value, i === 1 ? 4 : 7);
  });
});
