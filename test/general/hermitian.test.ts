import { describe, expect, test } from "vitest";
import { METHODS } from "../../src/eigen/methods/table.js";
import { laplace } from "../../src/gallery/index.js";
import { ConvergenceError, eigsh, SparseMatrix } from "../../src/index.js";
import { readMatrix } from "../../src/node/index.js";
import { expectedCases, matrixPath } from "../support/environment.js";
import {
  ascending,
  diagonal,
  dot,
  gridValues,
  matrixFree,
  sequence,
  tridiagonal,
  tridiagonalValues,
} from "../support/matrices.js";
import { complexNorm, complexTimes, gauged, misfit, ring } from "./support.js";

function expectPairs(A, result, expected, M) {
  const top = Math.max(...expected.map(Math.abs));
  expect(result.values.length).toBe(expected.length);
  for (const [i, x] of result.vectors.entries()) {
    expect(Math.abs(result.values[i] - expected[i])).toBeLessThanOrEqual(1e-8 * top);
    const Mx = complexTimes(M, x);
    const residual = misfit(complexTimes(A, x), [result.values[i], 0], Mx);
    expect(residual).toBeLessThanOrEqual(1e-8 * Math.abs(result.values[i]) * complexNorm(Mx) + 1e-10 * top);
    expect(Math.abs(residual - result.residuals[i])).toBeLessThanOrEqual(1e-10 * top);
    for (const [j, y] of result.vectors.entries()) {
      const product = [dot(y.re, Mx.re) + dot(y.im, Mx.im) - Number(i === j), dot(y.re, Mx.im) - dot(y.im, Mx.re)];
      expect(Math.hypot(...product)).toBeLessThan(1e-9);
    }
  }
}

const nearest = (values, sigma, k) =>
  ascending(values.toSorted((a, b) => Math.abs(a - sigma) - Math.abs(b - sigma)).slice(0, k));

describe("Hermitian matrices", () => {
  const [grid, spectrum] = [gauged(laplace(14, 14)), gridValues(14, 14)];

  test("a ring with a flux, which no change of phases makes real", async () => {
    for (const n of [3, 40, 500]) {
      const values = ascending(sequence(n, (j) => 2 - 2 * Math.cos((2 * Math.PI * j) / n + 0.3)));
      const result = await eigsh(ring(n, 0.3));
      expectPairs(ring(n, 0.3), result, values.slice(0, 6));
      for (const { re, im } of result.vectors) expect([re[0], im[0]]).toEqual([expect.closeTo(n ** -0.5, 4), 0]);
    }
  });

  test.each([
    [{}, spectrum.slice(0, 8)],
    [{ k: 2 }, spectrum.slice(0, 2)],
    [{ k: 60 }, spectrum.slice(0, 60)],
    [{ verify: "probe", factorize: false }, spectrum.slice(0, 8)],
    [{ verify: "inertia" }, spectrum.slice(0, 8)],
    [{ blockSize: 3 }, spectrum.slice(0, 8)],
    [{ basisSize: 12 }, spectrum.slice(0, 8)],
    [{ which: "largest" }, spectrum.slice(-8)],
    [{ sigma: 1.1 }, nearest(spectrum, 1.1, 8)],
    [{ sigma: 4 }, sequence(8, () => 4)],
    [{ sigma: 1.1, transform: "band-pass" }, nearest(spectrum, 1.1, 8)],
    [{ k: undefined, interval: [1, 4.5] }, spectrum.filter((value) => value >= 1 && value <= 4.5)],
  ])("repeated values are all found, each once: %o", async (options, expected) => {
    const result = await eigsh(grid, { k: 8, ...options });
    expectPairs(grid, result, expected);
    expect(result.verified).not.toBe(false);
  });

  test("multiresolution refuses a real form that is not diagonally dominant, naming other methods", async () => {
    await expect(eigsh(grid, { method: "multiresolution" })).rejects.toThrow(/diagonally dominant.*lanczos/);
  });

  test.each(Object.keys(METHODS).filter((name) => name !== "multiresolution"))("by %s", async (method) => {
    const [A, expected] = [gauged(laplace(8, 8)), gridValues(8, 8).slice(0, 4)];
    const start = METHODS[method].refinesOnly ? (await eigsh(A, { k: 4, tol: 1e-2, s: 1 })).vectors : undefined;
    const result = await eigsh(A, { k: 4, method, start });
    expectPairs(A, result, expected);
    expect([result.method, Boolean(result.verified)]).toEqual([method, true]);
  });

  test("a value is not searched for twice", async () => {
    const options = { k: 10, transform: "none", verify: false };
    const [real, complex] = [await eigsh(laplace(30, 37), options), await eigsh(gauged(laplace(30, 37)), options)];
    expect(complex.stats.products).toBeLessThan(1.3 * real.stats.products);
  });

  test("pencils with a Hermitian, real, matrix-free or singular M", async () => {
    const n = 120;
    const values = tridiagonalValues(n).slice(0, 5);
    const [K, M] = [gauged(tridiagonal(n)), gauged(tridiagonal(n, 4, 1))];
    expectPairs(
      K,
      await eigsh(K, { M, k: 5 }),
      values.map((value) => value / (6 - value)),
      M,
    );
    const twice = diagonal(sequence(n, () => 2));
    for (const mass of [twice, matrixFree(twice)])
      expectPairs(
        K,
        await eigsh(K, { M: mass, k: 5 }),
        values.map((value) => value / 2),
        twice,
      );
    expectPairs(twice, await eigsh(twice, { M: K, k: 2, which: "largest" }), [2 / values[1], 2 / values[0]], K);

    const [small, massless] = [gauged(tridiagonal(10)), diagonal(sequence(10, (i) => i % 2))];
    const finite = sequence(5, (j) => 1 - Math.cos((2 * (j + 1) * Math.PI) / 11));
    expectPairs(small, await eigsh(small, { M: massless }), finite, massless);
    await expect(eigsh(small, { M: massless, k: 6 })).rejects.toThrow(/k is 6, but only 5 eigenvalues are finite/);
  });

  test("deflate and start take complex vectors", async () => {
    const { vectors } = await eigsh(grid, { k: 3 });
    expectPairs(grid, await eigsh(grid, { k: 3, deflate: vectors }), spectrum.slice(3, 6));
    expectPairs(grid, await eigsh(grid, { k: 3, start: vectors }), spectrum.slice(0, 3));
    await expect(eigsh(grid, { start: { re: vectors[0].re, im: [1] } })).rejects.toThrow(/start.im must have 196/);
  });

  test.each([1e-200, 1e200])("a factor of %d only scales the answer", async (c) => {
    const A = gauged(tridiagonal(150, 2 * c, -c));
    expectPairs(
      A,
      await eigsh(A, { k: 3 }),
      tridiagonalValues(150)
        .slice(0, 3)
        .map((value) => c * value),
    );
  });

  test("progress and a partial result count complex pairs", async () => {
    const wanted = new Set();
    const options = { k: 5, transform: "none", onProgress: (state) => wanted.add(state.wanted) };
    await eigsh(grid, options);
    expect([...wanted]).toEqual([5]);
    const error = await eigsh(grid, { ...options, maxIterations: 12 }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ConvergenceError);
    expect(error.partial.vectors.map(({ re, im }) => re.length + im.length)).toEqual(sequence(5, () => 2 * 196));
  });

  test("what is not Hermitian is refused, by its entry", async () => {
    const of = (im) => SparseMatrix.fromDense(2, 2, { re: [1, 2, 2, 1], im });
    await expect(eigsh(of([0, 3, 3, 0]))).rejects.toThrow(
      /entry \(0, 1\) is 2\+3i but entry \(1, 0\) is 2\+3i.*eigs is/,
    );
    await expect(eigsh(of([0, 0, 0, -1]))).rejects.toThrow(/entry \(1, 1\) is 1-1i, which is not real/);
    await expect(eigsh(of([0, 3, -3, 0]), { k: 3 })).rejects.toThrow(/k is 3, but A has only 2 eigenvalues/);
    expect((await eigsh(of([0, 3, -3 - 1e-15, 0]))).values[1]).toBeCloseTo(1 + Math.sqrt(13), 12);
  });

  test("mhd1280b", async (context) => {
    const { matrix, k, which, values } = expectedCases(context, "eigs").find(({ matrix }) =>
      matrix.includes("mhd1280b"),
    );
    const A = await readMatrix(matrixPath(context, matrix));
    expectPairs(A, await eigsh(A, { k, which }), values);
  });
});
