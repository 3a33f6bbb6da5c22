import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { describe, expect, test } from "vitest";
import { laplace } from "../../src/gallery/laplace.js";
import { ConvergenceError, eigsh, factorize, InputError, SparseMatrix } from "../../src/index.js";
import { readMatrix } from "../../src/node/index.js";
import { arena } from "../../src/runtime/arena.js";
import { Scope } from "../../src/runtime/scope.js";
import { matrixPath } from "../support/environment.js";
import {
  entriesOf,
  fromEntries,
  matrixFree,
  norm,
  path,
  scaled,
  sequence,
  times,
  tridiagonal,
} from "../support/matrices.js";
import { randomStream, randomVector } from "../support/random.js";

/** T(10)·x = ones */
const PARABOLA = [5, 9, 12, 14, 15, 15, 14, 12, 9, 5];
const ones = (n, value = 1) => new Float64Array(n).fill(value);
const near = (values) => values.map((value) => expect.closeTo(value, 11));
const residual = (A, x, b) => norm(times(A, x).map((value, i) => value - b[i])) / norm(b);

/** Bending elements of uneven length, with a deflection and a slope at each node. */
function beam(elements, clamped) {
  const random = randomStream(1);
  const held = clamped ? 2 : 0;
  const entries = sequence(elements, (e) => {
    const h = 0.7 + random();
    const stiffness = [
      [12, 6 * h, -12, 6 * h],
      [6 * h, 4 * h * h, -6 * h, 2 * h * h],
      [-12, -6 * h, 12, -6 * h],
      [6 * h, 2 * h * h, -6 * h, 4 * h * h],
    ];
    return stiffness.flatMap((row, i) => row.map((value, j) => [2 * e + i - held, 2 * e + j - held, value / h ** 3]));
  });
  return fromEntries(
    2 * elements + 2 - held,
    entries.flat().filter(([i, j]) => i >= 0 && j >= 0),
  );
}

describe("a factor", () => {
  test("answers in the form of the right-hand side", async () => {
    const factor = await factorize(tridiagonal(10));
    expect([...factor.solve(ones(10))]).toEqual(near(PARABOLA));
    expect([...factor.solve([...ones(10)])]).toEqual(near(PARABOLA));
    const multiples = sequence(7, (j) => PARABOLA.map((value) => j * value));
    expect(factor.solve(sequence(7, (j) => ones(10, j))).map((x) => [...x])).toEqual(multiples.map(near));
    const { rows, cols, data } = factor.solve({ rows: 10, cols: 7, data: ones(70).map((_, t) => Math.floor(t / 10)) });
    expect([rows, cols, [...data]]).toEqual([10, 7, near(multiples.flat())]);
    expect(factor.inertia).toEqual({ negative: 0, zero: 0, positive: 10 });
    expect(factor.logDeterminant).toBeCloseTo(Math.log(11), 13);
    factor.dispose();
  });

  test("is made from a dense matrix too, or an empty one", async () => {
    const factor = await factorize({ rows: 2, cols: 2, data: Float64Array.of(0, 2, 2, 0) });
    expect([[...factor.solve([2, 6])], factor.inertia]).toEqual([[3, 1], { negative: 1, zero: 0, positive: 1 }]);
    const empty = await factorize(fromEntries(0, []));
    expect([empty.solve(ones(0)), empty.logDeterminant]).toEqual([ones(0), 0]);
    for (const each of [factor, empty]) each.dispose();
  });

  test.each([
    [1e-200, 1],
    [1e200, 1],
    [-1e200, 1e200],
    [1e-200, 1e-200],
    [1, 1e-170],
    [1e-300, 1e5],
  ])("of %d·T solves for %d·ones", async (c, size) => {
    const factor = await factorize(scaled(c, tridiagonal(10)));
    expect([...factor.solve(ones(10, size)).map((x) => (x * c) / size)]).toEqual(near(PARABOLA));
    expect(factor.logDeterminant).toBeCloseTo(Math.log(11) + 10 * Math.log(Math.abs(c)), 9);
    expect(factor.inertia.negative).toBe(c < 0 ? 10 : 0);
    factor.dispose();
  });

  test.each([1e-200, 1e200])("of a zero diagonal times %d keeps its inertia", async (c) => {
    const factor = await factorize(scaled(c, tridiagonal(50, 0, 1)));
    expect(factor.inertia).toEqual({ negative: 25, zero: 0, positive: 25 });
    expect(factor.logDeterminant).toBeCloseTo(50 * Math.log(c), 8);
    factor.dispose();
  });

  test("never returns a solution that misses the tolerance", async () => {
    const [A, b] = [tridiagonal(100), ones(100).map((_, i) => Math.sin(i))];
    const factor = await factorize(A);
    const error = await (async () => factor.solve(b, { tol: 1e-30 }))().catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ConvergenceError);
    expect(error.partial.residual).toBeGreaterThan(1e-30);
    expect(residual(A, error.partial.x, b)).toBeLessThan(1e-14);
    factor.dispose();
    for (const c of [1e-200, 1e200]) {
      const extreme = await factorize(scaled(c, A));
      expect(() => extreme.solve(ones(100, 1 / c))).toThrow(/beyond the range of doubles/);
      extreme.dispose();
    }
  });

  test.for(["spd/bcsstk18.mtx.gz", "spd/1138_bus.mtx.gz", "indefinite/Si2.mat"])(
    "solves with %s",
    async (name, context) => {
      const A = await readMatrix(matrixPath(context, name));
      const b = times(A, randomVector(A.rows, randomStream(2)));
      const factor = await factorize(A);
      expect(residual(A, factor.solve(b, { tol: 1e-14 }), b)).toBeLessThan(1e-14);
      factor.dispose();
    },
  );
});

describe("a singular matrix", () => {
  test.each([
    ["a path's Laplacian", path(50), 1],
    ["zeros", fromEntries(30, []), 30],
    ["a free beam", beam(300, false), 2],
    ["a free beam, negated and scaled", scaled(-1e-200, beam(170, false)), 2],
  ])("has an inertia but no solve: %s", async (_, A, zero) => {
    const factor = await factorize(A);
    expect([factor.inertia.zero, factor.logDeterminant]).toEqual([zero, -Infinity]);
    expect(factor.inertia.negative * factor.inertia.positive).toBe(0);
    expect(() => factor.solve(ones(A.rows))).toThrow(/singular/);
    factor.dispose();
  });

  test("is told from an ill-conditioned one", async () => {
    const factor = await factorize(beam(1000, true));
    expect(factor.inertia).toEqual({ negative: 0, zero: 0, positive: 2000 });
    factor.dispose();
  });
});

describe("bad input", () => {
  test.each([
    [fromEntries(3, [[0, 1, 1]]), {}, /not symmetric: entry \(0, 1\)/],
    [fromEntries(3, [], 4), {}, /square matrix, but A is 3×4/],
    [matrixFree(path(3)), {}, /needs the entries/],
    [path(3), { tol: 1 }, /Unknown option "tol"/],
  ])("gets an InputError (%#)", async (A, options, message) => {
    const error = await factorize(A, options).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });

  test("to a solve is named", async () => {
    const factor = await factorize(tridiagonal(3));
    expect(() => factor.solve([1, 2])).toThrow(/must have 3 entries/);
    expect(() => factor.solve([1, NaN, 2])).toThrow(/NaN at entry 1/);
    factor.dispose();
    expect(() => factor.solve([1, 2, 3])).toThrow(/disposed/);
  });

  test("a factor beyond the arena names its size and the way round", async () => {
    const [n, random] = [45_000, randomStream(3)];
    const [i, j] = [0, 1].map(() => Int32Array.from({ length: 14 * n }, () => n * random()));
    const expander = SparseMatrix.fromTriplets(n, n, [...i, ...j], [...j, ...i], ones(28 * n));
    await expect(factorize(expander)).rejects.toThrow(/needs about \d+\.\d GB.*iterative method/);
  });
});

describe("a star with a small diagonal", () => {
  const leaves = 30_000;
  const edges = sequence(leaves, (i) => [
    [0, i + 1, 1],
    [i + 1, 0, 1],
  ]).flat();

  test("is factored without a dense front, which would not fit", async () => {
    const factor = await factorize(fromEntries(leaves + 1, [...edges, ...sequence(leaves + 1, (i) => [i, i, -0.01])]));
    expect(factor.inertia).toEqual({ negative: leaves, zero: 0, positive: 1 });
    expect(factor.logDeterminant).toBeCloseTo((leaves - 1) * Math.log(0.01) + Math.log(leaves - 1e-4), 6);
    expect(factor.solve([1, ...Array(leaves).fill(0)])[0]).toBeCloseTo(0.01 / (leaves - 1e-4), 14);
    factor.dispose();
  });

  test.each([0, 0.01])("gives eigsh its zeros from a shift of %d", async (sigma) => {
    const { values, verified, transform } = await eigsh(fromEntries(leaves + 1, edges), {
      k: 2,
      sigma,
      transform: "shift-invert",
    });
    expect([verified !== false, transform]).toEqual([true, "shift-invert"]);
    expect(Math.max(...values.map(Math.abs))).toBeLessThan(1e-12);
  });
});

test("a factor that only its delayed pivots make too large says so", async () => {
  const star = fromEntries(
    30_001,
    sequence(30_000, (i) => [
      [0, i + 1, 1],
      [i + 1, 0, 1],
    ]).flat(),
  );
  await expect(factorize(star)).rejects.toThrow(/at least \d+\.\d GB with its delayed pivots/);
});

describe("memory", () => {
  const A = laplace(14, 15, 16);
  const usedAfter = async (work) => {
    (await factorize(A)).dispose();
    const before = arena().used;
    await work(before);
    return arena().used - before;
  };

  const fits = (scope, bytes) => {
    try {
      return scope.allocate(bytes, "A test");
    } catch {
      return false;
    }
  };

  test.each(["dispose", Symbol.dispose])("is freed by %s, once", async (method) => {
    const left = await usedAfter(async (before) => {
      const factor = await factorize(A);
      expect(arena().used).toBeGreaterThan(before + 1e6);
      factor[method]();
      factor[method]();
    });
    expect(left).toBe(0);
  });

  test("is freed when the factor is collected", async () => {
    setFlagsFromString("--expose-gc");
    const collect = runInNewContext("gc");
    const left = await usedAfter(async (before) => {
      await factorize(A).then(() => {});
      for (let tries = 0; tries < 100 && arena().used > before; tries++) {
        collect();
        await new Promise((resolve) => setTimeout(resolve, 5));
      }
    });
    expect(left).toBeLessThanOrEqual(0);
  });

  test("is freed when the call is cancelled, or the arena is full", async () => {
    const left = await usedAfter(async () => {
      await expect(factorize(A, { signal: AbortSignal.abort() })).rejects.toMatchObject({ reason: "aborted" });
      const hog = new Scope();
      try {
        hog.allocate(2.2e9, "A test");
        const hole = sequence(40, () => hog.allocate(20e6, "A test")).at(-1);
        for (let bytes = 2 ** 30; bytes >= 64; bytes /= 2) while (fits(hog, bytes));
        hog.free(hole);
        await expect(factorize(laplace(28, 28, 28))).rejects.toThrow(/needs at least \d+ MB.*iterative method/);
        // This one lies past 2 GiB.
        const shifted = fromEntries(
          A.rows,
          entriesOf(A).map(([i, j, value]) => [i, j, i === j ? 5.1 : value]),
        );
        const factor = await factorize(shifted);
        expect(residual(shifted, factor.solve(ones(A.rows)), ones(A.rows))).toBeLessThan(1e-11);
        factor.dispose();
      } finally {
        hog.release();
      }
    });
    expect(left).toBe(0);
  });
});
