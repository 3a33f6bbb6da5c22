import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { hss, lowRank, pivotedQr } from "../../src/dense/index.js";
import { arena } from "../../src/runtime/arena.js";
import { ascending, norm, sequence } from "../support/matrices.js";
import {
  bound,
  columnOf,
  dense,
  expectBand,
  expectOrthonormal,
  eye,
  get,
  graded,
  map,
  minus,
  random,
  size,
  times,
  withSingularValues,
} from "./support.js";

/** The slight shrinking of later columns keeps rounding from breaking the ties between their lengths. */
const kahan = (n, c) =>
  dense(n, n, (i, j) => (i > j ? 0 : (1 - c * c) ** (i / 2) * (i === j ? 1 : -c) * (1 - 1e-10) ** j));
const WAYS = ["qp3", "restricted"].flatMap((method) =>
  ["none", "golub", "chan", "hybrid"].map((postprocess) => ({ method, postprocess })),
);

function expectPivoted(A, options) {
  const result = pivotedQr(A, options);
  const { Q, R, columnOrder, error } = result;
  const remainder = size(
    minus(
      map(A, (_, i, j) => get(A, i, columnOrder[j])),
      times(Q, R),
    ),
  );
  expect(Math.abs(remainder - error)).toBeLessThanOrEqual(bound(A) * size(A));
  expect(ascending(columnOrder)).toEqual(sequence(A.cols, (j) => j));
  expectOrthonormal(Q);
  expectBand(R, 0);
  return result;
}

describe.each(WAYS)("%o", (way) => {
  test("factors any shape in full, or up to a rank", () => {
    for (const [m, n] of [
      [0, 3],
      [1, 1],
      [70, 131],
      [131, 70],
    ]) {
      expect(expectPivoted(random(m, n), way)).toMatchObject({ rank: Math.min(m, n), error: 0 });
    }
    expect(expectPivoted(random(50, 90), { ...way, rank: 37 }).rank).toBe(37);
  });

  test("finds the rank at a gap", () => {
    const cases = fc.tuple(
      fc.integer({ min: 1, max: 90 }),
      fc.integer({ min: 1, max: 120 }),
      fc.nat(90),
      fc.constantFrom(0, 1e-11),
    );
    const property = fc.property(cases, ([m, n, wanted, noise]) => {
      const rank = Math.min(m, n, wanted);
      const A = withSingularValues(
        m,
        n,
        graded(Math.min(m, n), 100).map((value, i) => (i < rank ? value : rank && noise)),
      );
      const result = expectPivoted(A, { ...way, tol: 1e-7 });
      expect(result.rank).toBe(rank);
      expect(result.error).toBeLessThan(1e-7);
    });
    fc.assert(property, { seed: 1, numRuns: 12 });
  });
});

test("QP3 takes the longest column each time, even when the lengths have cancelled", () => {
  const { R } = expectPivoted(withSingularValues(90, 80, graded(80, 1e14)));
  for (let i = 0; i < 80; i++) {
    for (let j = i; j < 80; j++) expect(norm(columnOf(R, j).subarray(i))).toBeLessThan(1.0001 * get(R, i, i));
  }
});

test("restricted pivoting stays in its window, and sends dependent columns to the end", () => {
  const way = { method: "restricted", postprocess: "none", tol: 1e-8 };
  const rising = map(eye(200), (a, i) => a * (1 + i));
  expect(pivotedQr(rising, way).columnOrder[1]).toBeLessThan(60);
  expect(pivotedQr(rising).columnOrder[1]).toBe(198);
  const base = random(60, 200);
  expect(
    expectPivoted(
      map(base, (a, i, j) => (j < 170 ? get(base, i, j % 2) : a)),
      way,
    ).rank,
  ).toBe(32);
});

test("Kahan's matrix defeats QP3, and postprocessing reveals its rank", () => {
  // LAPACK gives σ₉₉ = 0.148 and σ₁₀₀ = 3.68e-9 for order 100 and c = 0.2.
  const A = kahan(100, 0.2);
  const plain = expectPivoted(A, { tol: 1e-6 });
  expect([plain.rank, ...plain.columnOrder]).toEqual([100, ...sequence(100, (j) => j)]);
  expect(expectPivoted(A, { rank: 99 }).error).toBeGreaterThan(0.1);
  expect(expectPivoted(A, { rank: 99, postprocess: "golub" }).error).toBeGreaterThan(0.1);
  for (const way of [{ postprocess: "chan" }, { postprocess: "hybrid" }, { method: "restricted" }]) {
    for (const cut of [{ tol: 1e-6 }, { rank: 99 }]) {
      const { rank, error } = expectPivoted(A, { ...way, ...cut });
      expect(rank).toBe(99);
      expect(error > 3.6e-9 && error < 3.7e-8, String(error)).toBe(true);
    }
  }
});

test("Golub's move brings in a long column that the window hid", () => {
  const A = map(eye(200), (a, i) => a * (i < 198 ? 1e-3 : i));
  const cut = (postprocess) => expectPivoted(A, { method: "restricted", rank: 2, postprocess }).error;
  expect(cut("none")).toBeGreaterThan(100);
  expect(cut("golub")).toBeLessThan(0.02);
});

test("lowRank meets its tolerance, near the best rank, at any scale", () => {
  for (const c of [1, 1e-200, 1e200]) {
    const A = map(
      withSingularValues(
        70,
        120,
        sequence(70, (i) => 2 ** -i),
      ),
      (a) => c * a,
    );
    const { left, right, rank, error } = lowRank(A, { tol: 2 ** -20 });
    expect(size(minus(A, times(left, right))) / error).toBeCloseTo(1, 6);
    expect(error).toBeLessThanOrEqual(2 ** -20 * size(A));
    expect(rank >= 20 && rank <= 23).toBe(true);
    expect(lowRank(A, { rank: 5 }).left.cols).toBe(5);
  }
  expect(lowRank(times(random(40, 3), random(3, 50))).rank).toBe(3);
  expect(lowRank(dense(4, 4, () => 0)).rank).toBe(0);
});

describe("hss", () => {
  const cauchy = (n) => dense(n, n, (i, j) => 1 / (i - j + 0.3));

  test("the inverse of a tridiagonal matrix has rank two", () => {
    const n = 301;
    const A = dense(n, n, (i, j) => ((Math.min(i, j) + 1) * (n - Math.max(i, j))) / (n + 1));
    const H = hss(A, { tol: 1e-12, leafSize: 20 });
    expect(H.rank).toBe(2);
    expect(H.entries).toBeLessThan(25 * n);
    expect(
      size(
        minus(
          H.solve(eye(n)),
          dense(n, n, (i, j) => [2, -1][Math.abs(i - j)] ?? 0),
        ),
      ),
    ).toBeLessThan(1e-8);
    H.dispose();
  });

  test.each([1e-3, 1e-10])("an unsymmetric kernel is kept to %d, and the solve inverts the product", (tol) => {
    const A = cauchy(333);
    const H = hss(A, { tol, leafSize: 32 });
    expect(size(minus(H.multiply(eye(333)), A))).toBeLessThan(tol * size(A));
    expect(H.entries).toBeLessThan(A.data.length / 2);
    for (const B of [random(333, 1), random(333, 3)]) {
      expect(size(minus(H.multiply(H.solve(B)), B))).toBeLessThan(1e-12 * size(B));
    }
    H.dispose();
  });

  test("any matrix is solved: full rank, singular diagonal blocks, any scale", () => {
    const shift = dense(50, 50, (i, j) => Number(j === (i + 1) % 50));
    for (const A of [random(1, 1), random(41, 41), eye(30), shift, map(cauchy(40), (a) => 1e200 * a)]) {
      for (const leafSize of [1, 7, 64]) {
        const [H, B] = [hss(A, { leafSize, tol: 1e-15 }), random(A.rows, 2)];
        expect(size(minus(times(A, H.solve(B)), B))).toBeLessThan(1e-11);
        H.dispose();
      }
    }
  });

  test("misuse is refused, and memory comes back", () => {
    const used = arena().used;
    const H = hss(
      dense(90, 90, () => 1),
      { threads: 1 },
    );
    expect(() => H.solve(random(90, 1))).toThrow(/singular/);
    expect(() => H.multiply(random(9, 1))).toThrow(/90 rows/);
    H.dispose();
    expect(() => H.multiply(random(90, 1))).toThrow(/disposed/);
    expect(() => hss(random(3, 4))).toThrow(/square/);
    expect(arena().used).toBe(used);
  });
});
