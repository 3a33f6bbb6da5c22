import { chmodSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { InputError, SparseMatrix } from "../../src/index.js";
import { decodeMatrix, encodeMatrix, encodeMatrixStream } from "../../src/io/index.js";
import { decodeColumns } from "../../src/io/read.js";
import { readMatrix, writeMatrix } from "../../src/node/index.js";
import { writeWhole } from "../../src/node/output.js";
import { temporaryFiles } from "../support/folder.js";
import { allFixtures, STIFFNESS } from "./fixtures.js";
import { expectRefusal, rowsOf } from "./support.js";

const FORMATS = ["mtx", "npz", "npy", "mat", "csv"];
const double = fc.oneof(
  fc.double({ noNaN: true, noDefaultInfinity: true }),
  fc.integer({ min: 0, max: 4 }),
  fc.constant(-0),
);
const side = fc.integer({ min: 1, max: 7 });

const sparseMatrices = fc
  .tuple(
    side,
    side,
    fc.boolean(),
    fc.constantFrom(0, 0, 1, -1),
    fc.array(fc.tuple(fc.nat(), fc.nat(), double, double), { maxLength: 30 }),
  )
  .map(([rows, otherSide, complex, mirror, picks]) => {
    const cols = mirror ? rows : otherSide;
    const entries = new Map();
    for (const [a, b, re, im] of picks) {
      const [i, j] = [a % rows, b % cols];
      entries.set(`${i} ${j}`, [i, j, re, im]);
      if (mirror) entries.set(`${j} ${i}`, [j, i, re, i === j && mirror < 0 ? 0 : mirror * im]);
    }
    const [i, j, re, im] = [0, 1, 2, 3].map((k) => [...entries.values()].map((entry) => entry[k]));
    return SparseMatrix.fromTriplets(rows, cols, i, j, complex ? { re, im } : re);
  });

const denseMatrices = fc
  .tuple(side, side)
  .chain(([rows, cols]) =>
    fc
      .array(double, { minLength: rows * cols, maxLength: rows * cols })
      .map((data) => ({ rows, cols, data: Float64Array.from(data) })),
  );

describe.each(FORMATS)("%s", (format) => {
  test("a sparse matrix comes back bit for bit", async () => {
    const property = fc.asyncProperty(sparseMatrices, async (A) => {
      const { matrix } = await decodeMatrix(await encodeMatrix(A, { format }));
      expect([matrix.rows, matrix.cols, matrix.isComplex]).toEqual([A.rows, A.cols, A.isComplex]);
      // A dense file cannot tell a stored zero from an absent one.
      if (format !== "npy") expect(matrix.toCSR()).toEqual(A.toCSR());
      expect(rowsOf(matrix)).toEqual(rowsOf(A));
      if (A.isComplex) expect(rowsOf(matrix, "imag")).toEqual(rowsOf(A, "imag"));
    });
    await fc.assert(property, { seed: 7, numRuns: 200 });
  });

  test("a dense matrix comes back bit for bit", async () => {
    const property = fc.asyncProperty(denseMatrices, async (dense) => {
      expect(await decodeColumns(encodeMatrixStream(dense, { format }), {})).toEqual(dense);
      expect(rowsOf((await decodeMatrix(await encodeMatrix(dense, { format }))).matrix)).toEqual(
        rowsOf(SparseMatrix.fromDense(dense)),
      );
    });
    await fc.assert(property, { seed: 8, numRuns: 100 });
  });
});

describe("ids in a CSV file", () => {
  test("never start as a formula does", async () => {
    const ids = ["=1+1", "+x", "-x", "@SUM(A1)", "-7", 'say "a,b"'];
    const text = new TextDecoder().decode(
      await encodeMatrix({ rows: 6, cols: 1, data: new Float64Array(6) }, { format: "csv", ids }),
    );
    expect(text).toBe(`id,column 1\n'=1+1,0\n'+x,0\n'-x,0\n'@SUM(A1),0\n-7,0\n"say ""a,b""",0\n`);
  });

  test("come back as they were, with their rows", async () => {
    const id = fc.string({ unit: fc.constantFrom(..."ab1 0.,;\t|\"'=+-@#%!/{}é数"), minLength: 1, maxLength: 4 });
    const property = fc.asyncProperty(fc.uniqueArray(id, { minLength: 1, maxLength: 6 }), async (ids) => {
      const n = ids.length;
      const dense = await decodeMatrix(
        await encodeMatrix({ rows: n, cols: 1, data: new Float64Array(n) }, { format: "csv", ids }),
      );
      expect(dense.ids).toEqual(ids);
      const weights = SparseMatrix.fromDense(ids.map((_, i) => ids.map((_, j) => (i === j ? i : 0))));
      const graph = await decodeMatrix(await encodeMatrix(weights, { format: "csv", ids }));
      expect(ids.map((name) => graph.ids.indexOf(name)).map((row) => rowsOf(graph.matrix)[row][row])).toEqual([
        ...ids.keys(),
      ]);
    });
    await fc.assert(property, { seed: 9, numRuns: 300 });
  });
});

describe("writing to a path", () => {
  const file = temporaryFiles();
  const K = SparseMatrix.fromDense(STIFFNESS);

  test.each(["k.mtx", "k.MTX.gz", "k.npz", "k.npy", "k.mat", "k.csv.gz"])(
    "%s takes its format from its name",
    async (name) => {
      await writeMatrix(file(name), K);
      expect(readFileSync(file(name))[0] === 0x1f).toBe(name.endsWith(".gz"));
      expect(rowsOf(await readMatrix(file(name)))).toEqual(STIFFNESS);
    },
  );

  test("a failure halfway leaves the old file, and nothing else", async () => {
    const path = file("old.mtx", "old");
    const before = readdirSync(file(""));
    function* failing() {
      yield new Uint8Array(1 << 20);
      throw new InputError("halfway");
    }
    await expectRefusal(writeWhole(path, failing()), /halfway/);
    expect([readFileSync(path, "utf8"), readdirSync(file(""))]).toEqual(["old", before]);
  });

  test("a link is followed, and a file keeps its permissions", async () => {
    chmodSync(file("private.mtx", ""), 0o600);
    symlinkSync(file("private.mtx"), file("link.mtx"));
    await writeMatrix(file("link.mtx"), K);
    expect(rowsOf(await readMatrix(file("private.mtx")))).toEqual(STIFFNESS);
    expect(statSync(file("private.mtx")).mode & 0o777).toBe(0o600);
  });

  test("says why it cannot", async () => {
    await expectRefusal(writeMatrix(file("k.xlsx"), K), /\.mtx, \.npz, \.npy, \.mat, \.csv/);
    await expectRefusal(writeMatrix(file("no/k.mtx"), K), /no such file or folder/);
    await expectRefusal(writeMatrix(file("k.csv"), K, { ids: ["a"] }), /1 ids for 4 rows/);
    await expectRefusal(writeMatrix(file("k.csv"), { rows: 1, cols: 1, data: [Number.NaN] }), /NaN at row 0/);
    await expectRefusal(writeMatrix(file("big.npy"), SparseMatrix.fromTriplets(1e5, 1e5, [], [], [])), /is dense/);
  });
});

describe.each(Object.entries(await allFixtures()))("a damaged copy of %s", (name, bytes) => {
  const expectMatrixOrRefusal = async (damaged) => {
    const outcome = await decodeMatrix(damaged, { name }).catch((error) => error);
    if (outcome instanceof InputError) return;
    if (outcome instanceof Error) throw outcome;
    const { rows, cols } = outcome.matrix;
    const { indptr, indices, values } = outcome.matrix.csr;
    expect([indptr.length, indptr[rows]]).toEqual([rows + 1, values.length]);
    expect(indices.every((index) => index >= 0 && index < cols) && values.every(Number.isFinite)).toBe(true);
  };

  test("gives a matrix or an InputError when cut anywhere", async () => {
    const step = Math.ceil(bytes.length / 400);
    for (let length = 0; length < bytes.length; length += step) await expectMatrixOrRefusal(bytes.subarray(0, length));
  });

  test("gives a matrix or an InputError with bytes changed", async () => {
    const flips = fc.array(fc.tuple(fc.nat(bytes.length - 1), fc.integer({ min: 1, max: 255 })), {
      minLength: 1,
      maxLength: 3,
    });
    const property = fc.asyncProperty(flips, (changes) => {
      const damaged = new Uint8Array(bytes);
      for (const [at, bits] of changes) damaged[at] ^= bits;
      return expectMatrixOrRefusal(damaged);
    });
    await fc.assert(property, { seed: 10, numRuns: 250, unbiased: true });
  });
});
