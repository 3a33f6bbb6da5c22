// What every method of the table must do.
import { afterEach, beforeAll, describe, expect, test } from "vitest";
import { laplace } from "../../src/gallery/index.js";
import { InputError, solve } from "../../src/index.js";
import { METHODS } from "../../src/linear/methods/table.js";
import { arena } from "../../src/runtime/arena.js";
import {
  entriesOf,
  fromEntries,
  matrixFree,
  path,
  scaled,
  sequence,
  times,
  transposed,
  tridiagonal,
} from "../support/matrices.js";
import { convection, expectSolved, failure, noise, ones, relativeError, residualOf } from "./support.js";

const uneven = (A) =>
  fromEntries(
    A.rows,
    entriesOf(A).map(([i, j, value]) => [i, j, i === j ? value + (i % 5) / 4 : value]),
  );
const [definite, general] = [uneven(convection(9, 0)), uneven(convection(9, 0.7))];
const exact = noise(81);

let baseline = 0;
beforeAll(async () => {
  await solve(laplace(250, 250), ones(62_500), { threads: 3, tol: 0.5 });
  baseline = arena().used;
});
// Others' factors may be collected meanwhile, so it may only fall.
afterEach(() => expect(arena().used, "memory is released").toBeLessThanOrEqual(baseline));

describe.each([["auto", {}], ...Object.entries(METHODS)])("%s", (method, row) => {
  const A = row.symmetric ? definite : general;
  const b = times(A, exact);

  test.each(["auto", "none"])(
    "meets the tolerance with its true residual (preconditioner %s)",
    async (preconditioner) => {
      const [before, seen] = [b.slice(), []];
      const result = await solve(A, b, {
        method,
        preconditioner,
        tol: 1e-10,
        onProgress: (state) => seen.push(state.residual),
      });
      expectSolved(A, b, result, 1e-10);
      expect(relativeError(result.x, exact)).toBeLessThan(1e-8);
      expect(result.iterations).toBeGreaterThan(0);
      expect(result.history).toHaveLength(result.iterations);
      expect([...result.history]).toEqual(seen);
      if (method !== "auto") expect(result.method).toBe(method);
      // A recurrence that is wrong can still converge by being restarted.
      if (method !== "chebyshev") expect(result.stats.restarts).toBeLessThanOrEqual(1);
      expect(b).toEqual(before);
    },
  );

  test.each([
    [1e-200, 1e-200],
    [1e200, 1e200],
    [1e200, 1],
    [1, 1e-170],
  ])("is indifferent to scale (%s, %s)", async (ofA, ofB) => {
    const { x } = await solve(
      scaled(ofA, A),
      b.map((entry) => ofB * entry),
      { method },
    );
    expect(
      relativeError(
        x,
        exact.map((entry) => (ofB / ofA) * entry),
      ),
    ).toBeLessThan(1e-6);
  });

  test.each([1e-18, 1e-170])("solves T(10) for a right-hand side of %s", async (c) => {
    const { x } = await solve(tridiagonal(10), ones(10).fill(c), { method });
    expect(
      relativeError(
        x,
        [5, 9, 12, 14, 15, 15, 14, 12, 9, 5].map((entry) => c * entry),
      ),
    ).toBeLessThan(1e-7);
  });

  test("gives zero for b = 0, whatever the start", async () => {
    const result = await solve(A, new Float64Array(81), { method, start: exact });
    expect(result).toMatchObject({ x: new Float64Array(81), residual: 0, iterations: 0 });
  });

  test("stops at once when it starts at the solution, and gains from a start near it", async () => {
    expect(await solve(A, b, { method, start: exact })).toMatchObject({ x: exact, iterations: 0 });
    const near = await solve(A, b, { method, start: exact.map((entry) => entry * (1 + 1e-6)) });
    expectSolved(A, b, near);
    expect(near.history[0]).toBeLessThan(1e-5);
  });

  test("solves several right-hand sides, with a zero and a repeated one among them", async () => {
    const sides = [b, noise(81, 2), new Float64Array(81), b, ones(81)];
    const { x, residuals, residual } = await solve(A, sides, { method });
    for (const j of [0, 1, 3, 4]) expectSolved(A, sides[j], { x: x[j], residual: residuals[j] });
    expect(x[2]).toEqual(new Float64Array(81));
    expect(residual).toBe(Math.max(...residuals));
  });

  test("solves the smallest systems", async () => {
    expect((await solve(fromEntries(1, [[0, 0, 4]]), [2], { method })).x[0]).toBeCloseTo(0.5, 7);
    const sides = [
      [1, 0],
      [0, 1],
      [1, 1],
    ];
    const { x } = await solve(tridiagonal(2), sides, { method });
    expect(
      relativeError(
        x.flatMap((each) => [...each]),
        [2 / 3, 1 / 3, 1 / 3, 2 / 3, 1, 1],
      ),
    ).toBeLessThan(1e-7);
  });

  test("takes a matrix-free operator, or says that it needs entries", async () => {
    const solving = solve({ ...matrixFree(A), applyTranspose: matrixFree(transposed(A)).apply }, b, { method });
    if (row.inverse) await expect(solving).rejects.toThrow(/needs the matrix's entries/);
    else expectSolved(A, b, await solving);
  });

  test("can be cancelled, and leaves an x no worse than the start", async () => {
    const controller = new AbortController();
    const error = await failure(
      solve(A, b, { method, signal: controller.signal, onProgress: () => controller.abort() }),
    );
    expect(error.reason).toBe("aborted");
    expect(error.partial.iterations).toBe(1);
    expect(error.partial.residual).toBeLessThanOrEqual(1);
    expect(error.partial.residual).toBeCloseTo(residualOf(A, error.partial.x, b), 10);
  });

  test("gives up soon on a tolerance beyond rounding", async () => {
    const side = sequence(81, (i) => Math.sin(i + 1));
    const reachable = await solve(A, side, { method, tol: 1e-13 });
    const { partial, reason } = await failure(solve(A, side, { method, tol: 1e-30 }));
    expect(reason).toBe("stagnation");
    expect(residualOf(A, partial.x, side)).toBeLessThan(1e-14);
    expect(partial.iterations).toBeLessThan(6 * reachable.iterations + 200);
  });

  test("ends an inconsistent system in an error, with a finite x no worse than zero", async () => {
    const side = noise(30).map((entry) => entry + 0.5);
    const { partial, reason, message } = await failure(solve(path(30), side, { method }));
    expect(["stagnation", "breakdown"]).toContain(reason);
    expect(message).toMatch(/inconsistent/);
    expect(residualOf(path(30), partial.x, side)).toBeLessThanOrEqual(1 + 1e-9);
    expect(partial.iterations).toBeLessThan(5000);
  });

  test("gives the same bits on any number of threads", async () => {
    const large = row.symmetric ? laplace(30, 30, 24) : convection(145, 0.5, 1);
    const side = noise(large.rows);
    const runs = [];
    for (const threads of [1, 3])
      runs.push(await solve(large, side, { method, threads, maxIterations: 12 }).catch((error) => error.partial));
    expect(runs[0].iterations).toBeGreaterThan(0);
    expect(runs[1].x.every((entry, i) => entry === runs[0].x[i])).toBe(true);
  });

  if (!row.symmetric) return;
  test("refuses a matrix that is not symmetric", async () => {
    for (const matrix of [general, matrixFree(general)])
      await expect(solve(matrix, b, { method })).rejects.toThrow(InputError);
  });
});
