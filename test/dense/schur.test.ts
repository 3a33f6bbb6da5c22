import fc from "fast-check";
import { expect, test } from "vitest";
import { hessenbergEigenvalues, schur } from "../../src/dense/schur.js";
import { ascending, sequence } from "../support/matrices.js";
import { dense, expectBand, expectClose, expectOrthonormal, expectProduct, flip, get, map, random } from "./support.js";

function expectSchurForm(A) {
  const {
    T,
    Q,
    values: { re, im },
  } = schur(A);
  expectProduct(A, Q, T, flip(Q));
  expectOrthonormal(Q);
  expectBand(T, 1);
  for (let i = 0; i < A.rows; i++) {
    expect(re[i]).toBe(get(T, i, i));
    if (i + 1 < A.rows) expect(get(T, i + 1, i) !== 0).toBe(im[i] > 0);
    if (im[i] > 0) expect([re[i + 1], im[i + 1]]).toEqual([re[i], -im[i]]);
  }
}

test.each([0, 1, 2, 3, 4, 33, 34, 35, 101])("the Schur form of a random matrix of order %i", (n) => {
  expectSchurForm(random(n, n, n));
});

test("the Schur form of graded, defective, tiny and huge matrices", () => {
  expectSchurForm(map(random(40, 40), (a, i, j) => a * 10 ** (-(i + j) / 2)));
  expectSchurForm(map(random(40, 40), (a, i, j) => a * 10 ** (4 * (i + j - 78))));
  expectSchurForm(dense(20, 20, (i, j) => (i === j + 1 ? 1 : 0)));
  for (const c of [0, 1e-200, 1e200]) expectSchurForm(map(random(9, 9), (a) => c * a));
});

test("the Schur form of small matrices of −1, 0 and 1", () => {
  const entries = fc.array(fc.integer({ min: -1, max: 1 }), { minLength: 36, maxLength: 36 });
  const property = fc.property(fc.integer({ min: 2, max: 6 }), entries, (n, a) => {
    expectSchurForm(dense(n, n, (i, j) => a[i + 6 * j]));
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test("a cyclic shift has the roots of unity", () => {
  const n = 12;
  const { re, im } = hessenbergEigenvalues(dense(n, n, (i, j) => Number(i === (j + 1) % n)));
  expectClose(ascending(re), ascending(sequence(n, (j) => Math.cos((2 * Math.PI * j) / n))), 1e-14);
  expectClose(ascending(im), ascending(sequence(n, (j) => Math.sin((2 * Math.PI * j) / n))), 1e-14);
});

test("the last row of an Arnoldi matrix is left out", () => {
  const n = 30;
  const { re, im } = hessenbergEigenvalues(dense(n + 1, n, (i, j) => [-1, 3, 1][j - i + 1] ?? 0));
  expectClose(re, new Float64Array(n).fill(3), 1e-13);
  expectClose(ascending(im), ascending(sequence(n, (j) => 2 * Math.cos(((j + 1) * Math.PI) / (n + 1)))), 1e-13);
});
