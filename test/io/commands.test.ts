import { existsSync, readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { readVectors, writeVectors } from "../../src/cli/vectors.js";
import { SparseMatrix } from "../../src/index.js";
import { encodeMatrix } from "../../src/io/index.js";
import { bandwidthOf, componentsOf, pictureOf, symmetryOf } from "../../src/io/structure.js";
import { readMatrix } from "../../src/node/index.js";
import { ritz } from "../support/environment.js";
import { temporaryFiles } from "../support/folder.js";
import { STIFFNESS, TEXTS } from "./fixtures.js";
import { expectRefusal, rowsOf, table } from "./support.js";

const file = temporaryFiles();

function succeeds(args, options) {
  const { status, stdout, stderr } = ritz(args, options);
  expect(status, stderr).toBe(0);
  return stdout;
}

function fails(args, message) {
  const { status, stderr } = ritz(args);
  expect(stderr).toMatch(message);
  expect(status).toBe(2);
}

describe("ritz info", () => {
  test("describes a matrix on standard input as JSON", () => {
    const facts = JSON.parse(succeeds(["info", "-", "--json"], { input: gzipSync(TEXTS["k.rsa"]) }));
    const size = { rows: 4, cols: 4, entries: 10 };
    expect(facts).toEqual({
      ...size,
      format: "hb",
      field: "real",
      symmetry: "symmetric",
      bandwidth: 1,
      components: 1,
    });
    expect(pictureOf(SparseMatrix.fromDense(STIFFNESS).csr)).toEqual(["⠻⣦"]);
  });

  test("prints a table and a picture for people", () => {
    expect(succeeds(["info", "laplace:10x20"])).toMatch(/rows +200\n.*bandwidth +10\n.*┌─{40}┐\n(│.{40}│\n){20}└/s);
  });

  test.each([
    ["1 0 2; 0 1 0; 2.0000000000000004 0 1", "symmetric", 2, 2],
    ["0 1; -1 0", "skew-symmetric", 1, 1],
    ["1 0 0; 0 1 0; 0 1e-9 1", "general", 1, 2],
    ["1 0 0; 0 1 1", "general", 1, 2],
  ])("%s is %s, of bandwidth %i, with %i components", (rows, ...facts) => {
    const { csr } = SparseMatrix.fromDense(table(rows));
    expect([symmetryOf(csr), bandwidthOf(csr), componentsOf(csr)]).toEqual(facts);
  });

  test("tells Hermitian from complex symmetric, and draws nothing for no rows", () => {
    const symmetryWith = (im) => symmetryOf(SparseMatrix.fromDense(2, 2, { re: [1, 2, 2, 1], im }).csr);
    expect(
      [
        [0, 1, -1, 0],
        [0, 1, 1, 0],
        [1, 1, -1, 0],
      ].map(symmetryWith),
    ).toEqual(["hermitian", "symmetric", "general"]);
    expect(pictureOf(SparseMatrix.fromDense([]).csr)).toEqual([]);
  });
});

describe("ritz convert and ritz gallery", () => {
  test("convert writes by the name, or to standard output", async () => {
    succeeds(["convert", file("k.sti", TEXTS["k.sti"]), file("k.npz")]);
    expect(rowsOf(await readMatrix(file("k.npz")))).toEqual(STIFFNESS);
    expect(succeeds(["convert", "-", "-", "--to", "csv", "--symmetric"], { input: "=1+1 b\n" })).toBe(
      "source,target,weight\n'=1+1,b,1\nb,'=1+1,1\n",
    );
  });

  test("a bad input leaves the output as it was, and an input is never the output", () => {
    const kept = file("kept.mtx", TEXTS["k.mtx"]);
    fails(
      ["convert", file("bad.mtx", TEXTS["k.mtx"].replace("4.5", "x")), kept],
      /bad\.mtx: line 6: "x" is not a number/,
    );
    fails(["convert", kept, kept], /also an input/);
    expect(readFileSync(kept, "utf8")).toBe(TEXTS["k.mtx"]);
  });

  test("gallery lists its problems and writes one", () => {
    expect(succeeds(["gallery"])).toMatch(/^laplace:AxBxC /m);
    expect(succeeds(["gallery", "laplace:2"])).toBe(
      "%%MatrixMarket matrix coordinate real symmetric\n2 2 3\n1 1 2\n2 1 -1\n2 2 2\n",
    );
    fails(["gallery", "poisson:3"], /not in the gallery, which has laplace/);
  });
});

describe("ritz eigs with files", () => {
  const valuesOf = (args) => JSON.parse(succeeds(["eigs", ...args, "--json"])).values;

  test("--vectors writes the eigenvectors, and --start saves work with them", async () => {
    const [n, path] = [1500, file("modes.npy")];
    const args = ["eigs", `laplace:${n}`, "-k", "2", "--no-factorize", "--no-verify", "--json"];
    const cold = JSON.parse(succeeds([...args, "--vectors", path]));
    const vectors = await readVectors(path);
    expect(vectors).toHaveLength(2);
    for (const [k, vector] of vectors.entries()) {
      const overlap = vector.reduce((sum, x, i) => sum + x * Math.sin(((k + 1) * (i + 1) * Math.PI) / (n + 1)), 0);
      expect(Math.abs(overlap) * Math.sqrt(2 / (n + 1))).toBeCloseTo(1, 10);
    }
    const warm = JSON.parse(succeeds([...args, "--start", path]));
    expect(warm.values[0] / (2 - 2 * Math.cos(Math.PI / (n + 1)))).toBeCloseTo(1, 8);
    expect(warm.stats.products).toBeLessThan(cold.stats.products / 2);
  });

  test("vectors carry an edge list's ids, and a one-way list is pointed to --symmetric", () => {
    const edges = file("star.csv", "source,target\n=1+1,a\n=1+1,b\n=1+1,c\n=1+1,d\n");
    fails(["eigs", edges, "-k", "1"], /--symmetric/);
    valuesOf([edges, "--symmetric", "-k", "1", "--which", "largest", "--vectors", file("star-vector.csv")]);
    expect(readFileSync(file("star-vector.csv"), "utf8")).toMatch(
      /^id,vector 1\n'=1\+1,-?0\.70710678\d*\na,-?0\.35355339/,
    );
  });

  test("a general file with one triangle is pointed to --symmetric", () => {
    const path = file("half.mtx", "%%MatrixMarket matrix coordinate real general\n2 2 3\n1 1 2\n2 1 -1\n2 2 2\n");
    fails(["eigs", path, "-k", "2"], /only the lower triangle.*--symmetric/);
    expect(valuesOf([path, "-k", "2", "--symmetric"])).toEqual([expect.closeTo(1, 12), expect.closeTo(3, 12)]);
  });

  test("FILE:NAME takes K and M from one file", async () => {
    const variable = async (name, value) =>
      Buffer.from(await encodeMatrix(SparseMatrix.fromDense(table(`${value} 0; 0 1`)), { format: "mat" })).fill(
        name,
        176,
        177,
      );
    const path = file("model.mat", Buffer.concat([await variable("K", 2), (await variable("M", 8)).subarray(128)]));
    expect(valuesOf([`${path}:K`, "--mass", `${path}:M`, "-k", "1"])[0]).toBeCloseTo(0.25, 12);
    fails(["eigs", path, "--variable", "K", "--mass", path, "-k", "1"], /several matrices.*FILE:NAME/);
  });

  test("an output that cannot be written is refused before the matrix is read", () => {
    fails(
      ["eigs", file("missing.mtx"), "--vectors", file("no/v.csv")],
      /Cannot write .*v\.csv: no such file or folder/,
    );
    fails(["eigs", file("missing.mtx"), "--vectors", file("v.xlsx")], /Cannot tell which format/);
  });

  test("a solver that stops early writes no vectors", () => {
    const { status } = ritz([
      "eigs",
      "laplace:3000",
      "--no-factorize",
      "--max-iterations",
      "1",
      "--vectors",
      file("early.csv"),
    ]);
    expect([status, existsSync(file("early.csv"))]).toEqual([1, false]);
  });
});

describe("files of vectors", () => {
  const vectors = [Float64Array.of(1, 2, 3), Float64Array.of(4, 0, 6)];

  test.each(["csv", "mtx", "npy", "npz", "mat"])("come back from .%s", async (format) => {
    await writeVectors(file(`v.${format}`), vectors, { values: Float64Array.of(7, 8) });
    expect(await readVectors(file(`v.${format}`))).toEqual(vectors);
  });

  test("may be rows, follow their ids, and must fit", async () => {
    expect(await readVectors(file("rows.txt", "1 2 3\n4 0 6\n"), { length: 3 })).toEqual(vectors);
    const labelled = file("labelled.csv", "id,vector 1\n30,3\n10,1\n20,2\n");
    expect(await readVectors(labelled, { length: 3, ids: ["10", "20", "30"] })).toEqual([vectors[0]]);
    await expectRefusal(
      readVectors(labelled, { length: 3, ids: ["10", "20", "40"] }),
      /no row for the matrix's id "40"/,
    );
    await expectRefusal(readVectors(labelled, { length: 5 }), /3×1, but the vectors must have 5 entries/);
  });
});
