import { expect, it } from "vitest";
import { eigsh } from "../../src/index.js";
import { readMatrix } from "../../src/node/index.js";
import { expectEigenpairs } from "../support/eigenpairs.js";
import { expectedCases, matrixPath } from "../support/environment.js";

it("gives every real eigs case of expected.json with default options", async (context) => {
  let solved = 0;
  for (const { kind: _, matrix, mass, values, ...request } of expectedCases(context, "eigs")) {
    const A = await readMatrix(matrixPath(context, matrix));
    if (A.csr.imag) continue;
    const M = mass && (await readMatrix(matrixPath(context, mass)));
    expectEigenpairs(await eigsh(A, { ...request, M }), A, values, { M, within: 1e-6 });
    solved++;
  }
  expect(solved).toBeGreaterThanOrEqual(20);
});

it.for([
  ["spd/1138_bus.mtx.gz", { factorize: false }],
  ["indefinite/zenios.mtx.gz", { transform: "shift-invert" }],
  ["spd/bcsstk14.mtx.gz", { verify: "probe" }],
  ["spd/bcsstk14.mtx.gz", { verify: "inertia" }],
])("gives the values of %s with %o", async ([name, options], context) => {
  const { k, values } = expectedCases(context, "eigs").find(({ matrix }) => matrix === name);
  const A = await readMatrix(matrixPath(context, name));
  const result = await eigsh(A, { k, ...options });
  expectEigenpairs(result, A, values, { within: 1e-6 });
  // bcsstk14's lowest value has 40 copies, and finding them all would take far more.
  expect(result.stats.solves).toBeLessThan(400);
});
