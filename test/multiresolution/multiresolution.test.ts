import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { eigh } from "../../src/dense/index.js";
import { climb } from "../../src/eigen/methods/multiresolution/hierarchy.js";
import { laplace, swissRoll } from "../../src/gallery/index.js";
import { eigsh, factorize, InputError, solve } from "../../src/index.js";
import { decompose } from "../../src/precondition/multiresolution/decomposition.js";
import { drive } from "../../src/runtime/driver.js";
import { Space } from "../../src/space/space.js";
import { dense } from "../dense/support.js";
import { expectSolved, noise } from "../linear/support.js";
import { expectEigenpairs } from "../support/eigenpairs.js";
import {
  ascending,
  cycle,
  cycleValues,
  diagonal,
  directSum,
  dot,
  entriesOf,
  fromEntries,
  gridValues,
  laplacian,
  matrixFree,
  norm,
  path,
  pathValues,
  sequence,
  times,
  tridiagonal,
  tridiagonalValues,
} from "../support/matrices.js";
import { randomStream } from "../support/random.js";
import { measureLevels } from "./bounds.js";

const method = "multiresolution";

async function denseSpectrum(n, entries) {
  const matrix = dense(n, n, () => 0);
  for (const [i, j, value] of entries) matrix.data[i + j * n] += value;
  return [...(await eigh(matrix)).values];
}

describe.each([
  ["a grid", laplace(45, 45)],
  ["a Swiss roll", swissRoll(2000).A],
  ["positive couplings", tridiagonal(2000, 2.001, 1)],
])("the decomposition of %s", (_, A) => {
  test("meets the paper's bounds", async () => {
    const levels = await measureLevels(A.csr, { cutoff: 1e-3 });
    expect(levels.length).toBeGreaterThan(1);
    for (const { epsilon, delta, error, mass, stiffest, detail } of levels) {
      expect(epsilon * delta).toBeLessThanOrEqual(20);
      expect(error).toBeLessThanOrEqual(epsilon);
      // The columns of Ψ are cut short, which costs the exact bounds this much.
      expect(mass[0]).toBeGreaterThan(1 - 1e-3);
      expect(stiffest).toBeLessThan(delta * (1 + 1e-3));
      expect(mass[1]).toBeLessThanOrEqual(1 + epsilon * delta);
      expect(detail[0]).toBeGreaterThanOrEqual(1 / epsilon);
      expect(detail[1] / detail[0]).toBeLessThanOrEqual(20 / 0.1);
    }
  });
});

test("patches cover the rows, and a dense solve confirms each one's error factor", async () => {
  const { A } = swissRoll(600);
  const entries = entriesOf(A);
  for (const { patches, epsilon } of await measureLevels(A.csr)) {
    expect(ascending(patches.flatMap(({ rows }) => rows))).toEqual(sequence(600, (i) => i));
    for (const { rows } of patches.filter((patch) => patch.rows.length > 1)) {
      const place = new Map(rows.map((row, i) => [row, i]));
      const edges = entries.filter(([i, j]) => i !== j && place.has(i) && place.has(j));
      const interior = edges.flatMap(([i, j, value]) => [
        [place.get(i), place.get(j), value],
        [place.get(i), place.get(i), -value],
      ]);
      // Every row has a loop of weight one.
      expect(1 + (await denseSpectrum(rows.length, interior))[1]).toBeGreaterThanOrEqual(1 / epsilon);
    }
  }
});

describe("eigsh", () => {
  test("the compressed levels alone give 1/λ within ε, and residuals of the inverse within 2ε", async () => {
    const [A, spectrum] = [laplace(60, 61), gridValues(60, 61)];
    const { vectors, epsilon, decisions } = await drive({}, function* (run) {
      const levels = yield* decompose(new Space(run, A.rows), A.csr, run.scope, { cutoff: 1e-3 });
      const V = yield* climb(levels, 12, 4, run.scope);
      return {
        vectors: sequence(12, (j) => V.entries(j).slice()),
        epsilon: levels[1].epsilon,
        decisions: run.decisions,
      };
    });
    expect(decisions.join()).not.toContain(`on ${A.rows} rows`);
    const factor = await factorize(A);
    for (const [j, v] of vectors.entries()) {
      const mu = dot(v, v) / dot(v, times(A, v));
      expect(Math.abs(mu - 1 / spectrum[j])).toBeLessThanOrEqual(epsilon);
      expect(norm(factor.solve(v).map((entry, i) => entry - mu * v[i]))).toBeLessThanOrEqual(2 * epsilon);
    }
    factor.dispose();
  });

  test("the levels' pairs shorten the polish", async () => {
    const [A, options] = [laplace(60, 61), { k: 12, tol: 1e-2, verify: false }];
    const result = await eigsh(A, { ...options, method });
    expectEigenpairs(result, A, gridValues(60, 61).slice(0, 12), { tol: 1e-2, within: 1e-4, verified: false });
    expect(result.decisions.join()).toMatch(/from a dense solve.* pairs refined and [1-9]\d* added/);
    const cold = await eigsh(A, { ...options, method: "lobpcg", preconditioner: method });
    expect(result.stats.products).toBeLessThan(cold.stats.products);
  });

  test("the steps of the spectrum-preserving solves do not grow with the condition number", async () => {
    for (const n of [2000, 12_000]) {
      const result = await eigsh(path(n), { k: 30, method, tol: 1e-4 });
      expectEigenpairs(result, path(n), pathValues(n).slice(0, 30), { tol: 1e-4, within: 1e-6 });
      const steps = [...result.decisions.join().matchAll(/up to (\d+) steps/g)].map((match) => Number(match[1]));
      expect(steps.length).toBeGreaterThan(1);
      expect(Math.max(...steps)).toBeLessThan(80);
    }
  });

  const star = laplacian(
    2000,
    sequence(1999, (i) => [0, i + 1]),
  );
  test.each([
    ["more pairs than the levels hold", laplace(14, 15), gridValues(14, 15), { k: 60 }],
    ["double values", cycle(900), cycleValues(900), { k: 9 }],
    ["positive couplings", tridiagonal(700, 2, 1), tridiagonalValues(700), { k: 4 }],
    ["many components", directSum(...sequence(150, () => path(6))), sequence(150, () => 0), { k: 5 }],
    ["no edges", diagonal(sequence(700, (i) => i + 1)), [1, 2, 3], { k: 3 }],
    ["a hub", star, [0, 1, 1], { k: 3 }],
    ["another preconditioner", laplace(30, 30), gridValues(30, 30), { k: 4, preconditioner: "ic0" }],
    ["the probe", laplace(12, 12, 12), gridValues(12, 12, 12), { k: 7, factorize: false }],
  ])("%s", async (_, A, spectrum, options) => {
    expectEigenpairs(await eigsh(A, { ...options, method }), A, spectrum.slice(0, options.k));
  });

  test("random graphs with signs, loops and weights of many sizes", async () => {
    const shape = fc.record({
      n: fc.integer({ min: 2, max: 260 }),
      reach: fc.constantFrom(2, 12, 300),
      decades: fc.constantFrom(0, 2, 6),
      positive: fc.constantFrom(0, 0.3, 1),
      looped: fc.constantFrom(0, 0.05, 1),
      seed: fc.nat(),
    });
    const property = fc.asyncProperty(shape, async ({ n, reach, decades, positive, looped, seed }) => {
      const stream = randomStream(seed);
      const random = () => Math.abs(stream());
      const entries = sequence(2 * n, (p) => {
        const [i, weight] = [p >> 1, 10 ** (decades * random())];
        const [j, coupling] = [(i + 1 + Math.floor(reach * random())) % n, random() < positive ? weight : -weight];
        if (i === j || random() < looped / 2) return [[i, i, weight]];
        return [
          [i, i, weight],
          [j, j, weight],
          [i, j, coupling],
          [j, i, coupling],
        ];
      }).flat();
      const [A, k] = [fromEntries(n, entries), Math.min(n, 1 + (seed % 9))];
      expectEigenpairs(await eigsh(A, { k, method }), A, (await denseSpectrum(n, entries)).slice(0, k));
    });
    await fc.assert(property, { seed: 1, numRuns: Number(process.env.RUNS ?? 25), endOnFailure: true });
  });

  test("gives the same bits on any number of threads", async () => {
    const [one, three] = [1, 3].map((threads) => () => eigsh(laplace(80, 80), { k: 4, method, threads }));
    expect((await three()).vectors).toEqual((await one()).vectors);
  });

  test("refuses what has no energy decomposition, and names the methods that can", async () => {
    const T = tridiagonal(30);
    const squared = fromEntries(
      3,
      sequence(9, (p) => [p % 3, Math.floor(p / 3), p % 4 === 0 ? 1 : 0.9]),
    );
    for (const [A, options, cause] of [
      [squared, { k: 1 }, "not diagonally dominant"],
      [T, { M: T }, "take an M"],
      [matrixFree(T), {}, "matrix-free"],
    ]) {
      await expect(eigsh(A, { ...options, method })).rejects.toThrow(
        new RegExp(`${cause}.*use one of: lanczos.*lobpcg`),
      );
    }
    await expect(solve(squared, [1, 2, 3], { method })).rejects.toThrow(InputError);
  });
});

test("as a solver and as a preconditioner, it needs few steps whatever the size", async () => {
  for (const A of [laplace(25, 25), laplace(120, 120), swissRoll(4000).A]) {
    for (const options of [{ method }, { method: "cg", preconditioner: method }]) {
      const result = await solve(A, noise(A.rows), options);
      expectSolved(A, noise(A.rows), result);
      expect(result.iterations).toBeLessThanOrEqual(25);
    }
  }
});
