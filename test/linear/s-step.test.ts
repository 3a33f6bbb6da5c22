import { describe, expect, test } from "vitest";
import { laplace } from "../../src/gallery/index.js";
import { solve } from "../../src/index.js";
import { matrixPowers } from "../../src/krylov/matrix-powers.js";
import { BASES, modifiedLejaOrder } from "../../src/krylov/polynomial-bases.js";
import { Run } from "../../src/runtime/run.js";
import { applyStep } from "../../src/space/operator.js";
import { Space } from "../../src/space/space.js";
import { StoredOperator } from "../../src/sparse/stored-operator.js";
import { diagonal, entriesOf, fromEntries, sequence, times } from "../support/matrices.js";
import { convection, expectSolved, noise, ones, relativeError } from "./support.js";

const sStep = (A, b, options) => solve(A, b, { method: "s-step-gmres", preconditioner: "none", ...options });

describe("on a Laplacian, as Higgins found", () => {
  const A = laplace(60, 60);
  const [b, common] = [times(A, ones(3600)), { tol: 1e-6, restart: 60 }];
  test.each([
    ["bcgs2", undefined, 5, 5],
    ["bcgs-pip2", undefined, 5, 2],
    ["two-stage", 20, 20, 1.25],
    ["two-stage", undefined, 60, 13 / 12],
    ["auto", undefined, 5, 1.2],
  ])(
    "%s (panel %s) takes the steps of GMRES rounded up to %i, with %f sums a block",
    async (orthogonalization, panel, unit, sums) => {
      const gmres = await solve(A, b, { method: "gmres", preconditioner: "none", ...common });
      const result = await sStep(A, b, { ...common, s: 5, basis: "monomial", orthogonalization, panel });
      expectSolved(A, b, result, 1e-6);
      expect(result.iterations).toBe(unit * Math.ceil(gmres.iterations / unit));
      const beside = result.stats.reductions - result.stats.restarts - (sums * result.iterations) / 5;
      expect(Math.abs(beside - 3)).toBeLessThanOrEqual(3);
    },
  );
});

/** Rotations, whose eigenvalues are complex pairs near the line through 3 parallel to the imaginary axis. */
const spiral = fromEntries(
  600,
  sequence(300, (k) => [
    [2 * k, 2 * k, 1 + Math.sin(k) / 2],
    [2 * k + 1, 2 * k + 1, 1 + Math.sin(k) / 2],
    [2 * k, 2 * k + 1, k / 50],
    [2 * k + 1, 2 * k, -k / 50],
  ]).flat(),
);
const spread = diagonal(sequence(1000, (i) => 10 ** (-3 * (i / 999))));

describe.each([
  ["real", spread],
  ["complex", spiral],
])("with a %s spectrum", (_, A) => {
  const b = noise(A.rows);
  test.each(["newton", "chebyshev"])("the %s basis carries 20 steps at once", async (basis) => {
    const gmres = await solve(A, b, { method: "gmres", preconditioner: "none" });
    const result = await sStep(A, b, { s: 20, basis, orthogonalization: "bcgs-pip2" });
    expectSolved(A, b, result);
    expect(result.decisions).toEqual([]);
    expect(result.iterations).toBeLessThan(gmres.iterations + 21);
  });

  test.each(["bcgs2", "bcgs-pip2", "two-stage", "auto"])(
    "a monomial basis that is too long is shortened under %s",
    async (orthogonalization) => {
      const gmres = await solve(A, b, { method: "gmres", preconditioner: "none" });
      const result = await sStep(A, b, { s: 50, basis: "monomial", orthogonalization });
      expectSolved(A, b, result);
      expect(result.decisions.join()).toMatch(/shortened from 50/);
      expect(result.iterations).toBeLessThan(1.3 * gmres.iterations + 60);
    },
  );
});

test("equilibration rescues a badly scaled matrix", async () => {
  const A = fromEntries(
    400,
    entriesOf(convection(20, 1)).map(([i, j, value]) => [i, j, value * 10 ** ((i % 5) + (j % 5))]),
  );
  const b = times(A, noise(400));
  expectSolved(A, b, await sStep(A, b, { equilibrate: true, maxIterations: 400 }));
  await expect(sStep(A, b, { maxIterations: 400 })).rejects.toThrow(/limit of 400/);
});

test("the modified Leja order keeps conjugates together, and the Newton steps multiply out to their polynomial", () => {
  const ritz = { re: Float64Array.of(1, 2, 2, 5, 3), im: Float64Array.of(0, 3, -3, 0, 0) };
  expect(modifiedLejaOrder(ritz).map(({ re, im }) => [re, im])).toEqual([
    [5, 0],
    [2, 3],
    [2, -3],
    [1, 0],
    [3, 0],
  ]);
  const at = (z) =>
    BASES.newton(5, ritz).reduce(
      ([before, v], step) => [v, (step.product * z + step.current) * v + step.previous * before],
      [0, 1],
    )[1];
  const polynomial = (z) => (z - 1) * (z - 3) * (z - 5) * ((z - 2) ** 2 + 9);
  expect(at(7) / at(0.5)).toBeCloseTo(polynomial(7) / polynomial(0.5), 10);
});

test.each([1, 2, 3])("the matrix powers kernel on %i threads gives the bits of separate products", (threads) => {
  const [matrix, run] = [laplace(37, 41, 43), new Run(threads, 0)];
  const space = new Space(run, matrix.rows);
  const A = new StoredOperator(space, matrix.csr);
  const steps = BASES.chebyshev(6, { re: Float64Array.of(0, 12), im: Float64Array.of(0, 0) });
  const [tiled, separate] = [space.block(7), space.block(7)];
  for (let j = 1; j < 7; j++) tiled.entries(j).fill(Number.NaN);
  space.randomize(tiled.column(0));
  space.copy(separate.column(0), tiled.column(0));
  for (const [j, step] of steps.entries())
    applyStep(A, step, separate.column(j), separate.column(Math.max(0, j - 1)), separate.column(j + 1));
  A.fusedStep = () => expect.unreachable("the kernel takes no separate product");
  matrixPowers(A, steps, tiled);
  expect(relativeError(tiled.entries(6), separate.entries(6))).toBe(0);
  run.scope.release();
});
