// What sets the forms of Lanczos apart, and the options of eigsh.
import { describe, expect, it } from "vitest";
import { laplace } from "../../src/gallery/index.js";
import { eigsh, InputError, SparseMatrix } from "../../src/index.js";
import { expectEigenpairs, select } from "../support/eigenpairs.js";
import {
  ascending,
  diagonal,
  directSum,
  dot,
  gridValues,
  matrixFree,
  path,
  pathValues,
  sequence,
  times,
  tridiagonal,
  tridiagonalValues,
} from "../support/matrices.js";

const integers = sequence(3000, (i) => i + 1);
const plain = { transform: "none", verify: false };

describe("repeated eigenvalues", () => {
  it("all come back for the 30×30×30 Laplacian, whatever the seed", async () => {
    const [A, expected] = [laplace(30, 30, 30), gridValues(30, 30, 30).slice(0, 20)];
    for (const seed of [0, 1, 2]) expectEigenpairs(await eigsh(A, { k: 20, seed }), A, expected);
  });

  // Equal start entries on equal blocks stay equal to the last bit, so rounding cannot bring out the second copies.
  const twins = directSum(tridiagonal(400), tridiagonal(400));
  const start = sequence(800, (i) => Math.sin(1 + (i % 400) ** 2));
  const doubled = tridiagonalValues(400)
    .flatMap((value) => [value, value])
    .slice(-4);

  it.each([{ verify: "probe" }, { verify: "inertia" }])(
    "are skipped by one vector, and restored by %o",
    async (check) => {
      const options = { k: 4, which: "largest", start, transform: "none", s: 1, tol: 1e-4 };
      expect((await eigsh(twins, { ...options, verify: false })).values[0]).toBeLessThan(doubled[0] - 1e-4);
      const result = await eigsh(twins, { ...options, ...check, tol: 1e-8 });
      expectEigenpairs(result, twins, doubled);
      expect(result.verified).toBe(check.verify);
    },
  );

  it("are resolved by a block as wide as their number, with no check", async () => {
    const result = await eigsh(twins, { k: 4, which: "largest", blockSize: 2, tol: 1e-5, ...plain });
    expectEigenpairs(result, twins, doubled, { tol: 1e-5, within: 1e-6, verified: false });
  });
});

describe("the probe", () => {
  it.each([1e-2, 1e-4, 1e-6])("finds a value that lies %d below the k-th and is absent from the start", async (gap) => {
    const spectrum = [3 - gap, ...integers.slice(0, 999)];
    const start = spectrum.map((_, i) => (i === 0 ? 0 : 1));
    for (let seed = 0; seed < 5; seed++) {
      const result = await eigsh(diagonal(spectrum), { k: 3, start, seed, factorize: false });
      expectEigenpairs(result, diagonal(spectrum), [1, 2, 3 - gap], { within: 1e-10 });
    }
  });

  it("does not chase the copies that k leaves out", async () => {
    const A = diagonal([...sequence(500, () => 1), ...integers.map((value) => value + 20)]);
    const result = await eigsh(A, { k: 3, factorize: false });
    expectEigenpairs(result, A, [1, 1, 1]);
    expect(result.stats.products).toBeLessThan(3000);
  });
});

describe("s steps at a time", () => {
  it("need a fraction of the global sums, for about the same products", async () => {
    const A = diagonal(integers);
    const [one, ten] = await Promise.all([1, 10].map((s) => eigsh(A, { k: 20, basisSize: 60, s, ...plain })));
    expectEigenpairs(ten, A, integers.slice(0, 20), { verified: false });
    expect(ten.stats.reductions).toBeLessThan(one.stats.reductions / 3);
    expect(ten.stats.products).toBeLessThan(1.25 * one.stats.products);
  });

  it("go on safely where the Newton basis is too ill-conditioned for Cholesky QR", async () => {
    const spectrum = [...integers.slice(0, 600), 1e5, 1e6, 1e7];
    const result = await eigsh(diagonal(spectrum), { k: 10, s: 40, basisSize: 90, transform: "none" });
    expectEigenpairs(result, diagonal(spectrum), integers.slice(0, 10));
  });
});

describe("blocks", () => {
  it("replace the rank that a start block lacks", async () => {
    const [A, ones] = [tridiagonal(300), sequence(300, () => 1)];
    const result = await eigsh(A, { k: 5, start: [ones, ones, ones.map(() => 0)], blockSize: 3, factorize: false });
    expectEigenpairs(result, A, tridiagonalValues(300).slice(0, 5));
  });

  it("reach a matrix-free operator whole", async () => {
    const [A, widths] = [tridiagonal(300), new Set()];
    const applyBlock = (X, Y) => {
      widths.add(X.cols);
      for (let j = 0; j < X.cols; j++) Y.data.set(times(A, X.data.subarray(300 * j, 300 * (j + 1))), 300 * j);
    };
    expectEigenpairs(
      await eigsh({ ...matrixFree(A), applyBlock }, { k: 6, blockSize: 3 }),
      A,
      tridiagonalValues(300).slice(0, 6),
    );
    expect(widths).toContain(3);
  });
});

describe("restarts", () => {
  it("keep the basis within basisSize, and lock what has converged", async () => {
    const [A, converged] = [diagonal(integers.slice(0, 500)), []];
    const result = await eigsh(A, {
      k: 10,
      basisSize: 14,
      onProgress: (state) => converged.push(state.converged),
      ...plain,
    });
    expectEigenpairs(result, A, integers.slice(0, 10), { verified: false });
    expect(result.stats.restarts).toBeGreaterThan(result.stats.products / 14 - 3);
    expect(converged).toEqual(ascending(converged));
  });
});

describe("the Chebyshev filter", () => {
  it("trades global sums for products, and is chosen where that pays", async () => {
    const [A, expected] = [laplace(60, 70), gridValues(60, 70).slice(0, 10)];
    const [filtered, direct] = await Promise.all(
      [{}, { transform: "none", s: 1 }].map((options) => eigsh(A, { k: 10, factorize: false, ...options })),
    );
    expectEigenpairs(filtered, A, expected);
    expect(filtered.transform).toBe("chebyshev");
    expect(filtered.stats.reductions).toBeLessThan(direct.stats.reductions / 3);
  });

  it("is left out where the wanted values stand apart", async () => {
    const A = diagonal(sequence(2000, (i) => 0.8 ** i));
    expect((await eigsh(A, { k: 5, which: "largest" })).transform).toBe("none");
  });
});

describe("options", () => {
  const signed = sequence(700, (i) => (i - 400.25) * (i % 2 ? 1 : 1.5));

  it.each(["smallest", "largest", "magnitude"])("which: %s", async (which) => {
    const A = diagonal([...signed, 590, 650]);
    expectEigenpairs(await eigsh(A, { k: 8, which }), A, select(ascending([...signed, 590, 650]), { k: 8, which }));
  });

  it("start saves work when it is close", async () => {
    const A = laplace(40, 45);
    const cold = await eigsh(A, { k: 5, ...plain });
    const warm = await eigsh(A, { k: 5, start: cold.vectors, tol: 1e-7, ...plain });
    expectEigenpairs(warm, A, gridValues(40, 45).slice(0, 5), { tol: 1e-7, verified: false });
    expect(warm.stats.products).toBeLessThan(cold.stats.products / 5);
  });

  it.each([{}, { factorize: false }, { verify: "inertia" }])(
    "deflate leaves vectors out of the result and of k, with %o",
    async (options) => {
      const [A, ones] = [path(500), sequence(500, () => 1e-200)];
      const result = await eigsh(A, { k: 3, deflate: [ones], ...options });
      expectEigenpairs(result, A, pathValues(500).slice(1, 4));
      const more = await eigsh(A, { k: 3, deflate: [ones, ...result.vectors], ...options });
      expectEigenpairs(more, A, pathValues(500).slice(4, 7));
      expect(Math.abs(dot(more.vectors[0], result.vectors[0]))).toBeLessThan(1e-12);
    },
  );

  it("only auto takes the dense path", async () => {
    expect(await eigsh(tridiagonal(40))).toMatchObject({ method: "dense", verified: "inertia" });
    expect((await eigsh(tridiagonal(40), { method: "lanczos" })).method).toBe("lanczos");
  });

  it.each([100, 2000])("a stiff constraint does not drown the low values, at order %d", async (n) => {
    const { indptr, indices, values } = tridiagonal(n).toCSR();
    values[0] = values[values.length - 1] = 1e20;
    const result = await eigsh(SparseMatrix.fromCSR(n, n, indptr, indices, values), { k: 4 });
    for (const [j, value] of tridiagonalValues(n - 2)
      .slice(0, 4)
      .entries())
      expect(result.values[j] / value).toBeCloseTo(1, 8);
  });

  it("makes each vector's first largest entry positive, and changes no input", async () => {
    const start = sequence(300, (i) => -1 - i);
    const { vectors } = await eigsh(tridiagonal(300), { k: 4, start });
    for (const x of vectors)
      expect(x.find((entry) => Math.abs(entry) >= 0.999 * Math.max(...x.map(Math.abs)))).toBeGreaterThan(0);
    expect(start).toEqual(sequence(300, (i) => -1 - i));
  });

  it.each([
    [{ kk: 3 }, /Unknown option "kk".*Valid options: k, which/],
    [{ k: 0 }, /k must be an integer of at least 1, not 0/],
    [{ k: 2.5 }, /k must be an integer/],
    [{ which: "SA" }, /one of "smallest", "largest", "magnitude"/],
    [{ method: "arpack" }, /one of "auto", "lanczos"/],
    [{ tol: -1 }, /tol must be/],
    [{ sigma: Number.NaN }, /sigma must be a finite number/],
    [{ interval: [2, 1] }, /a ≤ b/],
    [{ interval: [1, 2], k: 3 }, /takes no k/],
    [{ sigma: 1, which: "largest" }, /give only one/],
    [{ sigma: 1, transform: "chebyshev" }, /use one of: auto, shift-invert/],
    [{ transform: "cayley", sigma: 1, factorize: false }, /needs a factorization/],
    [{ basisSize: 4 }, /basisSize must be at least/],
    [{ start: [[1, 2]] }, /start must have 300 entries/],
    [{ start: sequence(300, () => Number.NaN) }, /start holds NaN at entry 0/],
    [{ deflate: [sequence(300, (i) => i % 3)] }, /far from being one/],
    [{ deflate: [sequence(300, () => 0)] }, /deflate\[0\] is zero/],
  ])("refuses %o", async (options, message) => {
    const failure = eigsh(tridiagonal(300), options);
    await expect(failure).rejects.toThrow(InputError);
    await expect(failure).rejects.toThrow(message);
  });

  it.each([
    [{ rows: 2, cols: 3, data: new Float64Array(6) }, /must be square/],
    [[[1]], /must be a SparseMatrix/],
    [{ rows: 2, cols: 2, apply: async () => {} }, /must be synchronous/],
    [{ rows: 2, cols: 2, apply: (x) => x.map((entry) => 2 * entry) }, /second argument/],
    [{ rows: 4e8, cols: 4e8, apply() {} }, /more than the arena holds/],
  ])("refuses the matrix %o", (A, message) => expect(eigsh(A)).rejects.toThrow(message));
});
