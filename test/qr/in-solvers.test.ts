import { describe, expect, test } from "vitest";
import { laplace } from "../../src/gallery/index.js";
import { eigsh, solve } from "../../src/index.js";
import { QR_METHODS } from "../../src/ortho/qr/table.js";
import { expectClose } from "../dense/support.js";
import { diagonal, gridValues, norm, scaled, sequence, times } from "../support/matrices.js";
import { randomStream, randomVector } from "../support/random.js";

const A = laplace(12, 13);
const B = sequence(3, (seed) => randomVector(A.rows, randomStream(seed)));
const byProducts = { k: 4, transform: "none", factorize: false };

function expectSolved(matrix, x, b) {
  expect(norm(times(matrix, x).map((entry, i) => entry - b[i]))).toBeLessThan(1e-8 * norm(b));
}

describe.each(Object.keys(QR_METHODS))("orthogonalization: %s", (orthogonalization) => {
  test("in eigsh", async () => {
    const expected = gridValues(12, 13).slice(0, 4);
    for (const way of [
      { ...byProducts, s: 4 },
      { ...byProducts, blockSize: 2 },
      { k: 4, method: "lobpcg" },
    ]) {
      expectClose((await eigsh(A, { method: "lanczos", ...way, orthogonalization })).values, expected, 1e-10);
    }
    const M = scaled(2, diagonal(sequence(A.rows, () => 1)));
    const { values } = await eigsh(A, { k: 4, M, blockSize: 2, orthogonalization });
    expectClose(
      values.map((value) => 2 * value),
      expected,
      1e-10,
    );
  });

  test("in solve", async () => {
    const common = { preconditioner: "none", orthogonalization };
    expectSolved(A, (await solve(A, B[0], { method: "s-step-gmres", s: 6, ...common })).x, B[0]);
    for (const method of ["block-gmres", "block-cg", "block-bicg"]) {
      const { x } = await solve(A, B, { method, ...common });
      for (const [j, b] of B.entries()) expectSolved(A, x[j], b);
    }
  });

  test("where the blocks lose rank", async () => {
    const D = diagonal(sequence(60, (i) => 1 + (i % 3)));
    expectClose((await eigsh(D, { ...byProducts, blockSize: 2, s: 3, orthogonalization })).values, [1, 1, 1, 1], 1e-12);
    const b = B[0].slice(0, 60);
    expectSolved(D, (await solve(D, b, { method: "s-step-gmres", preconditioner: "none", orthogonalization })).x, b);
  });
});

test("the named method is the one that runs: Gram-Schmidt takes more global sums than TSQR", async () => {
  const runs = [
    (orthogonalization) => eigsh(A, { ...byProducts, blockSize: 4, orthogonalization }),
    (orthogonalization) => eigsh(A, { k: 4, method: "lobpcg", orthogonalization }),
    (orthogonalization) => solve(A, B[0], { method: "s-step-gmres", preconditioner: "none", orthogonalization }),
    (orthogonalization) => solve(A, B, { method: "block-cg", preconditioner: "none", orthogonalization }),
  ];
  for (const run of runs) {
    expect((await run("cgs2")).stats.reductions).toBeGreaterThan(1.5 * (await run("tsqr")).stats.reductions);
  }
});
