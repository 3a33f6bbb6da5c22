import { expect, test } from "vitest";
import { solve } from "../../src/index.js";
import { readMatrix } from "../../src/node/index.js";
import { expectedCases, matrixPath } from "../support/environment.js";
import { norm, times, transposed } from "../support/matrices.js";
import { difference, expectSolved, ones } from "./support.js";

test("the listed systems are solved with default options, and directly", async (context) => {
  const cases = expectedCases(context, "solve");
  expect(cases.length).toBeGreaterThan(0);
  for (const { matrix } of cases) {
    const A = await readMatrix(matrixPath(context, matrix));
    const b = times(A, ones(A.cols));
    expectSolved(A, b, await solve(A, b));
    if (A.nnz < 100_000) expectSolved(A, b, await solve(A, b, { method: "direct", tol: 1e-11 }), 1e-11);
  }
});

test.for(["illc1033", "well1850"])("the least-squares problem %s", async (name, context) => {
  const A = await readMatrix(matrixPath(context, `rect/${name}.mtx.gz`));
  const b = times(await readMatrix(matrixPath(context, `rect/${name}_rhs1.mtx.gz`)), [1]);
  for (const method of ["auto", "lsqr", "direct"]) {
    const r = difference(b, times(A, (await solve(A, b, { method })).x));
    // Columns have length one, so the norm is at least that, and both are below 2.2.
    expect(norm(times(transposed(A), r))).toBeLessThan(1e-8 * 2.2 * norm(r));
  }
});
