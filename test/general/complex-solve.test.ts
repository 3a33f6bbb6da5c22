import { describe, expect, test } from "vitest";
import { laplace } from "../../src/gallery/index.js";
import { SparseMatrix, solve } from "../../src/index.js";
import { readMatrix } from "../../src/node/index.js";
import { matrixPath } from "../support/environment.js";
import { entriesOf, matrixFree, sequence, tridiagonal } from "../support/matrices.js";
import { randomStream, randomVector } from "../support/random.js";
import { complexNorm, complexTimes, fromComplexEntries, gauged, misfit, ring } from "./support.js";

const random = randomStream(5);
const noise = (n) => ({ re: randomVector(n, random), im: randomVector(n, random) });
const gap = (x, y) => misfit(x, [1, 0], y) / complexNorm(y);
const onGrid = (entry) =>
  fromComplexEntries(
    144,
    entriesOf(laplace(12, 12)).map(([i, j, a]) => [i, j, ...entry(i, j, a)]),
  );

const helmholtz = onGrid((i, j, a) => (i === j ? [a - 1.3, 0.1 + (i % 7) / 20] : [a, 0]));
const general = onGrid((i, j, a) => [a, i === j ? 1 : i < j ? 0.3 : -0.1]);
const imaginary = onGrid((i, j, a) => [i < j ? 0.1 : 0, a]);
const hermitian = gauged(laplace(12, 12));

async function expectSolved(A, options = {}, exact = noise(A.cols)) {
  const b = complexTimes(A, exact);
  const result = await solve(A, b, { tol: 1e-10, ...options });
  const residual = gap(complexTimes(A, result.x), b);
  expect(residual).toBeLessThanOrEqual(1.001e-10);
  expect(Math.abs(residual - result.residual)).toBeLessThan(1e-14);
  expect(gap(result.x, exact)).toBeLessThan(1e-6);
  if (options.method) expect(result.method).toBe(options.method);
  return result;
}

describe("complex systems", () => {
  test.each([undefined, "direct", "gmres", "bicgstab", "qmr", "lsqr"])("of every kind, by %s", async (method) => {
    for (const A of [helmholtz, general, imaginary, hermitian]) await expectSolved(A, { method });
  });

  test("symmetry is used", async () => {
    await expectSolved(hermitian, { method: "cg", preconditioner: "ic0" });
    await expectSolved(helmholtz, { method: "minres" });
    expect((await expectSolved(hermitian, { method: "direct" })).decisions.join()).toMatch(/Cholesky/);
    expect((await expectSolved(helmholtz, { method: "direct" })).decisions.join()).toMatch(/LDLᵀ/);
    const b = noise(144);
    await expect(solve(helmholtz, b, { method: "cg" })).rejects.toThrow(/not Hermitian: entry \(0, 0\).*"cocg"/);
    await expect(solve(general, b, { method: "cocg" })).rejects.toThrow(/not complex symmetric either/);
  });

  test("cocg ends after as many steps as there are distinct complex values", async () => {
    const values = [
      [1, 2],
      [-3, 1],
      [0.5, -1],
      [2, 0],
    ];
    const A = fromComplexEntries(
      40,
      sequence(40, (i) => [i, i, ...values[i % 4]]),
    );
    expect((await expectSolved(A, { method: "cocg", preconditioner: "none" })).iterations).toBe(4);
    const plain = await expectSolved(helmholtz, { method: "cocg", preconditioner: "none" });
    await expectSolved(helmholtz, { method: "cocg" });
    const damped = onGrid((i, j, a) => [a, i === j ? 0.05 : 0]);
    const factored = await expectSolved(damped, { method: "cocg", preconditioner: "ilu0" });
    expect([plain.stats.restarts, factored.stats.restarts, factored.iterations < 30]).toEqual([0, 0, true]);
  });

  test("a real matrix or operator takes a complex b, and a complex matrix a real one", async () => {
    const [T, exact] = [tridiagonal(30), noise(30)];
    await expectSolved(T);
    expect(gap((await solve(matrixFree(T), complexTimes(T, exact), { tol: 1e-12 })).x, exact)).toBeLessThan(1e-9);
    const { x } = await solve(SparseMatrix.fromDense(1, 1, { re: [0], im: [2] }), [4]);
    expect([...x.re, ...x.im]).toEqual([expect.closeTo(0, 14), expect.closeTo(-2, 14)]);
  });

  test("several right-hand sides, a start, shifts and a given preconditioner", async () => {
    const exact = [noise(144), noise(144)];
    const b = exact.map((x) => complexTimes(helmholtz, x));
    for (const [j, x] of (await solve(helmholtz, b)).x.entries()) expect(gap(x, exact[j])).toBeLessThan(1e-6);
    expect((await solve(helmholtz, b, { start: exact })).iterations).toBe(0);
    const shifts = [-1, -2];
    for (const [j, x] of (await solve(helmholtz, b[0], { shifts })).x.entries()) {
      const Ax = complexTimes(helmholtz, x);
      const image = { re: Ax.re.map((part, i) => part - b[0].re[i]), im: Ax.im.map((part, i) => part - b[0].im[i]) };
      expect(misfit(image, [shifts[j], 0], x)).toBeLessThan(1e-8 * complexNorm(b[0]));
    }
    const [D, inverse] = [1, -1].map((power) =>
      fromComplexEntries(
        50,
        sequence(50, (i) => [i, i, (i + 1) ** power * Math.cos(i), power * (i + 1) ** power * Math.sin(i)]),
      ),
    );
    expect((await expectSolved(D, { method: "gmres", preconditioner: inverse })).iterations).toBe(1);
  });

  test("least squares, and a null space", async () => {
    await expectSolved(
      fromComplexEntries(
        30,
        sequence(90, (t) => [t % 30, (t + Math.floor(t / 30)) % 10, random(), random()]),
        10,
      ),
    );
    const singular = ring(20, Math.PI / 10);
    const nullSpace = {
      re: sequence(20, (i) => Math.cos((i * Math.PI) / 10)),
      im: sequence(20, (i) => -Math.sin((i * Math.PI) / 10)),
    };
    await expectSolved(singular, { nullSpace }, complexTimes(singular, noise(20)));
  });

  test("bad input names the caller's own sizes, and a partial result is complex", async () => {
    await expect(solve(general, noise(3))).rejects.toThrow(/b.re must have 144 entries/);
    await expect(solve(general, { re: noise(144).re })).rejects.toThrow(/b.im must have 144 entries/);
    await expect(solve(general, { ...noise(144), im: sequence(144, (i) => 1 / (i - 7)) })).rejects.toThrow(
      /b.im holds Infinity at entry 7/,
    );
    const error = await solve(general, noise(144), { maxIterations: 1 }).catch((thrown) => thrown);
    expect(error.partial.x.im).toHaveLength(144);
  });

  test("young1c", async (context) => {
    await expectSolved(await readMatrix(matrixPath(context, "unsym/young1c.mtx.gz")));
  });
});
