import { describe, expect, test } from "vitest";
import { bidiagonalize, cholesky, eigh, lu, matmul, pivotedQr, schur, svd } from "../../src/dense/index.js";
import { laplace, shellModel } from "../../src/gallery/index.js";
import { eigsh, InputError, qr, SparseMatrix, solve, svds } from "../../src/index.js";
import { decodeMatrix } from "../../src/io/index.js";
import { arena } from "../../src/runtime/arena.js";
import { finish } from "../../src/runtime/driver.js";
import { SCRATCH_BYTES } from "../../src/runtime/instance.js";
import { kernelInstance } from "../../src/runtime/kernels.js";
import { startThreads } from "../../src/runtime/pool.js";
import { Scope, withScope } from "../../src/runtime/scope.js";
import { storeGraph } from "../../src/sparse/ordering/graph.js";
import { nestedDissection } from "../../src/sparse/ordering/nested-dissection.js";
import { congruent, randomRotation, sequence, tridiagonal } from "../support/matrices.js";
import { randomStream, randomVector } from "../support/random.js";
import { bitsOf, callsOn, failureOf } from "./calls.js";

const END = 2 ** 32 - 2 ** 16;

/** Runs `work` with the arena full below `address`. Nothing touches the filling, so it costs no memory. */
async function filledTo(address, work) {
  startThreads(2);
  const filling = new Scope();
  for (let bytes = 2 ** 31; bytes >= 64; ) {
    const pointer = tryToAllocate(filling, bytes);
    if (pointer + bytes <= address) continue;
    if (pointer < Infinity) filling.free(pointer);
    bytes /= 2;
  }
  try {
    return await work();
  } finally {
    filling.release();
  }
}

function tryToAllocate(scope, bytes) {
  try {
    return scope.allocate(bytes, "A filling");
  } catch {
    return Infinity;
  }
}

test.each(Object.entries(callsOn(14, 15)))(
  "%s in a nearly full arena is right, or says so",
  async (_, { run, check }) => {
    let failures = 0;
    for (let room = 0; ; room = 3 * room + 4096) {
      const error = await filledTo(END - room, () => failureOf(run, check));
      if (!error) break;
      expect([error instanceof InputError, error.message]).toEqual([true, expect.stringMatching(/needs .* arena/)]);
      failures++;
    }
    expect(failures).toBeGreaterThan(0);
  },
);

test("a thousand calls leave the arena as the first did", async () => {
  const A = laplace(2, 3);
  const V = { rows: 6, cols: 2, data: randomVector(12, randomStream(0)) };
  const list = [
    () => eigsh(A),
    () => svds(A),
    () => solve(A, V),
    () => qr(V),
    () => eigsh(A, { k: 21 }).catch(() => {}),
  ];
  for (const call of list) await call();
  const { used, pages } = arena();
  for (let count = 0; count < 1000; count++) await list[count % list.length]();
  expect(arena().used).toBeLessThanOrEqual(used);
  expect(arena().pages).toBe(pages);
});

describe("past 2 GiB", () => {
  /** The first arrays lie across that mark, and this thread's scratch space far beyond it. */
  async function pastTheMark(work) {
    const { kernels, setup } = kernelInstance();
    const scratch = await filledTo(3 * 2 ** 30, () => arena().allocate(SCRATCH_BYTES, "A test"));
    expect(scratch).toBeGreaterThanOrEqual(3 * 2 ** 30);
    kernels.useScratch(scratch);
    return filledTo(2 ** 31 - 1024, work).finally(() => {
      kernels.useScratch(setup.scratch);
      arena().free(scratch);
    });
  }

  test.each(Object.entries(callsOn(13, 14, 15)))("%s is right", async (_, { run, check }) => {
    check(await pastTheMark(() => run({ threads: 2 })));
  });

  const random = randomStream(5);
  const dense = (rows, cols) => ({ rows, cols, data: randomVector(rows * cols, random) });
  const [tall, square, sides] = [dense(8000, 10), dense(80, 80), dense(40 * 41, 4)];
  const symmetric = {
    ...square,
    data: square.data.map((_, p) => Math.cos((p % 80) * Math.floor(p / 80)) + (p % 81 ? 0 : 80)),
  };
  const scattered = congruent(randomRotation(600, 1, random), tridiagonal(600, 3));
  const wide = SparseMatrix.fromTriplets(
    300,
    3000,
    ...[300, 3000].map((n) => sequence(60_000, () => Math.floor(n * random()))),
    randomVector(60_000, random),
  );
  const tallest = dense(60_000, 10);
  const grid = laplace(40, 41);
  const b = randomVector(grid.rows, random);
  const byPreconditioner = (preconditioner) => [preconditioner, () => solve(grid, b, { preconditioner, tol: 1e-2 })];
  const byQr = (options) => [`qr with ${JSON.stringify(options)}`, () => qr(tall, options)];

  // These reach other kernels. RITZ_TEST_HIGH=1 moves all the tests past the mark.
  test.each([
    ["an unstructured block", () => eigsh(scattered, { k: 4, blockSize: 4, transform: "chebyshev", tol: 1e-3 })],
    ["svds of a wide matrix", () => svds(wide, { k: 2, tol: 1e-3 })],
    [
      "s-step gmres",
      () =>
        solve(laplace(20_000), tallest.data.subarray(0, 20_000), {
          method: "s-step-gmres",
          s: 3,
          restart: 6,
          threads: 2,
          preconditioner: "none",
          tol: 0.2,
        }),
    ],
    ["a factor with many sides", () => solve(grid, sides, { method: "direct" })],
    [
      "nested dissection",
      () =>
        withScope((scope) => {
          const order = finish(nestedDissection(1, scope, storeGraph(scope, grid.csr)));
          return arena().i32(order, grid.rows).slice();
        }),
    ],
    ["qr by panels", () => qr(tallest).then(({ R }) => R)],
    ["a shell model", () => eigsh(shellModel(2, 1).A, { k: 1 })],
    ...["amg", "ilut", "ict", "ssor", "hss"].map(byPreconditioner),
    ...["householder", "tsqr", "dd-cholqr", "rand-cholqr"].map((method) => byQr({ method })),
    ...["svqr", "dd-cholqr"].map((method) => byQr({ method, precision: "mixed" })),
    ...[bidiagonalize, cholesky, eigh, lu, pivotedQr, schur, svd].map((call) => [call.name, () => call(symmetric)]),
    ["matmul", () => matmul(tall, tall, { transposeA: true })],
    ["eigh by bisection in two stages", () => eigh(symmetric, { method: "bisection", stages: 2 })],
    [
      "reading a file",
      () => decodeMatrix(`%%MatrixMarket matrix coordinate real general\n9 9 20000\n${"1 2 0.25\n".repeat(20_000)}`),
    ],
  ])("%s gives the bits that it gives below", async (_, run) => {
    expect(bitsOf(await pastTheMark(run))).toBe(bitsOf(await run()));
  });
});
