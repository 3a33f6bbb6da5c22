import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { analyze, factorSymmetric } from "../../src/factor/symmetric.js";
import { laplace } from "../../src/gallery/laplace.js";
import { arena } from "../../src/runtime/arena.js";
import { finish } from "../../src/runtime/driver.js";
import { randomStream } from "../support/random.js";
import {
  denseEigenvalues,
  denseSolve,
  factorAndSolve,
  inertiaOf,
  laplaceEigenvalues,
  largest,
  logProduct,
  lowerEntries,
  mapEntries,
  shifted,
  symmetric,
  withRun,
} from "./support.js";

/** About `degree` entries a row, off the diagonal, where `allowed`. */
function randomEntries(n, degree, random, allowed = () => true) {
  const entries = [];
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < i; j++) if (random() * n < degree && allowed(i, j)) entries.push([i, j, 2 * random() - 1]);
  }
  return entries;
}

const diagonal = (n, value) => Array.from({ length: n }, (_, i) => [i, i, value(i)]);

const KINDS = {
  indefinite: (n, degree, random) => [...randomEntries(n, degree, random), ...diagonal(n, () => 2 * random() - 1)],
  "tiny diagonal": (n, degree, random) => [
    ...randomEntries(n, degree + 3, random),
    ...diagonal(n, () => (random() - 0.5) * 10 ** (-16 * random())),
  ],
  "zero diagonal": (n, degree, random) => randomEntries(n, degree + 3, random),
  "saddle point": (n, degree, random) => {
    const free = Math.ceil(0.6 * n);
    const anchors = Array.from({ length: n - free }, (_, c) => [free + c, c, 1 + random()]);
    return [...randomEntries(n, degree, random, (_, j) => j < free), ...diagonal(free, () => 3 * random()), ...anchors];
  },
};

describe("against a dense solve", () => {
  test.each(Object.keys(KINDS))("%s", (kind) => {
    const property = fc.property(fc.integer({ min: 1, max: 70 }), fc.nat(12), fc.nat(), (n, degree, seed) => {
      const matrix = symmetric(n, KINDS[kind](n, degree, randomStream(seed)));
      const eigenvalues = denseEigenvalues(matrix);
      const condition = largest(eigenvalues) / Math.min(...eigenvalues.map(Math.abs));
      fc.pre(condition < 1e9);
      const { inertia, logDeterminant, error, sides, solutions } = factorAndSolve(matrix, { cols: 1 + (seed % 6) });
      expect(inertia).toEqual(inertiaOf(eigenvalues));
      expect(Math.abs(logDeterminant - logProduct(eigenvalues))).toBeLessThan(1e-13 * n * condition);
      expect(error).toBeLessThan(1e-13);
      const expected = denseSolve(matrix, sides[0]);
      expect(largest(expected.map((x, i) => x - solutions[0][i]))).toBeLessThan(1e-13 * condition * largest(expected));
    });
    fc.assert(property, { seed: 1, numRuns: 80 });
  });

  test("singular matrices of small integers", () => {
    const property = fc.property(fc.integer({ min: 1, max: 30 }), fc.nat(3), fc.nat(), (n, degree, seed) => {
      const entries = randomEntries(n, degree, randomStream(seed)).map(([i, j, value]) => [i, j, Math.sign(value)]);
      const matrix = symmetric(n, entries);
      const { inertia, solutions } = factorAndSolve(matrix);
      expect(inertia).toEqual(
        inertiaOf(denseEigenvalues(matrix).map((value) => (Math.abs(value) < 1e-12 ? 0 : value))),
      );
      expect(solutions[0].every(Number.isFinite)).toBe(true);
    });
    fc.assert(property, { seed: 2, numRuns: 200 });
  });
});

describe("against closed forms", () => {
  test.each([
    [[2000], 1.01],
    [[90, 101], 0],
    [[90, 101], 4],
    [[20, 22, 25], 0],
    [[20, 22, 25], 1],
    [[20, 22, 25], 5.9],
  ])("the Laplacian of %j less %d", (sides, shift) => {
    const eigenvalues = laplaceEigenvalues(...sides).map((value) => value - shift);
    const matrix = shifted(laplace(...sides).csr, shift);
    const { inertia, logDeterminant, error, solves } = factorAndSolve(matrix, { threads: 2, cols: 5 });
    expect(inertia).toEqual(inertiaOf(eigenvalues));
    expect(logDeterminant).toBeCloseTo(logProduct(eigenvalues), 6);
    expect(error).toBeLessThan(shift === 0 ? 1e-15 : 1e-12);
    expect(solves).toBe(5);
    expect(factorAndSolve(matrix, { inertiaOnly: true }).inertia).toEqual(inertia);
  });

  test("[0 B; Bᵀ 0], which delays most pivots", () => {
    const { csr } = laplace(40, 41);
    const n = csr.rows;
    const block = lowerEntries(csr).flatMap(([i, j, value]) => [
      [n + i, j, value],
      ...(i === j ? [] : [[n + j, i, value]]),
    ]);
    const { inertia, logDeterminant, error } = factorAndSolve(symmetric(2 * n, block), { threads: 2 });
    expect(inertia).toEqual({ negative: n, zero: 0, positive: n });
    expect(logDeterminant).toBeCloseTo(2 * logProduct(laplaceEigenvalues(40, 41)), 7);
    expect(error).toBeLessThan(1e-13);
  });

  test("a shift on a multiple eigenvalue counts its copies", () => {
    const eigenvalues = laplaceEigenvalues(15, 15).map((value) => (Math.abs(value - 4) < 1e-12 ? 0 : value - 4));
    const { inertia, logDeterminant } = factorAndSolve(shifted(laplace(15, 15).csr, 4));
    expect(inertia).toEqual(inertiaOf(eigenvalues));
    expect([inertia.zero, logDeterminant]).toEqual([15, -Infinity]);
  });

  test("a weighted graph's Laplacian has one zero for each component", () => {
    const random = randomStream(3);
    const { csr } = laplace(60, 70);
    const edges = [0, csr.rows].flatMap((offset) =>
      lowerEntries(csr).flatMap(([i, j]) => (i === j ? [] : [[i + offset, j + offset, 0.1 + random()]])),
    );
    const n = 2 * csr.rows + 1;
    const entries = edges.flatMap(([i, j, weight]) => [
      [i, j, -weight],
      [i, i, weight],
      [j, j, weight],
    ]);
    const { inertia, solutions } = factorAndSolve(symmetric(n, entries));
    expect(inertia).toEqual({ negative: 0, zero: 3, positive: n - 3 });
    expect(solutions[0].every(Number.isFinite)).toBe(true);
  });

  test.each([0, 1.3])("grading over 40 decades leaves the inertia at shift %d alone", (shift) => {
    const random = randomStream(4);
    const grades = Array.from({ length: 30 * 31 }, () => 10 ** (20 * random() - 10));
    const graded = mapEntries(shifted(laplace(30, 31).csr, shift), (value, i, j) => value * (grades[i] * grades[j]));
    expect(factorAndSolve(graded).inertia).toEqual(inertiaOf(laplaceEigenvalues(30, 31).map((value) => value - shift)));
  });
});

test.each([
  [1e-20, 1, 0],
  [1e12, 1, 0],
  [1, 1e-20, 0],
  [1, 1, 1e-30],
])("the units of a saddle point [%d·K %d·B; Bᵀ −%d] leave its inertia alone", (k, b, c) => {
  const { csr } = laplace(20, 20);
  const stiffness = lowerEntries(csr).map(([i, j, value]) => [i, j, k * value]);
  const ties = diagonal(150, () => -c).flatMap(([t, , value]) => [
    [400 + t, 2 * t, b],
    [400 + t, 2 * t + 3, -b],
    [400 + t, 400 + t, value],
  ]);
  expect(factorAndSolve(symmetric(550, [...stiffness, ...ties])).inertia).toEqual({
    negative: 150,
    zero: 0,
    positive: 400,
  });
});

test("a definite matrix delays no pivot, however weak its diagonal", () => {
  const { csr } = laplace(30, 30);
  const random = randomStream(5);
  const springs = lowerEntries(csr).flatMap(([i, j]) => {
    const k = 10 ** (8 * random());
    return i === j
      ? [[i, i, 1]]
      : [
          [i, j, -k],
          [i, i, k],
          [j, j, k],
        ];
  });
  const { entries, inertia } = factorAndSolve(symmetric(csr.rows, springs));
  expect(inertia.positive).toBe(csr.rows);
  expect(entries).toBe(factorAndSolve(csr).entries);
});

test("any number of threads gives the same bits", () => {
  const matrix = shifted(laplace(24, 25, 26).csr, 1.5);
  const [one, ...others] = [1, 2, 5].map((threads) => factorAndSolve(matrix, { threads, cols: 5 }));
  for (const other of others) {
    expect(other.logDeterminant).toBe(one.logDeterminant);
    expect(other.solutions.map((x, j) => x.every((value, i) => value === one.solutions[j][i]))).not.toContain(false);
  }
});

test("inertiaOnly keeps no memory, nor does a factorization that is stopped", () => {
  const { csr } = laplace(12, 13, 14);
  withRun(1, (run) => {
    const analysis = finish(analyze(run, csr));
    const before = arena().used;
    finish(factorSymmetric(run, run.scope, analysis, csr, { inertiaOnly: true }));
    expect(arena().used).toBe(before);
    const steps = factorSymmetric(run, run.scope, analysis, csr);
    steps.next();
    steps.next();
    expect(() => steps.throw(new Error("stop"))).toThrow("stop");
    expect(arena().used).toBe(before);
  });
});
