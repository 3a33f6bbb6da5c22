import { expect, test } from "vitest";
import { laplace } from "../../src/gallery/index.js";
import { solve } from "../../src/index.js";
import { directSum, norm, times, tridiagonal } from "../support/matrices.js";
import { randomStream, randomVector } from "../support/random.js";

async function run(A, preconditioner) {
  const b = randomVector(A.rows, randomStream(1));
  const { x, iterations, decisions } = await solve(A, b, { method: "fgmres", restart: 30, preconditioner });
  expect(norm(times(A, x).map((entry, i) => entry - b[i]))).toBeLessThan(1e-8 * norm(b));
  const [stored, exact, hssFronts] = /(\d+) numbers.* against (\d+) .*form: (\d+)/
    .exec(decisions.join())
    .slice(1)
    .map(Number);
  return { iterations, stored, exact, hssFronts };
}

test("FGMRES(30) solves a 3D Poisson problem in one cycle, with a factor smaller than the exact one", async () => {
  const { iterations, stored, exact, hssFronts } = await run(laplace(24, 24, 24), "hss");
  expect(iterations).toBeLessThan(20);
  expect(stored).toBeLessThan(exact);
  expect(hssFronts).toBeGreaterThan(0);
});

test("with nothing dropped it is the exact inverse, also of a matrix in several pieces", async () => {
  const A = directSum(laplace(11, 12, 13), tridiagonal(1), laplace(30, 7));
  expect((await run(A, { name: "hss", drop: 0 })).iterations).toBe(1);
});

test("an indefinite matrix is refused", async () => {
  for (const middle of [0, 1]) await expect(run(tridiagonal(50, middle), "hss")).rejects.toThrow(/positive definite/);
});
