// Inputs that break other solvers, failures, and bad input.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { laplace } from "../../src/gallery/index.js";
import { InputError, solve } from "../../src/index.js";
import {
  diagonal,
  directSum,
  dot,
  entriesOf,
  fromEntries,
  matrixFree,
  norm,
  path,
  scaled,
  sequence,
  times,
  transposed,
  tridiagonal,
} from "../support/matrices.js";
import { randomStream } from "../support/random.js";
import { convection, difference, expectSolved, failure, noise, ones, relativeError, residualOf } from "./support.js";

test("an unreachable tolerance ends soon, with the true residual and the best x", async () => {
  const [A, b] = [tridiagonal(100), sequence(100, (i) => Math.sin(i + 1))];
  const { partial, message } = await failure(solve(A, b, { tol: 1e-30 }));
  expect(message).toMatch(/level of rounding/);
  expect(partial.iterations).toBeLessThan(500);
  expect(residualOf(A, partial.x, b)).toBeLessThan(1e-15);
  expect(partial.residual).toBeLessThan(1e-15);
  expect(partial.residual).toBeGreaterThan(1e-18);
});

test.each(["left", "right", "split"])(
  "the residual reported is the one tested, with Jacobi on the %s",
  async (side) => {
    const A = fromEntries(30, [...sequence(30, (i) => [i, i, 10]), ...sequence(29, (i) => [i, i + 1, 10])]);
    const result = await solve(A, ones(30), { method: "gmres", preconditioner: "jacobi", side });
    expectSolved(A, ones(30), result);
    expect(
      relativeError(
        result.x,
        sequence(30, (i) => (i % 2 ? 0.1 : 0)),
      ),
    ).toBeLessThan(1e-9);
  },
);

test("a left preconditioner that hides rows does not hide their residual", async () => {
  const A = convection(12, 1);
  const preconditioner = diagonal(sequence(144, (i) => (i < 72 ? 1 : 1e-2)));
  expectSolved(
    A,
    ones(144),
    await solve(A, ones(144), { method: "gmres", restart: 144, preconditioner, side: "left" }),
  );
});

describe("auto", () => {
  const shifted = (A, shift) => fromEntries(A.rows, [...entriesOf(A), ...sequence(A.rows, (i) => [i, i, -shift])]);
  const rotation = fromEntries(
    300,
    sequence(300, (i) => [i, (i + 1) % 300, 1]),
  );
  test.each([
    ["a definite matrix", laplace(30, 30), "cg"],
    ["a negative definite one", scaled(-1, laplace(30, 30)), "cg"],
    ["an indefinite one", shifted(laplace(12, 12), 1), "minres"],
    ["a long chain", tridiagonal(5000), "direct"],
    ["convection", convection(30, 2), "bicgstab"],
    ["a cyclic shift", rotation, undefined],
    ["a matrix-free indefinite one", matrixFree(shifted(laplace(12, 12), 1)), "minres"],
    ["matrix-free convection", matrixFree(convection(12, 2)), "gmres"],
  ])("solves %s", async (_, A, method) => {
    const b = noise(A.rows);
    const result = await solve(A, b);
    const product = new Float64Array(A.rows);
    if (A.apply) A.apply(result.x, product);
    expect(relativeError(A.apply ? product : times(A, result.x), b)).toBeLessThan(1e-8);
    if (method) expect(result.method).toBe(method);
  });

  test("hands a slow grid over to multigrid, and says so", async () => {
    const A = laplace(1000, 40);
    const weak = fromEntries(
      A.rows,
      entriesOf(A).map(([i, j, value]) => [i, j, i === j ? 2.0002 : Math.abs(i - j) === 1 ? value : 1e-4 * value]),
    );
    const result = await solve(weak, ones(A.rows));
    expectSolved(weak, ones(A.rows), result);
    expect(result.preconditioner).toBe("amg");
    expect(result.decisions[0]).toMatch(/cg with none: .*too slowly/);
  });

  test("solves a singular system that is consistent", async () => {
    const A = directSum(path(700), path(900));
    const b = times(A, noise(1600));
    expectSolved(A, b, await solve(A, b));
  });

  test("solves random systems of every kind, or names them inconsistent", async () => {
    const kinds = fc.constantFrom("general", "symmetric", "graded", "deficient");
    await fc.assert(
      fc.asyncProperty(fc.integer({ min: 1, max: 60 }), fc.nat(), kinds, async (n, seed, kind) => {
        const random = randomStream(seed);
        const pick = () => Math.floor(n * random());
        let entries = [
          ...sequence(n, (i) => [i, n - 1 - i, 1 + random()]),
          ...sequence(2 * n, () => [pick(), pick(), 2 * random() - 1]),
        ];
        if (kind === "symmetric")
          entries = entries.flatMap(([i, j, value]) => [
            [i, j, value],
            [j, i, value],
          ]);
        if (kind === "graded") entries = entries.map(([i, j, value]) => [i, j, value * 10 ** ((i % 7) - (j % 5))]);
        if (kind === "deficient") entries = entries.filter(([i]) => i > 0);
        const A = fromEntries(n, entries);
        const b = times(A, noise(n, seed));
        if (norm(b) > 0) expect(residualOf(A, (await solve(A, b)).x, b)).toBeLessThan(1.01e-8);
        if (kind === "deficient") expect((await failure(solve(A, b.with(0, 1)))).message).toMatch(/inconsistent/);
      }),
      { seed: 5, numRuns: 200 },
    );
  });
});

describe("failures are named", () => {
  test.each(["cg", "cg-single-reduction", "cg-pipelined", "cg-three-term", "block-cg", "seed-cg"])(
    "%s on an indefinite matrix",
    async (method) => {
      const [A, b, start] = [tridiagonal(200, 1), noise(200), noise(200, 3).map((entry) => entry / 100)];
      const { message, reason, partial } = await failure(solve(A, b, { method, start }));
      expect([reason, message]).toEqual(["breakdown", expect.stringMatching(/indefinite/)]);
      expect(partial.iterations).toBeLessThan(10);
      expect(residualOf(A, partial.x, b)).toBeLessThanOrEqual(residualOf(A, start, b) * (1 + 1e-12));
      expect(Object.keys(partial)).toEqual(
        expect.arrayContaining(["x", "residual", "iterations", "history", "method", "stats"]),
      );
    },
  );

  const skew = fromEntries(2, [
    [0, 1, 1],
    [1, 0, -1],
  ]);
  test.each(["gcr", "bicg", "cgs", "bicgstab", "qmr", "tfqmr"])("%s breaks down on a skew matrix", async (method) => {
    const { message, reason } = await failure(solve(skew, [1, 1], { method, preconditioner: "none" }));
    expect([reason, message]).toEqual(["breakdown", expect.stringMatching(/broke down/)]);
  });

  test.each([
    ["gmres", {}],
    ["fom", {}],
    ["gmresr", { innerSteps: 1 }],
  ])("%s does not", async (method, options) => {
    expect(
      relativeError((await solve(skew, [1, 1], { method, preconditioner: "none", ...options })).x, [-1, 1]),
    ).toBeLessThan(1e-14);
  });

  test("a restart that is too short stagnates at once", async () => {
    const A = fromEntries(
      50,
      sequence(50, (i) => [(i + 1) % 50, i, 1]),
    );
    const { reason, message, partial } = await failure(
      solve(A, new Float64Array(50).with(0, 1), { method: "gmres", restart: 10, preconditioner: "none" }),
    );
    expect([reason, message, partial.iterations]).toEqual(["stagnation", expect.stringMatching(/stagnated/), 10]);
  });

  test("a stationary method that diverges", async () => {
    const { message, partial } = await failure(solve(tridiagonal(20, 1), noise(20), { method: "jacobi" }));
    expect(message).toMatch(/diverged/);
    expect(partial.x).toEqual(new Float64Array(20));
  });

  test("an inconsistent system leaves its least-squares solution", async () => {
    const [A, b] = [path(400), noise(400).map((entry) => entry + 0.01)];
    const { message, partial } = await failure(solve(A, b));
    expect(message).toMatch(/inconsistent/);
    expect(partial.residual).toBeCloseTo(Math.abs(dot(b, ones(400))) / 20 / norm(b), 5);
    expect((await failure(solve(fromEntries(3, []), [1, 2, 3]))).message).toMatch(/inconsistent/);
  });

  test("a limit of iterations is kept, unless that step converges", async () => {
    const [A, b] = [laplace(20, 20), ones(400)];
    const { iterations } = await solve(A, b);
    expect((await solve(A, b, { maxIterations: iterations })).iterations).toBe(iterations);
    expect(await failure(solve(A, b, { maxIterations: 7 }))).toMatchObject({
      reason: "maxIterations",
      partial: { iterations: 7 },
    });
  });
});

describe("least squares", () => {
  const random = randomStream(4);
  const tall = fromEntries(
    90,
    [
      ...sequence(40, (i) => [i, i, 1]),
      ...sequence(250, () => [Math.floor(90 * random()), Math.floor(40 * random()), random()]),
    ],
    40,
  );
  const free = (A) => ({ ...matrixFree(A), applyTranspose: matrixFree(transposed(A)).apply });

  test.each([{}, { method: "lsqr", preconditioner: "jacobi" }, { method: "direct" }, { free: true }])(
    "fits a line (%o)",
    async ({ free: isFree, ...options }) => {
      // The points (0, 1), (1, 3), (2, 2) and (3, 6) have the regression line 0.9 + 1.4·t.
      const A = fromEntries(
        4,
        sequence(4, (t) => [
          [t, 0, 1],
          [t, 1, t],
        ]).flat(),
        2,
      );
      const { x, residual } = await solve(isFree ? free(A) : A, [1, 3, 2, 6], options);
      expect(relativeError(x, [0.9, 1.4])).toBeLessThan(1e-8);
      expect(residual).toBeCloseTo(Math.sqrt(4.2 / 50), 10);
    },
  );

  test.each(["auto", "direct"])(
    "%s makes the residual orthogonal to the columns, and finds the shortest solution",
    async (method) => {
      const b = noise(90);
      const r = difference(b, times(tall, (await solve(tall, b, { method })).x));
      expect(norm(times(transposed(tall), r))).toBeLessThan(1e-8 * 5 * norm(r));
      const [wide, shortest] = [transposed(tall), times(tall, noise(40))];
      expect(relativeError((await solve(wide, times(wide, shortest), { method })).x, shortest)).toBeLessThan(1e-7);
    },
  );

  test("a right-hand side orthogonal to the range gives zero", async () => {
    expect(await solve(fromEntries(2, [[0, 0, 1]], 1), [0, 1])).toMatchObject({ x: Float64Array.of(0), residual: 1 });
  });
});

describe("bad input", () => {
  const [A, b] = [tridiagonal(5), ones(5)];
  test.each([
    [A, ones(4), {}, /b must have 5 entries/],
    [A, [], {}, /b must have 5 entries/],
    [A, [1, 2, Number.NaN, 4, 5], {}, /b holds NaN at entry 2/],
    [A, undefined, {}, /b must be a vector/],
    [A, b, { start: ones(3) }, /start must have 5 entries/],
    [A, [b, b], { start: b }, /one vector for each/],
    [A, b, { method: "gauss" }, /method must be one of .*"gmres"/],
    [A, b, { preconditioner: "ilu" }, /one of .*"ilu0"/],
    [A, b, { preconditioner: { name: "ssor", drop: 0.1 } }, /Unknown option "drop".*omega, blocks/],
    [A, b, { preconditioner: tridiagonal(4) }, /must be 5×5/],
    [A, b, { rtol: 1e-3 }, /Unknown option "rtol"/],
    [A, b, { method: "cg", s: 4 }, /s is an option of s-step-gmres/],
    [A, b, { method: "direct", preconditioner: "amg" }, /takes no preconditioner/],
    [A, b, { shifts: [1], preconditioner: "jacobi" }, /share one basis/],
    [A, b, { nullSpace: b }, /does not map to zero/],
    [tridiagonal(5, 0), b, { method: "sor" }, /entry \(0, 0\) is zero/],
    [convection(2, 1), ones(4), { preconditioner: "ic0" }, /not symmetric: entries \(0, 1\)/],
    [fromEntries(5, [[0, 0, 1]], 2), b, { method: "cg" }, /needs a square matrix/],
    [matrixFree(convection(2, 1)), ones(4), { method: "qmr" }, /no applyTranspose/],
    [matrixFree(A), b, { preconditioner: "ilu0" }, /matrix-free/],
    [{ rows: 5, cols: 5, apply: (_, y) => y.fill(Number.NaN) }, b, {}, /A.apply wrote NaN/],
    [scaled(1e-200, A), ones(5).fill(1e200), {}, /outside the range of doubles/],
  ])("%#", async (matrix, side, options, message) => {
    const error = await solve(matrix, side, options).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });
});

test("a wild start does not overflow inside the callback of a vast matrix", async () => {
  const [A, b] = [scaled(1e200, tridiagonal(20)), noise(20).map((entry) => 1e200 * entry)];
  expectSolved(A, b, await solve(matrixFree(A), b, { start: ones(20).fill(1e120) }));
});

describe("large twins", () => {
  const n = 3000;

  test.each([1e-18, 1e-170])("a right-hand side of %d", async (c) => {
    for (const method of ["auto", "cg"]) {
      const { x } = await solve(
        tridiagonal(n),
        sequence(n, () => c),
        { method },
      );
      const exact = sequence(n, (i) => ((i + 1) * (n - i)) / 2);
      expect(
        relativeError(
          x.map((entry) => entry / c),
          exact,
        ),
      ).toBeLessThan(1e-7);
    }
  });

  test("an unreachable tolerance", async () => {
    const [A, b] = [tridiagonal(n), sequence(n, (i) => Math.sin(i + 1))];
    const { partial } = await failure(solve(A, b, { tol: 1e-30, method: "cg", preconditioner: "none" }));
    expect(partial.iterations).toBeLessThan(5 * n);
    expect(Math.max(partial.residual, residualOf(A, partial.x, b))).toBeLessThan(1e-13);
  });

  test("the residual reported is the one tested", async () => {
    const A = fromEntries(300, [...sequence(300, (i) => [i, i, 10]), ...sequence(299, (i) => [i, i + 1, 10])]);
    const result = await solve(A, ones(300), { method: "gmres", preconditioner: "jacobi", side: "left", restart: 300 });
    expectSolved(A, ones(300), result);
    expect(
      relativeError(
        result.x,
        sequence(300, (i) => (i % 2 ? 0.1 : 0)),
      ),
    ).toBeLessThan(1e-7);
  });
});
