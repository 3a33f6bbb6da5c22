import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { convectionDiffusion } from "../../src/gallery/index.js";
import { ConvergenceError, eigs, eigsh, InputError } from "../../src/index.js";
import { readMatrix } from "../../src/node/index.js";
import { matrixPath } from "../support/environment.js";
import { generalValues, needsLapack } from "../support/lapack.js";
import { diagonal, directSum, dot, fromEntries, matrixFree, scaled, sequence } from "../support/matrices.js";
import { randomStream } from "../support/random.js";
import { expectWanted, gauged, listed, withSpectrum } from "./support.js";

/** Upwind-like differences on a path: 2 on the diagonal, and −(1 ± drift) beside it. */
function drifting(n, drift) {
  const beside = sequence(n - 1, (i) => [
    [i + 1, i, -1 - drift],
    [i, i + 1, -1 + drift],
  ]).flat();
  const spectrum = sequence(n, (j) => [2 - 2 * Math.sqrt(1 - drift ** 2) * Math.cos(((j + 1) * Math.PI) / (n + 1)), 0]);
  return { A: fromEntries(n, [...sequence(n, (i) => [i, i, 2]), ...beside]), spectrum };
}

function cloud(count, seed = 1) {
  const random = randomStream(seed);
  return sequence(count, () => [10 * random() - 4, random() < 0.4 ? 0 : 3 * random() + 0.01]);
}

async function expectSolved({ A, spectrum }, options, verified = "probe") {
  const result = await eigs(A, options);
  expectWanted(A, result, spectrum, options);
  expect(result.verified).toBe(verified);
  return result;
}

const REQUESTS = [{}, { which: "largest" }, { which: "smallest" }, { sigma: 1.3 }];

describe("which values come back", () => {
  const [small, large] = [withSpectrum(cloud(20)), withSpectrum(cloud(135))];

  test.each(REQUESTS)("%o, by every route", async (request) => {
    expect((await expectSolved(small, request, "dense")).method).toBe("dense");
    expect((await expectSolved(small, { ...request, method: "arnoldi" })).method).toBe("arnoldi");
    await expectSolved(large, request);
    await expectSolved(large, { ...request, blockSize: 2, k: 3 });
  });

  test("a conjugate pair is not split, and values are sorted", async () => {
    const A = directSum(
      diagonal([1, 5]),
      fromEntries(2, [
        [0, 1, 3],
        [1, 0, -3],
      ]),
    );
    for (const method of ["auto", "arnoldi"]) {
      const { values, vectors } = await eigs(A, { k: 2, method });
      expect(listed(values).flat()).toEqual([0, -3, 0, 3, 5, 0].map((part) => expect.closeTo(part, 12)));
      expect([...vectors[1].re, ...vectors[1].im].map((part) => part * Math.SQRT2)).toEqual(
        [0, 0, 1, 0, 0, 0, 0, 1].map((part) => expect.closeTo(part, 12)),
      );
    }
  });

  test("copies that one Krylov space cannot see are found by the probe, with independent vectors", async () => {
    const { A, spectrum } = withSpectrum([[8, 0], [7, 2], ...cloud(60)]);
    const triple = { A: directSum(A, A, A), spectrum: [...spectrum, ...spectrum, ...spectrum] };
    const unchecked = await eigs(triple.A, { k: 3, verify: false, tol: 1e-4 });
    expect([unchecked.verified, unchecked.values.re[0] < 7.5]).toEqual([false, true]);
    await expectSolved(triple, { k: 9 });
    const { vectors } = await expectSolved(triple, { k: 3 });
    for (const [i, j] of [
      [0, 1],
      [0, 2],
      [1, 2],
    ])
      expect(Math.abs(dot(vectors[i].re, vectors[j].re))).toBeLessThan(0.1);
    await expectSolved(triple, { k: 2 });
    const byBlocks = await eigs(triple.A, { k: 3, verify: false, tol: 1e-4, blockSize: 3 });
    expect([...byBlocks.values.re]).toEqual([8, 8, 8].map((value) => expect.closeTo(value, 3)));
  });

  test("a start that is blind to the wanted value does not hide it", async () => {
    const values = sequence(300, (i) => i + 1);
    const start = values.map((value) => (value === 300 ? 0 : 1));
    await expectSolved({ A: diagonal(values), spectrum: values.map((value) => [value, 0]) }, { k: 2, start });
  });

  test("a value that an exact start hides is found, though it beats the k-th by only a hundred tolerances", async () => {
    const values = [...sequence(98, (i) => i / 50), 2, 2 + 2e-6];
    const start = values.map((value) => Number(value === 2));
    const result = await eigs(diagonal(values), { k: 1, start, method: "arnoldi" });
    expect(result.values.re[0]).toBeCloseTo(2 + 2e-6, 9);
  });

  test("harmonic Ritz values reach the interior by products alone", async () => {
    const gapped = withSpectrum([
      [0.05, 0],
      [-0.1, 0.05],
      ...cloud(250).map(([re, im]) => [re + Math.sign(re), im / 10]),
    ]);
    const options = { sigma: 0, k: 3, basisSize: 20, verify: false };
    const harmonic = await expectSolved(gapped, { ...options, harmonic: true }, false);
    await expectSolved(gapped, { ...options, harmonic: false, transform: "none" }, false);
    expect([harmonic.transform, harmonic.stats.solves]).toEqual(["none", 0]);
    const free = await eigs(matrixFree(gapped.A), { sigma: 0.05, k: 3, method: "arnoldi", blockSize: 2 });
    expectWanted(gapped.A, free, gapped.spectrum, { sigma: 0.05, k: 3 });
    expect(free.verified).toBe("probe");
  });

  test.each(REQUESTS.slice(0, 3))("%o on a real spectrum takes a filter, and fewer global sums", async (request) => {
    const problem = drifting(400, 0.005);
    const filtered = await expectSolved(problem, request);
    const plain = await expectSolved(problem, { ...request, transform: "none" });
    expect([filtered.transform, plain.transform]).toEqual(["chebyshev", "none"]);
    expect(filtered.stats.reductions).toBeLessThan(plain.stats.reductions / 2);
  });

  test("a filter hides neither the far end nor values off the axis", async () => {
    const line = sequence(600, (i) => [-Math.cos((i * Math.PI) / 599), 0]);
    for (const extra of [[], [[-1.0002, 0]], [[0.3, 0.002]], [[0.9999, 0.02]], [[0, 0.05]]]) {
      for (const request of REQUESTS.slice(0, 2))
        await expectSolved(withSpectrum([...line, ...extra]), { k: 4, ...request });
    }
  });

  test("random problems", async () => {
    const choice = fc.record({
      seed: fc.nat(1e6),
      count: fc.integer({ min: 1, max: 40 }),
      k: fc.integer({ min: 1, max: 9 }),
      request: fc.constantFrom(...REQUESTS, { sigma: 0 }, { sigma: 0.4, harmonic: true }),
      blockSize: fc.constantFrom(undefined, 1, 1, 2, 3),
      grain: fc.constantFrom(1e-9, 1e-9, 0.5, 2),
    });
    const property = fc.asyncProperty(choice, async ({ seed, count, k, request, blockSize, grain }) => {
      // A coarse grain gives repeated values, ties and zeros.
      const values = cloud(count, seed).map((value) => value.map((part) => grain * Math.round(part / grain)));
      const { A, spectrum } = withSpectrum(values, { seed });
      const options = { ...request, k: Math.min(k, A.rows), blockSize, seed };
      const result = await eigs(A, options);
      expectWanted(A, result, spectrum, options);
      if (!request.harmonic) expect(result.verified).not.toBe(false);
    });
    await fc.assert(property, { seed: 7, numRuns: Number(process.env.RITZ_TEST_RUNS ?? 40), endOnFailure: true });
  });
});

describe("complex matrices and shifts", () => {
  const turned = ({ A, spectrum }, angle) => {
    const [c, s] = [Math.cos(angle), Math.sin(angle)];
    return { A: gauged(A, angle), spectrum: spectrum.map(([re, im]) => [c * re - s * im, s * re + c * im]) };
  };

  test.each([...REQUESTS, { sigma: { re: 1, im: -2 } }])("%o", async (request) => {
    // Unturned, its values are real or come with their conjugates, which the real form must not confuse.
    for (const angle of [0, 0.7]) {
      await expectSolved(turned(withSpectrum(cloud(15)), angle), { k: 5, ...request }, "dense");
      await expectSolved(turned(withSpectrum(cloud(40)), angle), { k: 3, method: "arnoldi", ...request });
    }
  });

  test("a tie among many repeated conjugate values", async () => {
    for (let seed = 0; seed < 8; seed++) {
      const line = withSpectrum(
        cloud(60, seed).map(([re]) => [2 * Math.round(re / 2), 0]),
        { seed },
      );
      await expectSolved(turned(line, Math.PI / 2), { which: "smallest" }, "dense");
    }
  });

  test("a complex sigma on a real matrix or operator gives the nearest, without their conjugates", async () => {
    const { A, spectrum } = withSpectrum(cloud(70));
    const [re, im] = spectrum.find((value) => value[1] > 2);
    for (const sigma of [
      { re: 0, im: 2 },
      { re, im },
    ]) {
      await expectSolved({ A, spectrum }, { sigma, k: 3 });
      expectWanted(A, await eigs(matrixFree(A), { sigma, k: 3 }), spectrum, { sigma, k: 3 });
    }
  });
});

describe("the condition number", () => {
  const worst = (A, k) =>
    Math.max(
      ...generalValues(A)
        .sort((a, b) => a.re - b.re)
        .slice(0, k)
        .map(({ condition }) => condition),
    );

  test("of a dense solve is LAPACK's, for real values and for pairs", async (context) => {
    needsLapack(context);
    for (const { A } of [drifting(40, 0.3), drifting(20, 1.4), withSpectrum(cloud(30), { coupling: 0.5 })]) {
      const { condition, values } = await eigs(A, { k: A.rows > 20 ? 4 : 20, which: "smallest" });
      expect(condition / worst(A, values.re.length)).toBeCloseTo(1, 5);
    }
  });

  test.each([{ which: "smallest" }, { sigma: 0 }])("of an iteration for %o accounts for the error", async (request) => {
    const { A, exact } = convectionDiffusion([20, 21], { peclet: 0.6 });
    const { values, residuals, condition } = await eigs(A, { k: 1, ...request });
    expect(condition).toBeGreaterThan(1e4);
    expect(Math.abs(values.re[0] - exact(1)[0])).toBeLessThan(100 * condition * residuals[0]);
  });

  test.each(["auto", "arnoldi"])("of a normal matrix is about one, with repeated values too, by %s", async (method) => {
    const { A } = convectionDiffusion([12, 12], { peclet: 0 });
    for (const request of [{}, { sigma: 1 }]) expect((await eigs(A, { method, ...request })).condition).toBeLessThan(2);
  });
});

describe("hard cases", () => {
  const problem = withSpectrum(cloud(135));

  test.each([1e-200, 1e200])("a factor of %d only scales the answer", async (c) => {
    const spectrum = problem.spectrum.map((value) => value.map((part) => c * part));
    for (const request of [{}, { sigma: c }]) await expectSolved({ A: scaled(c, problem.A), spectrum }, request);
    expectWanted(scaled(c, problem.A), await eigs(matrixFree(scaled(c, problem.A))), spectrum, {});
  });

  test.each([0, 1])("%d times the identity", async (c) => {
    const same = { A: diagonal(sequence(300, () => c)), spectrum: sequence(300, () => [c, 0]) };
    for (const request of [...REQUESTS, { sigma: c }]) await expectSolved(same, { k: 3, ...request });
  });

  test("an imaginary shift that would drown the matrix is refused", () =>
    expect(eigs(scaled(1e-20, drifting(9, 0.1).A), { sigma: { re: 0, im: 1 } })).rejects.toThrow(
      /nearer the spectrum/,
    ));

  test("sigma on an eigenvalue, and far from all", async () => {
    const [real] = problem.spectrum.find(([, im]) => im === 0);
    for (const sigma of [real, real * (1 + 1e-11), 500, -1e6]) await expectSolved(problem, { sigma });
    expect((await eigs(problem.A, { sigma: 1e300 })).values).toEqual(
      (await eigs(problem.A, { which: "largest" })).values,
    );
  });

  test("a defective value returns with a small residual, as near as its condition allows", async () => {
    const jordan = fromEntries(2, [
      [0, 0, 9],
      [0, 1, 1],
      [1, 1, 9],
    ]);
    const A = directSum(jordan, problem.A);
    for (const request of [{}, { sigma: 9 }]) {
      const options = { k: 3, ...request };
      expectWanted(A, await eigs(A, options), [[9, 0], [9, 0], ...problem.spectrum], options, 1e-4);
    }
  });

  test("an inverse that overflows moves its shift", async () => {
    const chain = fromEntries(
      120,
      sequence(119, (i) => [i, i + 1, 1]),
    );
    const outcome = await eigs(chain, { sigma: 0, k: 2, method: "arnoldi", verify: false, maxIterations: 200 }).catch(
      (error) => error.partial,
    );
    expect(outcome.decisions.join()).toMatch(/too near an eigenvalue/);
    expect([...outcome.values.re, ...outcome.residuals].every(Number.isFinite)).toBe(true);
  });

  test("a cyclic shift, whose values all tie in magnitude", async () => {
    const n = 210;
    const A = fromEntries(
      n,
      sequence(n, (i) => [i, (i + 1) % n, 1]),
    );
    const spectrum = sequence(n, (j) => [Math.cos((2 * Math.PI * j) / n), Math.sin((2 * Math.PI * j) / n)]);
    await expectSolved({ A, spectrum }, { k: 3, which: "largest" });
    await expectSolved({ A, spectrum }, { k: 3, sigma: 1 });
  });

  test("a tolerance below rounding ends at rounding", async () => {
    for (const request of REQUESTS) {
      const { convergedBy } = await expectSolved(problem, { ...request, tol: 1e-30 });
      expect(new Set(convergedBy)).toEqual(new Set(["rounding"]));
    }
  });

  test("any number of threads gives the same bits", async () => {
    const { A } = withSpectrum([[9, 1], [8, 0], ...cloud(6000)]);
    const [one, three] = await Promise.all([1, 3].map((threads) => eigs(A, { k: 3, threads })));
    expect(one.values).toEqual(three.values);
    expect(Buffer.from(one.vectors[2].im.buffer).equals(Buffer.from(three.vectors[2].im.buffer))).toBe(true);
  });

  test("a stop at any step leaves a partial result that claims nothing", async () => {
    const { A } = withSpectrum([[30, 0], ...cloud(150)]);
    let steps = 0;
    await eigs(A, { onProgress: () => steps++ });
    for (const maxIterations of [1, 2, 20, Math.floor(steps / 2), steps - 1]) {
      const error = await eigs(A, { maxIterations }).catch((thrown) => thrown);
      expect(error).toBeInstanceOf(ConvergenceError);
      expect([error.reason, error.partial.verified]).toEqual(["maxIterations", false]);
      if (maxIterations < 20) continue;
      expect([error.partial.values.re.at(-1), error.partial.convergedBy.at(-1)]).toEqual([
        expect.closeTo(30, 6),
        "tolerance",
      ]);
    }
    await expect(eigs(A, { signal: AbortSignal.abort() })).rejects.toMatchObject({ reason: "aborted" });
  });

  test.each([
    [{ k: 1000 }, /k is 1000, but A has only/],
    [{ which: "LM" }, /"magnitude", "largest", "smallest"/],
    [{ which: "largest", sigma: 1 }, /give only one/],
    [{ harmonic: true }, /needs sigma/],
    [{ M: problem.A }, /Unknown option "M" for eigs/],
    [{ basisSize: 7 }, /at least k \+ blockSize \+ 1 = 8/],
    [{ start: [1, 2] }, /start must have/],
  ])("bad options %#", async (options, message) => {
    await expect(eigs(problem.A, options)).rejects.toThrow(message);
  });

  test("bad matrices", async () => {
    await expect(eigs(fromEntries(2, [[0, 0, 1]], 3))).rejects.toThrow(/2×3; svds/);
    await expect(eigs({ rows: 3, cols: 3, apply: (_, y) => y.fill(Number.NaN) })).rejects.toThrow(InputError);
    await expect(eigsh(problem.A)).rejects.toThrow(/eigs is the solver/);
  });
});

describe("public matrices agree with LAPACK", () => {
  const { matrices } = JSON.parse(
    readFileSync(new URL("../fixtures/lapack-eigenvalues.json", import.meta.url), "utf8"),
  );
  for (const [name, requests] of Object.entries(matrices)) {
    test(name, async (context) => {
      const A = await readMatrix(matrixPath(context, name));
      for (const [which, spectrum] of Object.entries(requests)) {
        const options = { k: 6, method: "arnoldi", ...(which === "nearZero" ? { sigma: 0 } : { which }) };
        const result = await eigs(A, options);
        expectWanted(A, result, spectrum, options);
        expect(result.verified).toBe("probe");
      }
    });
  }
});
