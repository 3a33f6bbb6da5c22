// The first plan for a large matrix: conjugate gradients on the evidence of two products, with a float32 polynomial.
import { expect, test } from "vitest";
import { laplace } from "../../src/gallery/index.js";
import { SparseMatrix, solve } from "../../src/index.js";
import { times } from "../support/matrices.js";
import { expectSolved, noise } from "./support.js";

// The rows are no multiple of eight, and neither is a line of the grid.
const GRID = laplace(37, 39, 35);
const n = GRID.rows;

function changed(entry) {
  const { indptr, indices, values } = GRID.toCSR();
  for (let row = 0; row < n; row++) {
    for (let p = indptr[row]; p < indptr[row + 1]; p++) values[p] = entry(values[p], row, indices[p]);
  }
  return SparseMatrix.fromCSR(n, n, indptr, indices, values);
}

test("float32 limits neither the accuracy nor the scale, and threads change no bit", async () => {
  const b = noise(n).map((entry) => 1e-170 * entry);
  const [one, two] = await Promise.all([1, 2].map((threads) => solve(GRID, b, { tol: 1e-13, threads })));
  expect(one).toMatchObject({ method: "cg", preconditioner: "polynomial", decisions: [] });
  expectSolved(GRID, b, one, 1e-13);
  expect(Buffer.from(two.x.buffer).equals(Buffer.from(one.x.buffer))).toBe(true);
  const plain = await solve(GRID, b, { tol: 1e-13, method: "cg" });
  expect(one.stats.products).toBeLessThan(1.5 * plain.stats.products);
  expect(one.iterations).toBeLessThan(plain.iterations / 8);
});

test.for([
  ["a varying diagonal", "polynomial", (a, i, j) => a * (1 + 0.02 * Math.sin(i)) * (1 + 0.02 * Math.sin(j))],
  ["a negative definite matrix", "polynomial", (a) => -a],
  ["a well-conditioned matrix", "none", (a, i, j) => (i === j ? a + 3 : a)],
  ["a diagonal beyond float32", "jacobi", (a, i, j) => (i !== 5 && j !== 5 ? a : i === j ? 1e-50 : 0)],
])("%s goes to cg with %s", async ([, preconditioner, entry]) => {
  const A = changed(entry);
  const b = times(A, noise(n));
  const result = await solve(A, b);
  expect(result).toMatchObject({ method: "cg", preconditioner, decisions: [] });
  expectSolved(A, b, result);
});

test("one entry out of symmetry keeps cg away", async () => {
  const A = changed((a, i, j) => (i === 900 && j === 901 ? 0.999 * a : i === j ? a + 1 : a));
  const result = await solve(A, noise(n));
  expect(result).toMatchObject({ method: "bicgstab", decisions: [] });
  expectSolved(A, noise(n), result);
});

test("an indefinite matrix with a positive diagonal moves on", async () => {
  const A = changed((a, i, j) => (i === j ? a - 0.03 : a));
  const result = await solve(A, noise(n));
  expect(result.method).toBe("minres");
  expectSolved(A, noise(n), result);
});
