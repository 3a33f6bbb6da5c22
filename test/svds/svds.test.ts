import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { laplace } from "../../src/gallery/index.js";
import { ConvergenceError, InputError, SparseMatrix, svds } from "../../src/index.js";
import { readMatrix } from "../../src/node/index.js";
import { arena } from "../../src/runtime/arena.js";
import {
  columnOf,
  dense,
  expectClose,
  flip,
  graded,
  map,
  times as multiply,
  orthogonalityError,
  orthonormal,
  scaleColumns,
} from "../dense/support.js";
import { expectedCases, matrixPath, ritz } from "../support/environment.js";
import {
  fromEntries,
  gridValues,
  norm,
  product,
  randomRotation,
  scaled,
  sequence,
  times,
  transposed,
} from "../support/matrices.js";
import { randomStream } from "../support/random.js";

const onDiagonal = (rows, cols, values) =>
  fromEntries(
    rows,
    values.map((value, i) => [i, i, value]),
    cols,
  );
const descending = (values) => [...values].sort((a, b) => b - a);
const ITERATE = { method: "golub-kahan" };

function withValues(rows, cols, values, seed = 1) {
  const random = randomStream(seed);
  return product(
    product(randomRotation(rows, 3, random), onDiagonal(rows, cols, values)),
    randomRotation(cols, 3, random),
  );
}

function matrixFree(A) {
  const At = transposed(A);
  return {
    rows: A.rows,
    cols: A.cols,
    apply: (x, y) => y.set(times(A, x)),
    applyTranspose: (x, y) => y.set(times(At, x)),
  };
}

/** `all` holds every singular value of A. `given` is what svds is called with. */
async function expectTriplets(A, all, options, given = A) {
  const result = await svds(given, options);
  const { k, which, tol = 1e-8 } = options;
  const sorted = descending(all);
  const expected = which === "smallest" ? sorted.slice(-k) : sorted.slice(0, k);
  const [At, floor] = [transposed(A), 1e-13 * (options.center ? norm(given.data) : sorted[0])];
  expect(result.values.length).toBe(k);
  expect(result.verified).not.toBe(false);
  for (const [j, value] of result.values.entries()) {
    const [u, v, allowed] = [result.u[j], result.v[j], Math.max(tol * value, floor)];
    expect(Math.abs(value - expected[j])).toBeLessThanOrEqual(3 * allowed);
    const residual = Math.max(
      norm(times(A, v).map((x, i) => x - value * u[i])),
      norm(times(At, u).map((x, i) => x - value * v[i])),
    );
    expect(residual).toBeLessThanOrEqual(1.01 * allowed);
    expect(Math.abs(residual - result.residuals[j])).toBeLessThanOrEqual(floor / 10);
  }
  for (const vectors of [result.u, result.v]) {
    expect(orthogonalityError(dense(vectors[0].length, k, (i, j) => vectors[j][i]))).toBeLessThan(1e-12);
  }
  return result;
}

describe.each(["auto", "golub-kahan"])("%s", (method) => {
  test("a large twin of the next has the same signs too", async () => {
    const values = sequence(300, (i) => 300 - i);
    for (const seed of [0, 1]) {
      const { u, v } = await expectTriplets(onDiagonal(600, 300, values), values, { k: 3, method, seed });
      for (let j = 0; j < 3; j++) expectClose([u[j][j], v[j][j]], [1, 1], 1e-9);
    }
  });

  test("10×5 with diagonal 5, 4, 3, 2, 1 has the same signs for any seed", async () => {
    for (const seed of [0, 1, 2]) {
      const { u, v } = await expectTriplets(onDiagonal(10, 5, [5, 4, 3, 2, 1]), [5, 4, 3, 2, 1], {
        k: 3,
        method,
        seed,
      });
      for (let j = 0; j < 3; j++) expectClose([u[j][j], v[j][j]], [1, 1], 1e-12);
    }
  });

  test.each([
    [300, 120],
    [120, 300],
    [120, 120],
  ])("both ends of %i×%i, stored and matrix-free", async (rows, cols) => {
    const values = sequence(120, (i) => 1 + i / 10);
    const A = withValues(rows, cols, values);
    for (const which of ["largest", "smallest"]) {
      await expectTriplets(A, values, { k: 5, which, method });
      await expectTriplets(A, values, { k: 5, which, method }, matrixFree(A));
    }
  });

  test("k up to the smaller side, and no further", async () => {
    const values = [3, 2, 2, 1, 0];
    for (const A of [withValues(9, 5, values), withValues(5, 9, values), withValues(5, 5, values)]) {
      for (const k of [4, 5]) await expectTriplets(A, values, { k, method });
      await expect(svds(A, { k: 6, method })).rejects.toThrow(/only 5 singular values/);
    }
    await expectTriplets(
      fromEntries(
        1,
        [
          [0, 1, -3],
          [0, 2, 4],
        ],
        3,
      ),
      [5],
      { k: 1, method },
    );
  });

  test("scale does not matter", async () => {
    const values = sequence(90, (i) => 1 + i);
    for (const c of [1e-200, 1e200, 0]) {
      await expectTriplets(
        scaled(c, withValues(200, 90, values)),
        values.map((value) => c * value),
        { k: 3, method },
      );
    }
  });

  test("the condition number is not squared", async () => {
    const falling = [1, 1e-5, 1e-9, 5e-10, 2e-10, ...sequence(195, (i) => 1e-10 / (i + 1))];
    await expectTriplets(withValues(400, 200, falling), falling, { k: 5, method });
    const tiny = [1e-11, 1e-10, 1e-9, ...sequence(197, (i) => 1 + i / 200)];
    await expectTriplets(withValues(400, 200, tiny), tiny, { k: 2, which: "smallest", method });
    await expectTriplets(withValues(150, 100, graded(100, 1e10)), graded(100, 1e10), {
      k: 3,
      which: "smallest",
      method,
    });
  });

  test("zero values have left vectors, even behind empty rows", async () => {
    const values = sequence(150, (i) => (i < 3 ? 0 : 1 + i / 50));
    for (const A of [onDiagonal(150, 150, values), onDiagonal(150, 200, values), withValues(200, 150, values)]) {
      await expectTriplets(A, values, { k: 5, which: "smallest", method });
    }
    const lowRank = sequence(150, (i) => Math.max(0, 3 - i));
    await expectTriplets(withValues(200, 150, lowRank), lowRank, { k: 6, method });
  });

  test("centring gives the principal components", async () => {
    for (const [rows, cols] of [
      [200, 80],
      [60, 200],
    ]) {
      // Each left vector is (x, −x)/√2, so its mean is zero.
      const [half, spread] = [orthonormal(rows / 2, 25), graded(25, 100)];
      const left = dense(rows, 25, (i, j) => (i % 2 ? -1 : 1) * Math.SQRT1_2 * columnOf(half, j)[i >> 1]);
      const centred = multiply(scaleColumns(left, spread), flip(orthonormal(cols, 25, 2)));
      const samples = map(centred, (a, _, j) => a + j);
      const { means } = await expectTriplets(
        SparseMatrix.fromDense(centred),
        spread,
        { k: 3, center: true, method },
        samples,
      );
      expectClose(
        means,
        sequence(cols, (j) => j),
        1e-11,
      );
    }
  });
});

test("repeated values are all found, which takes the check", async () => {
  const [A, values] = [laplace(9, 9, 9), gridValues(9, 9, 9)];
  for (const which of ["largest", "smallest"]) {
    expect((await expectTriplets(A, values, { k: 17, which, ...ITERATE })).verified).toBe("probe");
  }
  const spectrum = sequence(300, (i) => (i < 4 ? 1.2 : i / 300));
  await expectTriplets(onDiagonal(400, 300, spectrum), spectrum, { k: 4, tol: 1e-4, ...ITERATE });
  const unchecked = await svds(onDiagonal(400, 300, spectrum), { k: 4, tol: 1e-4, verify: false, ...ITERATE });
  expect(unchecked.verified).toBe(false);
  expect(unchecked.values[3]).toBeLessThan(1);
});

test("random spectra with ties, zeros and wide ranges", async () => {
  const value = fc.oneof(
    fc.constantFrom(0, 1, 1, 1 + 1e-7, 2, 1e-9, 1e3),
    fc.integer({ min: 1, max: 999 }).map((i) => i / 300),
  );
  const request = fc.record({
    k: fc.integer({ min: 1, max: 9 }),
    which: fc.constantFrom("largest", "smallest"),
    tol: fc.constantFrom(1e-4, 1e-8, 1e-15),
  });
  const values = fc.array(value, { minLength: 9, maxLength: 130, size: "max" });
  const property = fc.asyncProperty(values, request, fc.integer({ min: -20, max: 20 }), async (all, options, extra) => {
    const A = withValues(all.length + Math.max(0, extra), all.length + Math.max(0, -extra), all);
    await expectTriplets(A, all, { ...options, ...ITERATE });
  });
  await fc.assert(property, { seed: 1, numRuns: Number(process.env.RUNS ?? 60), endOnFailure: true });
});

describe("inverse-free", () => {
  const SMALLEST = { method: "inverse-free", which: "smallest" };

  test.each([
    [300, 120],
    [120, 300],
    [120, 120],
  ])("%i×%i, stored and matrix-free, at any scale", async (rows, cols) => {
    const values = sequence(120, (i) => 1 + i / 10);
    const A = withValues(rows, cols, values);
    expect((await expectTriplets(A, values, { k: 5, ...SMALLEST })).method).toBe("inverse-free");
    await expectTriplets(A, values, { k: 5, ...SMALLEST }, matrixFree(A));
    for (const c of [1e-200, 1e200, 0])
      await expectTriplets(
        scaled(c, A),
        values.map((value) => c * value),
        { k: 2, ...SMALLEST },
      );
  });

  test("finds values whose squares are lost to rounding", async () => {
    const tiny = [1e-11, 1e-10, 1e-9, ...sequence(197, (i) => 1 + i / 200)];
    for (const preconditioner of ["auto", "none"])
      await expectTriplets(withValues(400, 200, tiny), tiny, { k: 3, preconditioner, ...SMALLEST });
  });

  test("its preconditioner saves most of the products of Golub-Kahan", async () => {
    const [A, options] = [laplace(20, 21), { k: 3, which: "smallest", verify: false }];
    const [ours, theirs] = [await svds(A, { ...options, ...SMALLEST }), await svds(A, { ...options, ...ITERATE })];
    expectClose(ours.values, gridValues(20, 21).slice(0, 3).reverse(), 1e-11);
    expect(ours.stats.products).toBeLessThan(theirs.stats.products / 3);
  });

  test("repeated values are all found", async () => {
    await expectTriplets(laplace(9, 9, 9), gridValues(9, 9, 9), { k: 17, ...SMALLEST });
    const spectrum = sequence(300, (i) => (i < 4 ? 0.5 : 1 + i / 300));
    const { decisions } = await expectTriplets(onDiagonal(400, 300, spectrum), spectrum, {
      k: 4,
      tol: 1e-4,
      preconditioner: "none",
      ...SMALLEST,
    });
    expect(decisions.join()).toMatch(/values missing/);
  });

  test("random spectra with ties, zeros and wide ranges", async () => {
    const value = fc.oneof(
      fc.constantFrom(0, 1, 1 + 1e-7, 1e-9, 1e3),
      fc.integer({ min: 1, max: 999 }).map((i) => i / 300),
    );
    const request = fc.record({
      k: fc.integer({ min: 1, max: 9 }),
      tol: fc.constantFrom(1e-4, 1e-8, 1e-15),
      preconditioner: fc.constantFrom("auto", "none"),
    });
    const values = fc.array(value, { minLength: 9, maxLength: 80, size: "max" });
    const property = fc.asyncProperty(
      values,
      request,
      fc.integer({ min: -20, max: 20 }),
      async (all, options, extra) => {
        const A = withValues(all.length + Math.max(0, extra), all.length + Math.max(0, -extra), all);
        await expectTriplets(A, all, { ...options, ...SMALLEST });
      },
    );
    await fc.assert(property, { seed: 1, numRuns: Number(process.env.RUNS ?? 25), endOnFailure: true });
  });

  test("a stopped run hands over what it has, and the largest values are refused", async () => {
    const used = arena().used;
    const error = await svds(laplace(40, 40), { k: 4, maxIterations: 2, threads: 1, ...SMALLEST }).catch(
      (thrown) => thrown,
    );
    expect(error).toMatchObject({ reason: "maxIterations", partial: { verified: false, method: "inverse-free" } });
    expect(error.partial.values.at(-1)).toBeLessThan(0.1);
    expect(arena().used).toBe(used);
    await expect(svds(laplace(9, 9), { method: "inverse-free" })).rejects.toThrow(/"smallest".*golub-kahan/);
  });
});

test("a tall or wide matrix with full columns takes both products in one pass", async () => {
  // The columns share no row, so their lengths are the singular values.
  const values = sequence(300, (j) => (j < 3 ? 4 : 1 + j / 120));
  const entries = sequence(60_000, (i) => [i + (i >> 3), i % 300, values[i % 300] / Math.sqrt(200)]);
  const A = product(fromEntries(67_500, entries, 300), randomRotation(300, 2, randomStream(1)));
  await expectTriplets(A, values, { k: 5, ...ITERATE });
  await expectTriplets(transposed(A), values, { k: 2, which: "smallest", ...ITERATE });
});

test("only auto takes the dense path", async () => {
  const A = withValues(30, 20, graded(20, 10));
  expect((await svds(A)).method).toBe("dense");
  expect((await svds(A, ITERATE)).method).toBe("golub-kahan");
  await expectTriplets(A, graded(20, 10), { k: 2, basisSize: 4 });
});

test("any number of threads gives the same bits", async () => {
  const A = fromEntries(
    30_000,
    sequence(60_000, (p) => [p >> 1, (p * p) % 9001, 1 / (1 + (p % 9001))]),
    9001,
  );
  const [one, three] = [await svds(A, { k: 3, threads: 1 }), await svds(A, { k: 3, threads: 3 })];
  expect(three.values).toEqual(one.values);
  expect(Buffer.from(three.u[2].buffer).equals(Buffer.from(one.u[2].buffer))).toBe(true);
});

test("a stopped run hands over its best triplets, and frees its memory", async () => {
  const used = arena().used;
  const error = await svds(laplace(40, 40), { k: 4, maxIterations: 20, threads: 1 }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ConvergenceError);
  expect(error).toMatchObject({
    reason: "maxIterations",
    partial: { verified: false, convergedBy: [null, null, null, null] },
  });
  expect(error.partial.values[0]).toBeGreaterThan(7.8);
  expect(arena().used).toBe(used);
});

test("bad input is refused", async () => {
  const operator = matrixFree(withValues(9, 9, graded(9, 10)));
  await expect(svds({ ...operator, applyTranspose: undefined })).rejects.toThrow(/needs A.applyTranspose/);
  await expect(svds({ ...operator, applyTranspose: operator.apply })).rejects.toThrow(/not the transpose/);
  await expect(svds({ ...operator, applyTranspose: (_, y) => y.fill(NaN) })).rejects.toThrow(
    /applyTranspose wrote NaN/,
  );
  await expect(svds({ rows: 1, cols: 2, data: Float64Array.of(1, NaN) })).rejects.toThrow(InputError);
  await expect(svds(operator, { which: "LM" })).rejects.toThrow(/"largest", "smallest"/);
  await expect(svds(operator, { k: 3, basisSize: 4 })).rejects.toThrow(/k \+ 2/);
});

test("the public matrices", async (context) => {
  const cases = expectedCases(context, "svds");
  expect(cases.length).toBeGreaterThan(0);
  for (const { matrix, k, values } of cases) {
    const result = await svds(await readMatrix(matrixPath(context, matrix)), { k });
    expectClose(result.values, values, 1e-10);
    expect(result.verified).toBe("probe");
  }
});

test("the command prints a table or JSON, and its exit code tells the outcome", () => {
  const input = "%%MatrixMarket matrix coordinate real general\n3 2 2\n1 1 -3\n3 2 4\n";
  expect(ritz(["svds", "-"], { input }).stdout).toMatch(/singular value.*\n1 +4\.0+ .*\n2 +3\.0+ /);
  const { values, u } = JSON.parse(ritz(["svds", "laplace:20x20", "-k", "3", "--which", "smallest", "--json"]).stdout);
  expectClose(values, gridValues(20, 20).slice(0, 3).reverse(), 1e-9);
  expect(u).toBeUndefined();
  expect(ritz(["svds", "-", "-k", "3"], { input }).status).toBe(2);
  expect(ritz(["svds", "laplace:40x40", "--max-iterations", "5"]).status).toBe(1);
});
