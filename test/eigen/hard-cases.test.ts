// Small inputs of the kinds that break established solvers, each by every route that can take it, and with a large twin.
import { describe, expect, it } from "vitest";
import { eigsh, InputError, SparseMatrix } from "../../src/index.js";
import { expectEigenpairs, select } from "../support/eigenpairs.js";
import {
  ascending,
  congruent,
  cycle,
  cycleValues,
  diagonal,
  directSum,
  entriesOf,
  fromEntries,
  matrixFree,
  path,
  pathValues,
  product,
  randomRotation,
  scaled,
  sequence,
  tridiagonal,
  tridiagonalValues,
} from "../support/matrices.js";
import { randomStream } from "../support/random.js";

const ROUTES = {
  default: {},
  lanczos: { method: "lanczos" },
  "products alone": { method: "lanczos", factorize: false },
  "no transform": { transform: "none" },
  blocks: { blockSize: 3, factorize: false },
  "s steps": { s: 8, transform: "none" },
  "shift-invert and probe": { transform: "shift-invert", verify: "probe" },
  "shift-invert and inertia": { transform: "shift-invert", verify: "inertia" },
};

const reflector = (n) => SparseMatrix.fromDense(sequence(n, (i) => sequence(n, (j) => (i === j ? 1 : 0) - 2 / n)));
const halfOnes = (n) => sequence(n, (i) => (i < n / 2 ? 1 : 0));
const paths = (...sizes) => [directSum(...sizes.map(path)), ascending(sizes.flatMap(pathValues))];
const outer = (u) => SparseMatrix.fromDense(u.map((a) => u.map((b) => a * b)));
const squared = (n) => [product(path(n), path(n)), pathValues(n).map((value) => value ** 2)];

const CASES = {
  "double eigenvalues": [scaled(0.5, cycle(20)), cycleValues(20).map((v) => v / 2), { k: 5, which: "largest" }],
  "double eigenvalues, large": [cycle(600), cycleValues(600), { k: 7, which: "largest" }],
  "a projector": [congruent(reflector(4), diagonal(halfOnes(4))), [0, 0, 1, 1], { k: 2, which: "largest" }],
  "a projector, large": [
    congruent(reflector(64), diagonal(halfOnes(64))),
    halfOnes(64).reverse(),
    { k: 33, which: "largest" },
  ],
  "a disconnected graph": [...paths(20, 25, 30, 35), { k: 6 }],
  "a disconnected graph, large": [...paths(200, 250, 300, 350), { k: 6 }],
  "tiny gaps at a zero": [...squared(100), { k: 3 }],
  "a zero matrix": [fromEntries(30, []), sequence(30, () => 0), { k: 2 }],
  "a zero matrix, large": [fromEntries(3000, []), sequence(3000, () => 0), { k: 2 }],
  "the identity": [diagonal(sequence(600, () => 1)), sequence(600, () => 1), {}],
  "rank one": [outer([1, 2, 3, 4, 5]), [0, 0, 0, 0, 55], { k: 1, which: "largest" }],
  "k one below n": [tridiagonal(5), [2 - Math.sqrt(3), 1, 2, 3, 2 + Math.sqrt(3)], { k: 4 }],
  "k equal to n": [tridiagonal(5), [2 - Math.sqrt(3), 1, 2, 3, 2 + Math.sqrt(3)], { k: 5 }],
  "k near n, large": [tridiagonal(210), tridiagonalValues(210), { k: 209 }],
  "one row": [diagonal([-3]), [-3], { k: 1 }],
  ...Object.fromEntries(
    [1e-200, 1e-30, 1e200].flatMap((c) =>
      [50, 500].map((n) => [
        `scale ${c}, order ${n}`,
        [scaled(c, tridiagonal(n)), tridiagonalValues(n).map((v) => c * v), { k: 3, which: "largest" }],
      ]),
    ),
  ),
};

describe.each(Object.entries(ROUTES))("by %s", (_, route) => {
  it.each(Object.entries(CASES))("%s", async (_, [A, spectrum, options]) => {
    expectEigenpairs(await eigsh(A, { ...options, ...route }), A, select(spectrum, options));
  });
});

describe("matrix-free", () => {
  it.each(Object.entries(CASES))("%s", async (_, [A, spectrum, options]) => {
    expectEigenpairs(await eigsh(matrixFree(A), { ...options, method: "lanczos" }), A, select(spectrum, options));
  });
});

describe.each([{}, { method: "lanczos" }, { method: "lanczos", factorize: false }])("with %o", (route) => {
  it("resolves tiny values to their own size", async () => {
    const { values } = await eigsh(squared(100)[0], { k: 3, ...route });
    expect(Math.abs(values[0])).toBeLessThan(1e-15);
    expect(values[1] / 9.739306888e-7).toBeCloseTo(1, 8);
    expect(values[2] / 1.557520278e-5).toBeCloseTo(1, 8);
  });

  it("takes a shift to mean the values nearest it", async () => {
    const A = tridiagonal(1000);
    expectEigenpairs(await eigsh(A, { k: 3, sigma: 0, ...route }), A, tridiagonalValues(1000).slice(0, 3));
  });

  it("takes a shift on an eigenvalue", async () => {
    const expected = [0, 0.003946543143, 0.015770597371, 0.035425498543];
    expectEigenpairs(await eigsh(path(50), { k: 4, sigma: 0, ...route }), path(50), expected);
    const options = { k: 5, sigma: 2 };
    expectEigenpairs(await eigsh(path(400), { ...options, ...route }), path(400), select(pathValues(400), options));
  });

  it("takes a shift so far away that all distances round to the same number", async () => {
    for (const [c, sigma] of [
      [1, 1e20],
      [1e-200, -1e200],
      [1e-200, 1],
    ]) {
      const A = scaled(c, tridiagonal(30));
      const end = select(tridiagonalValues(30), { k: 2, which: sigma > 0 ? "largest" : "smallest" });
      expectEigenpairs(
        await eigsh(A, { k: 2, sigma, ...route }),
        A,
        end.map((value) => c * value),
      );
    }
  });

  it("gives the zero matrix the same vectors each time", async () => {
    const first = await eigsh(fromEntries(30, []), { k: 2, ...route });
    for (let call = 1; call < 10; call++)
      expect((await eigsh(fromEntries(30, []), { k: 2, ...route })).vectors).toEqual(first.vectors);
  });

  it("solves the identity with any seed, and with a shift", async () => {
    const I = diagonal(sequence(600, () => 1));
    for (let seed = 0; seed < 10; seed++) {
      for (const sigma of [undefined, -1e-10, 1])
        expectEigenpairs(await eigsh(I, { k: 2, seed, sigma, ...route }), I, [1, 1]);
    }
  });

  it("solves rank one in a basis of three", async () => {
    for (const u of [[1, 2, 3, 4, 5], sequence(300, (i) => i + 1)]) {
      const result = await eigsh(outer(u), { k: 1, which: "largest", basisSize: 3, ...route });
      expectEigenpairs(result, outer(u), [u.reduce((sum, entry) => sum + entry * entry, 0)]);
    }
  });

  it("refuses k above n", () =>
    expect(eigsh(tridiagonal(5), { k: 6, ...route })).rejects.toThrow(/k is 6, but A has only 5/));

  it("refuses a matrix that is not symmetric, naming an entry and eigs", async () => {
    const A = fromEntries(
      30,
      entriesOf(tridiagonal(30)).filter(([i, j]) => j >= i),
    );
    await expect(eigsh(A, route)).rejects.toThrow(InputError);
    await expect(eigsh(A, route)).rejects.toThrow(/entry \(0, 1\) is -1 but entry \(1, 0\) is 0.*eigs is/);
    await expect(eigsh(matrixFree(A), route)).rejects.toThrow(/not symmetric/);
  });

  it("accepts asymmetry at rounding level", async () => {
    const A = fromEntries(300, [
      ...entriesOf(tridiagonal(300)).map(([i, j, v]) => [i, j, j > i ? v * (1 + 2e-16) : v]),
      [0, 9, 1e-17],
    ]);
    expectEigenpairs(await eigsh(A, { k: 3, ...route }), A, tridiagonalValues(300).slice(0, 3));
  });

  it.each([Number.NaN, Infinity])("names where %d turns up", async (bad) => {
    const data = Float64Array.of(1, 0, 0, bad);
    await expect(eigsh({ rows: 2, cols: 2, data }, route)).rejects.toThrow(`${bad} at row 1, column 1`);
    let calls = 0;
    const sound = matrixFree(tridiagonal(300));
    const apply = (x, y) => {
      sound.apply(x, y);
      if (++calls === 40) y[7] = bad;
    };
    await expect(eigsh({ ...sound, apply }, route)).rejects.toThrow(`A.apply wrote ${bad} at entry 7`);
    expect(calls).toBe(40);
  });
});

describe("large twins that only some routes can afford", () => {
  it("tiny gaps at a zero", async () => {
    const [A, spectrum] = squared(1000);
    const { values } = await eigsh(A, { k: 3 });
    expect(Math.abs(values[0])).toBeLessThan(1e-15);
    for (const j of [1, 2]) expect(values[j] / spectrum[j]).toBeCloseTo(1, 5);
  });

  it("the identity", async () => {
    const I = diagonal(sequence(20_000, () => 1));
    for (const sigma of [undefined, -1e-10]) expectEigenpairs(await eigsh(I, { k: 2, sigma }), I, [1, 1]);
  });

  it("k above n, and a matrix that is not symmetric", async () => {
    await expect(eigsh(tridiagonal(3000), { k: 3001 })).rejects.toThrow(/k is 3001, but A has only 3000/);
    const A = fromEntries(20_000, [...entriesOf(tridiagonal(20_000)), [19_998, 19_999, 1]]);
    await expect(eigsh(A)).rejects.toThrow(/entry \(1999[89], 1999[89]\) is .*eigs is/);
  });
});

describe("a mass matrix", () => {
  it.each([10, 1000])("with massless unknowns gives the finite values, at order %d", async (n) => {
    const [K, M] = [tridiagonal(n), diagonal(sequence(n, (i) => i % 2))];
    const expected = sequence(5, (j) => 1 - Math.cos((2 * (j + 1) * Math.PI) / (n + 1)));
    expectEigenpairs(await eigsh(K, { M, k: 5 }), K, expected, { M });
    await expect(eigsh(K, { M, k: n / 2 + 1 })).rejects.toThrow(`only ${n / 2} eigenvalues are finite`);
  });

  it("with a hidden null space has its largest values found, though they are 1e10 times the usual ones", async () => {
    const Q = randomRotation(60, 1, randomStream(1));
    const values = sequence(60, (i) => (i === 1 ? 1e10 : 1 + i / 60));
    const [K, M] = [values, sequence(60, (i) => Math.min(1, i % 3))].map((each) => congruent(Q, diagonal(each)));
    expectEigenpairs(await eigsh(K, { M, k: 1, which: "largest" }), K, [1e10], { M });
  });

  it.each([20, 2000])("that is indefinite is refused, at order %d", async (n) => {
    const K = fromEntries(
      n,
      sequence(n, (i) => [i, i ^ 1, 1]),
    );
    const failure = eigsh(K, { M: diagonal(sequence(n, (i) => 1 - 2 * (i % 2))) });
    await expect(failure).rejects.toThrow(InputError);
    await expect(failure).rejects.toThrow(/M is not positive semidefinite/);
  });
});
