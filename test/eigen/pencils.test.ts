// Mass matrices, shifts, intervals and the transforms behind them.
import { describe, expect, it } from "vitest";
import { laplace } from "../../src/gallery/index.js";
import { eigsh, InputError } from "../../src/index.js";
import { expectEigenpairs, select } from "../support/eigenpairs.js";
import {
  ascending,
  congruent,
  diagonal,
  directSum,
  entriesOf,
  fromEntries,
  gridValues,
  matrixFree,
  path,
  pathValues,
  randomRotation,
  scaled,
  sequence,
  tridiagonal,
  tridiagonalValues,
} from "../support/matrices.js";
import { randomStream } from "../support/random.js";

// A bar of linear elements, with its consistent mass.
const [K, M] = [tridiagonal(300), tridiagonal(300, 4 / 6, 1 / 6)];
const barValues = tridiagonalValues(300).map((value) => value / (1 - value / 6));

describe("a definite mass", () => {
  it.each([
    { k: 5 },
    { k: 5, which: "largest" },
    { k: 5, which: "magnitude" },
    { k: 5, sigma: 3 },
    { k: 5, sigma: -40 },
    { k: 5, sigma: 1e300 },
    { interval: [1, 1.5] },
    { k: 3, factorize: false },
    { k: 3, which: "largest", factorize: false },
    { k: 300 },
  ])("gives %o", async (options) => {
    const request = options.sigma === 1e300 ? { k: 5, which: "largest" } : options;
    expectEigenpairs(await eigsh(K, { M, ...options }), K, select(barValues, request), { M });
  });

  it("may be matrix-free", async () => {
    const options = { k: 3, which: "largest" };
    expectEigenpairs(await eigsh(K, { M: matrixFree(M), ...options }), K, select(barValues, options), { M });
  });

  it.each([
    [1e-200, 1e-100],
    [1e200, 1e180],
    [1, 1e-200],
  ])("only scales the answer, for %d·K and %d·M", async (a, b) => {
    const expected = barValues.slice(0, 3).map((value) => (value * a) / b);
    expectEigenpairs(await eigsh(scaled(a, K), { M: scaled(b, M), k: 3 }), scaled(a, K), expected, { M: scaled(b, M) });
  });

  it("finds the rigid modes of a free structure", async () => {
    const free = directSum(...sequence(6, (i) => path(100 + i)));
    const mass = diagonal(sequence(free.rows, () => 2));
    const expected = ascending(sequence(6, (i) => pathValues(100 + i)).flat())
      .slice(0, 9)
      .map((value) => value / 2);
    expectEigenpairs(await eigsh(free, { M: mass, k: 9, transform: "shift-invert" }), free, expected, { M: mass });
  });
});

describe("a singular mass", () => {
  const Q = randomRotation(300, 3, randomStream(1));
  const hidden = congruent(Q, diagonal(sequence(300, (i) => i % 2)));
  const finite = sequence(150, (j) => 1 - Math.cos((2 * (j + 1) * Math.PI) / 301));

  it.each([{ k: 6 }, { k: 6, which: "largest" }, { k: 6, sigma: 1 }, { k: 150 }, { interval: [1.5, Infinity] }])(
    "gives only finite values for %o, wherever its null space lies",
    async (options) => {
      const A = congruent(Q, K);
      expectEigenpairs(await eigsh(A, { M: hidden, ...options }), A, select(ascending(finite), options), { M: hidden });
    },
  );

  it("takes constraints by Lagrange multipliers, each of which costs a finite value", async () => {
    const constraints = [
      [40, 0, 1],
      [0, 40, 1],
      [41, 39, 1],
      [39, 41, 1],
    ];
    const A = fromEntries(42, [...entriesOf(tridiagonal(40)), ...constraints]);
    const mass = diagonal(sequence(42, (i) => (i < 40 ? 1 : 0)));
    for (const k of [4, 38])
      expectEigenpairs(await eigsh(A, { M: mass, k }), A, tridiagonalValues(38).slice(0, k), { M: mass });
    await expect(eigsh(A, { M: mass, k: 39 })).rejects.toThrow(/only 38 eigenvalues are finite/);
  });
});

describe("bad pencils", () => {
  const gap = diagonal(sequence(300, (i) => (i === 7 ? 0 : 1)));
  it.each([
    ["sizes that differ", K, { M: tridiagonal(299) }, /A is 300×300, but M is 299×299/],
    ["an indefinite M with a positive diagonal", K, { M: tridiagonal(300, 1, 0.6) }, /M is not positive semidefinite/],
    ["a barely indefinite M", K, { M: tridiagonal(300, 1.9998, -1) }, /M is not positive semidefinite/],
    ["an indefinite matrix-free M", K, { M: matrixFree(tridiagonal(300, 1, 0.6)) }, /M is not positive semidefinite/],
    ["a zero M", K, { M: fromEntries(300, []) }, /M is zero/],
    ["a null vector in common", gap, { M: gap }, /The pencil is singular/],
    ["a hidden null vector in common", path(300), { M: path(300) }, /The pencil is singular/],
    ["a singular M under a filter", K, { M: gap, transform: "chebyshev" }, /M is singular/],
    [
      "buckling with an indefinite A",
      tridiagonal(300, 1),
      { M, transform: "buckling", sigma: 1 },
      /positive definite A/,
    ],
  ])("refuse %s", async (_, A, options, message) => {
    const failure = eigsh(A, options);
    await expect(failure).rejects.toThrow(InputError);
    await expect(failure).rejects.toThrow(message);
  });
});

describe("transforms", () => {
  const [A, spectrum] = [laplace(20, 20), gridValues(20, 20)];

  it.each(["shift-invert", "cayley", "folded", "band-pass"])("%s gives the values nearest sigma", async (transform) => {
    for (const options of [{ k: 7, sigma: 1.3 }, { k: 24, sigma: 4 }, { interval: [2.01, 2.4] }]) {
      const result = await eigsh(A, { ...options, transform });
      // The spectrum is mirrored about 4, which has 20 copies, so the next four are two on each side.
      expectEigenpairs(result, A, select(spectrum, options));
      expect(result.transform).toBe(transform);
      expect(result.stats.solves > 0).toBe(["shift-invert", "cayley"].includes(transform));
    }
  });

  it("cayley multiplies by A in each step, where shift-invert does not", async () => {
    const [plain, cayley] = await Promise.all(
      ["shift-invert", "cayley"].map((transform) => eigsh(K, { M, k: 3, sigma: 1, transform })),
    );
    expectEigenpairs(cayley, K, select(barValues, { k: 3, sigma: 1 }), { M });
    expect(cayley.stats.products).toBeGreaterThan(plain.stats.products + 10);
  });

  it.each([{ k: 6, sigma: 0 }, { k: 4, sigma: 20.3 }, { k: 5, sigma: -3.2 }, { interval: [-9.5, 12.5] }])(
    "buckling takes an indefinite, singular M for %o, with vectors orthonormal in A",
    async (options) => {
      const Q = randomRotation(200, 2, randomStream(2));
      const loads = sequence(150, (i) => (i % 3 === 0 ? -(i + 1.25) : i + 1));
      const stiffness = sequence(200, (i) => 1 + (i % 7));
      const [A, geometric] = [stiffness, stiffness.map((entry, i) => (i < 150 ? entry / loads[i] : 0))].map((d) =>
        congruent(Q, diagonal(d)),
      );
      const result = await eigsh(A, { M: geometric, transform: "buckling", ...options });
      expectEigenpairs(result, A, select(ascending(loads), options), { M: geometric, metric: A });
    },
  );
});

describe("an interval", () => {
  it("is sliced when it holds many values, and counted", async () => {
    const [A, options] = [laplace(40, 40), { interval: [0.5, 2.2] }];
    const result = await eigsh(A, options);
    expectEigenpairs(result, A, select(gridValues(40, 40), options));
    expect(result.verified).toBe("inertia");
    expect(result.decisions.filter((line) => line.startsWith("shift-invert")).length).toBeGreaterThan(2);
  });

  it.each([{}, { method: "lanczos" }, { method: "lanczos", factorize: false }])(
    "includes its ends, and may be empty, with %o",
    async (route) => {
      const A = diagonal(sequence(150, (i) => i));
      expectEigenpairs(await eigsh(A, { interval: [0, 3], ...route }), A, [0, 1, 2, 3]);
      expectEigenpairs(await eigsh(A, { interval: [70, 70], ...route }), A, [70]);
      expectEigenpairs(await eigsh(A, { interval: [147.5, Infinity], ...route }), A, [148, 149]);
      for (const interval of [
        [3.2, 3.8],
        [-9, -1],
        [200, 300],
      ]) {
        const { values, verified } = await eigsh(A, { interval, ...route });
        expect([values.length, Boolean(verified)]).toEqual([0, true]);
      }
    },
  );

  it("may span decades", async () => {
    const spectrum = sequence(2000, (i) => 10 ** (i < 1900 ? -3 + (3 * i) / 1900 : (i - 1899) / 12));
    const options = { interval: [1.1, 1e5 + 1] };
    const { values } = await eigsh(diagonal(spectrum), options);
    expect(Array.from(values, (value) => value.toPrecision(9))).toEqual(
      select(spectrum, options).map((value) => value.toPrecision(9)),
    );
  });
});

describe("auto", () => {
  it("filters a 3D grid and factors a long chain", async () => {
    expect((await eigsh(laplace(25, 26, 27), { k: 4 })).transform).toBe("chebyshev");
    expect((await eigsh(tridiagonal(20_000), { k: 4 })).transform).toBe("shift-invert");
  });

  it("moves a shift that leaves the wanted values crowded", async () => {
    const A = tridiagonal(3000, 1002);
    const result = await eigsh(A, { k: 4, transform: "shift-invert", tol: 1e-12 });
    expectEigenpairs(
      result,
      A,
      tridiagonalValues(3000)
        .slice(0, 4)
        .map((value) => value + 1000),
      { tol: 1e-12, within: 1e-13 },
    );
    expect(result.decisions.join()).toMatch(/crawled/);
    expect(result.stats.solves).toBeLessThan(600);
  });

  it("changes from a filter that crawls to a factorization", async () => {
    // A survey takes the tight cluster for one value, and so expects a quick solve.
    const spectrum = sequence(4000, (i) => (i < 1500 ? 1 + 1e-4 * (i / 1500) : 2 + (i % 3)));
    const result = await eigsh(diagonal(spectrum), { k: 4, tol: 1e-12 });
    expectEigenpairs(result, diagonal(spectrum), spectrum.slice(0, 4), { tol: 1e-12, within: 1e-12 });
    expect(result.transform).toBe("shift-invert");
  });
});
