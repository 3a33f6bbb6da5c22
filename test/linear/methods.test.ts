// The property that sets each method apart.
import { describe, expect, test } from "vitest";
import { laplace } from "../../src/gallery/index.js";
import { solve } from "../../src/index.js";
import {
  diagonal,
  directSum,
  dot,
  entriesOf,
  fromEntries,
  gridValues,
  matrixFree,
  norm,
  path,
  sequence,
  times,
  tridiagonal,
} from "../support/matrices.js";
import { after, convection, difference, expectSolved, noise, ones, relativeError, residualOf } from "./support.js";

const plain = { preconditioner: "none" };
const [grid, windy] = [laplace(20, 21), convection(20, 1.5)];
const [gridB, windyB] = [noise(420), noise(400)];
const run = (A, b, method, options) => solve(A, b, { method, ...plain, ...options });
const stepped = (steps, A, b, method, options) => after(steps, (limit) => run(A, b, method, { ...options, ...limit }));
const minus = (A, shift) => fromEntries(A.rows, [...entriesOf(A), ...sequence(A.rows, (i) => [i, i, -shift])]);
const isFalling = (values) => values.every((value, i) => i === 0 || value <= values[i - 1] * (1 + 1e-9));
const expectSameHistory = (result, model, steps = 25) => {
  for (let i = 0; i < steps; i++) expect(result.history[i] / model.history[i]).toBeCloseTo(1, 6);
};

describe("conjugate gradients", () => {
  const recurrences = ["variant-1", "variant-2", "variant-3", "chronopoulos-gear", "meurant", "saad"];
  test.each(["none", "ssor"])(
    "every form has the same iterates, with the preconditioner %s",
    async (preconditioner) => {
      const cg = await run(grid, gridB, "cg", { preconditioner });
      const forms = [
        ...recurrences.map((recurrence) => ["cg-single-reduction", { recurrence }]),
        ["cg-pipelined"],
        ["cg-three-term"],
        ["lanczos"],
        ["block-cg"],
        ["seed-cg"],
      ];
      for (const [method, options] of forms)
        expectSameHistory(await run(grid, gridB, method, { preconditioner, ...options }), cg, 12);
    },
  );

  test.each(["none", "jacobi", "ic0"])("one reduction a step in place of two, with %s", async (preconditioner) => {
    const cg = await run(grid, gridB, "cg", { preconditioner });
    expect(cg.stats.reductions).toBeGreaterThanOrEqual(2 * cg.iterations);
    const stable = ["variant-1", "variant-2", "chronopoulos-gear", "meurant"].map((recurrence) => [
      "cg-single-reduction",
      { recurrence },
    ]);
    for (const [method, options] of [...stable, ["cg-pipelined"], ["cg-three-term"], ["lanczos"]]) {
      const { iterations, stats } = await run(grid, gridB, method, { preconditioner, ...options });
      expect(iterations).toBe(cg.iterations);
      expect(stats.reductions).toBeLessThanOrEqual(iterations + 10);
    }
  });

  test("the unstable recurrences say so", async () => {
    for (const recurrence of recurrences) {
      const { decisions } = await run(grid, gridB, "cg-single-reduction", { recurrence });
      expect(decisions.join().includes("unstable")).toBe(recurrence === "saad" || recurrence === "variant-3");
    }
  });

  test("the condition estimate comes from its scalars", async () => {
    const values = gridValues(20, 21);
    for (const method of ["cg", "cg-single-reduction"]) {
      expect((await run(grid, gridB, method)).condition / (values.at(-1) / values[0])).toBeCloseTo(1, 2);
    }
  });

  test("block-cg needs fewer steps than cg, and survives rank lost on the way", async () => {
    const sides = sequence(6, (j) => noise(420, j));
    expect((await run(grid, sides, "block-cg")).iterations).toBeLessThan(
      0.7 * (await run(grid, gridB, "cg")).iterations,
    );
    // The second Krylov block repeats part of the first, and an eigenvector converges in one step.
    const eigenvector = sequence(
      420,
      (i) => Math.sin((((i % 20) + 1) * Math.PI) / 21) * Math.sin(((Math.floor(i / 20) + 1) * Math.PI) / 22),
    );
    const dependent = [gridB, times(grid, gridB), eigenvector, gridB.map((entry, i) => entry + eigenvector[i])];
    const { x, iterations } = await run(grid, dependent, "block-cg");
    for (const [j, b] of dependent.entries()) expect(residualOf(grid, x[j], b)).toBeLessThan(1e-8);
    expect(iterations).toBeLessThan(100);
  });

  test("seed-cg solves related systems for little more than one", async () => {
    const sides = sequence(8, (j) => sequence(420, (i) => 1 + j * Math.sin(i) + j * j * Math.cos(i / 7)));
    expect((await run(grid, sides, "seed-cg")).stats.products).toBeLessThan(
      0.6 * (await run(grid, sides, "cg")).stats.products,
    );
  });
});

describe("the other symmetric methods", () => {
  const indefinite = minus(grid, 0.7);
  test("minres has the residuals of full GMRES", async () => {
    expectSameHistory(await run(indefinite, gridB, "minres"), await run(indefinite, gridB, "gmres", { restart: 420 }));
  });

  test("symmlq's error never rises on an indefinite matrix", async () => {
    const exact = noise(420, 2);
    const b = times(indefinite, times(indefinite, exact));
    const errors = [];
    for (let steps = 2; steps < 30; steps++) {
      const { x } = await stepped(steps, indefinite, b, "symmlq");
      const error = difference(x, times(indefinite, exact));
      // Its x is the orthogonal projection of the solution on A times the Krylov space.
      expect(Math.abs(dot(error, x))).toBeLessThan(1e-9 * dot(x, x) + 1e-300);
      if (norm(x) > 0) errors.push(norm(error));
    }
    expect(errors.length).toBeGreaterThan(20);
    expect(isFalling(errors)).toBe(true);
    expectSolved(indefinite, gridB, await run(indefinite, gridB, "symmlq", { preconditioner: "ildlt" }));
  });

  test("chebyshev meets its bound with given ends, and comes near it with its own", async () => {
    const [A, b, values] = [laplace(60, 60), noise(3600), gridValues(60, 60)];
    const bounds = [values[0], values.at(-1)];
    const predicted = Math.acosh(1e8) / Math.acosh((bounds[1] + bounds[0]) / (bounds[1] - bounds[0]));
    const given = await run(A, b, "chebyshev", { bounds });
    expect(Math.abs(given.iterations - predicted)).toBeLessThan(15);
    expect(given.stats.reductions).toBeLessThan(given.iterations / 10 + 10);
    expect((await run(A, b, "chebyshev")).iterations).toBeLessThan(2 * predicted);
  });
});

describe("general methods", () => {
  test("gcr, fgmres and every orthogonalization have the residuals of GMRES", async () => {
    const gmres = await run(windy, windyB, "gmres");
    expect(isFalling([...gmres.history])).toBe(true);
    for (const method of ["gcr", "fgmres", "block-gmres", "lockstep-gmres", "s-step-gmres"])
      expectSameHistory(await run(windy, windyB, method), gmres);
    for (const orthogonalization of ["mgs", "bcgs2", "bcgs-pip2"])
      expectSameHistory(await run(windy, windyB, "gmres", { orthogonalization }), gmres);
  });

  test("FOM's residual follows from two of GMRES's", async () => {
    const [{ history: G }, { history: F }] = [await run(windy, windyB, "gmres"), await run(windy, windyB, "fom")];
    for (let k = 1; k < 40; k++) expect((F[k] * Math.sqrt(1 - (G[k] / G[k - 1]) ** 2)) / G[k]).toBeCloseTo(1, 8);
  });

  test("bicg on a symmetric matrix is cg, and qmr is minres", async () => {
    expectSameHistory(await run(grid, gridB, "bicg"), await run(grid, gridB, "cg"));
    expectSameHistory(await run(grid, gridB, "qmr"), await run(grid, gridB, "minres"));
    expectSameHistory(await run(windy, windyB, "block-bicg"), await run(windy, windyB, "bicg"), 12);
  });

  test("cgs applies the polynomial of bicg twice", async () => {
    const values = sequence(40, (i) => 1 + i / 10);
    const residual = async (method) =>
      difference(ones(40), times(diagonal(values), (await stepped(4, diagonal(values), ones(40), method)).x));
    expect(
      relativeError(
        await residual("cgs"),
        (await residual("bicg")).map((entry) => entry * entry),
      ),
    ).toBeLessThan(1e-9);
  });

  test("the transpose-free methods never ask for it, and tfqmr calms cgs", async () => {
    const results = {};
    for (const method of ["cgs", "bicgstab", "tfqmr"]) results[method] = await run(matrixFree(windy), windyB, method);
    expect(Math.max(...results.cgs.history)).toBeGreaterThan(100);
    expect(Math.max(...results.tfqmr.history)).toBeLessThan(3);
    expect(results.bicgstab.iterations).toBeLessThan(0.8 * (await run(windy, windyB, "bicg")).iterations);
  });

  test.each(["fgmres", "gcr", "gmresr"])("%s takes a preconditioner that changes with every call", async (method) => {
    let calls = 0;
    const apply = (x, y) => {
      calls++;
      y.set(x.map((entry, i) => entry * (1 + 0.3 * Math.sin(calls * i))));
    };
    const result = await solve(windy, windyB, {
      method,
      restart: 400,
      preconditioner: { rows: 400, cols: 400, apply },
    });
    expectSolved(windy, windyB, result);
    expect(result.stats.restarts).toBe(0);
  });

  test("gmresr takes few outer steps", async () => {
    expect((await run(windy, windyB, "gmresr")).iterations).toBeLessThan(
      0.25 * (await run(windy, windyB, "gcr")).iterations,
    );
  });

  test("smoothing makes the residual fall at every step, and turns cg into minres", async () => {
    expect(isFalling([...(await run(windy, windyB, "bicg")).history])).toBe(false);
    for (const method of ["bicg", "cgs", "bicgstab"]) {
      const result = await run(windy, windyB, method, { smoothing: true, tol: 1e-6 });
      expectSolved(windy, windyB, result, 1e-6);
      expect(isFalling([...result.history])).toBe(true);
    }
    expectSameHistory(await run(grid, gridB, "cg", { smoothing: true }), await run(grid, gridB, "minres"));
  });

  test("the block forms beat separate solves, and the lockstep form equals them in fewer calls", async () => {
    const sides = sequence(5, (j) => noise(400, j));
    const [block, lockstep] = [
      await stepped(30, windy, sides, "block-gmres"),
      await stepped(30, windy, sides, "lockstep-gmres"),
    ];
    for (const [j, b] of sides.entries()) {
      expect(relativeError(lockstep.x[j], (await stepped(30, windy, b, "gmres")).x)).toBeLessThan(1e-10);
      expect(block.residuals[j]).toBeLessThan(0.9 * lockstep.residuals[j]);
    }
    const widths = [];
    const applyBlock = (X, Y) => {
      widths.push(X.cols);
      for (let j = 0; j < X.cols; j++) Y.data.set(times(windy, X.data.subarray(400 * j, 400 * (j + 1))), 400 * j);
    };
    await stepped(10, { ...matrixFree(windy), applyBlock }, sides, "lockstep-gmres");
    expect(widths.slice(0, 10)).toEqual(Array(10).fill(5));
    expect((await run(windy, sides, "block-bicg")).iterations).toBeLessThan(
      (await run(windy, sides[0], "bicg")).iterations,
    );
  });
});

describe("stationary methods", () => {
  const [A, b, h] = [tridiagonal(20), noise(20), Math.PI / 21];
  const best = 2 / (1 + Math.sin(h));
  test.each([
    ["jacobi", {}, Math.cos(h)],
    ["jacobi", { omega: 0.5 }, (1 + Math.cos(h)) / 2],
    ["richardson", { omega: 0.5 }, Math.cos(h)],
    ["gauss-seidel", {}, Math.cos(h) ** 2],
    ["sor", { omega: 1.9 }, 0.9],
    ["sor", {}, best - 1],
    ["steepest-descent", {}, Math.cos(h)],
  ])("%s %o contracts by its spectral radius", async (method, options, radius) => {
    const { history } = await solve(A, b, { method, tol: 1e-11, ...options });
    const span = 2 * Math.floor(history.length / 4);
    const rate = Math.log(history.at(-1) / history.at(-1 - span)) / span;
    expect(Math.abs(rate / Math.log(radius) - 1)).toBeLessThan(method === "sor" ? 0.12 : 0.02);
  });
});

describe("direct", () => {
  const zeroDiagonal = fromEntries(
    400,
    entriesOf(windy).map(([i, j, value]) => [(i + 7) % 400, j, value]),
  );
  test.each([
    ["Cholesky", grid],
    ["LDLᵀ", tridiagonal(400, 0)],
    ["LU", windy],
    ["LU", zeroDiagonal],
  ])("uses %s", async (kind, A) => {
    const exact = noise(A.rows);
    const result = await solve(A, times(A, exact), { method: "direct" });
    expect([result.decisions, result.iterations, result.stats.solves]).toEqual([[`direct: ${kind}`], 1, 1]);
    expect(relativeError(result.x, exact)).toBeLessThan(1e-12);
  });

  test("refinement mends the growth of Wilkinson's matrix", async () => {
    const A = fromEntries(
      40,
      sequence(40, (i) => [[i, 39, 1], ...sequence(Math.min(i + 1, 39), (j) => [i, j, i === j ? 1 : -1])]).flat(),
    );
    expectSolved(A, noise(40), await solve(A, noise(40), { method: "direct", tol: 1e-14 }), 1e-14);
  });
});

describe("stopping on a backward error", () => {
  const [A, b] = [laplace(40, 40), ones(1600)];
  test("normwise", async () => {
    const result = await run(A, b, "cg", { criterion: "normwise" });
    const actual = (result.residual * norm(b)) / (gridValues(40, 40).at(-1) * norm(result.x) + norm(b));
    expect(actual).toBeLessThanOrEqual(result.backwardError);
    expect(actual).toBeGreaterThan(0.8 * result.backwardError);
    expect(result.backwardError).toBeLessThanOrEqual(1e-8);
    expect(result.residual).toBeGreaterThan(1e-7);
  });

  test.each(["auto", "gmres", "direct"])("componentwise, with %s", async (method) => {
    const graded = fromEntries(
      400,
      entriesOf(windy).map(([i, j, value]) => [i, j, value * 10 ** -(i / 40)]),
    );
    const side = times(graded, windyB);
    const { x, backwardError } = await solve(graded, side, { method, criterion: "componentwise", tol: 1e-10 });
    const bound = times(
      fromEntries(
        400,
        entriesOf(graded).map(([i, j, value]) => [i, j, Math.abs(value)]),
      ),
      x.map(Math.abs),
    );
    const actual = Math.max(
      ...difference(side, times(graded, x)).map((r, i) => Math.abs(r) / (bound[i] + Math.abs(side[i]))),
    );
    expect(actual).toBeLessThanOrEqual(1e-10);
    expect(Math.abs(backwardError - actual)).toBeLessThan(1e-15);
  });
});

describe("subspaces and shifts", () => {
  test.each([
    ["auto", "auto"],
    ["cg", "amg"],
    ["cg", "ic0"],
    ["minres", "none"],
    ["gmres", "ilu0"],
    ["direct", "none"],
  ])("%s with %s gives the solution orthogonal to the null space", async (method, preconditioner) => {
    const A = directSum(path(150), path(200));
    const nullSpace = [sequence(350, (i) => (i < 150 ? 1 : 0)), ones(350), ones(350).fill(3)];
    const exact = times(A, noise(350));
    const { x } = await solve(A, times(A, exact), { method, preconditioner, nullSpace, start: ones(350), tol: 1e-12 });
    expect(relativeError(x, exact)).toBeLessThan(1e-7);
    const { message, partial } = await solve(
      A,
      times(A, exact).map((entry) => entry + 0.1),
      { method, preconditioner, nullSpace },
    ).catch((error) => error);
    expect(message).toMatch(/inconsistent/);
    expect(relativeError(partial.x, exact)).toBeLessThan(1e-4);
  });

  test.each(["cg", "minres", "gmres", "bicg", "block-cg"])(
    "deflate takes small eigenvalues out of %s's way",
    async (method) => {
      const A = diagonal(sequence(500, (i) => (i < 8 ? 1e-5 * 2.5 ** i : 1 + i / 500)));
      const deflate = sequence(8, (j) => sequence(500, (i) => (i <= j ? 1 : 0)));
      const result = await run(A, ones(500), method, { deflate });
      expectSolved(A, ones(500), result);
      expect(result.iterations).toBeLessThanOrEqual(12);
      expect((await run(A, ones(500), method, { restart: 500 })).iterations).toBeGreaterThan(40);
    },
  );

  test.each([
    ["auto", grid],
    ["lanczos", grid],
    ["minres", grid],
    ["symmlq", grid],
    ["auto", windy],
    ["fom", windy],
  ])("%s solves several shifts for the products of the hardest", async (method, A) => {
    const [b, shifts] = [noise(A.rows), [-3, 0, -0.5, 0.02]];
    const { x, stats } = await solve(A, b, { method, shifts });
    for (const [j, shift] of shifts.entries()) expect(residualOf(minus(A, shift), x[j], b)).toBeLessThan(1e-8);
    expect(stats.products).toBeLessThanOrEqual(
      (await solve(A, b, { method, shifts: [0.02] })).stats.products + shifts.length,
    );
  });
});
