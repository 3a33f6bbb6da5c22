import { Readable } from "node:stream";
import { deflateSync, gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { SparseMatrix } from "../../src/index.js";
import { decodeDofMap, decodeMatrix, encodeMatrix } from "../../src/io/index.js";
import { readMatrixFile } from "../../src/node/index.js";
import { temporaryFiles } from "../support/folder.js";
import { allFixtures, harwellBoeing, PATH, petsc, petscStiffness, STIFFNESS, TEXTS, tar } from "./fixtures.js";
import { decodeRows, expectRefusal, rowsOf, table } from "./support.js";

const files = await allFixtures();
const file = temporaryFiles();
const expected = (name) => (name.startsWith("path") ? PATH : STIFFNESS);

describe.each(Object.keys(files))("%s", (name) => {
  test("is told by its content, whatever it is called or packed in", async () => {
    for (const called of [undefined, name, "matrix.npz"]) {
      expect(await decodeRows(files[name], { name: called })).toEqual(expected(name));
    }
    for (const packed of [
      gzipSync(files[name]),
      gzipSync(await tar({ [name]: files[name] })),
      zipSync({ [name]: files[name] }),
    ]) {
      expect(await decodeRows(packed)).toEqual(expected(name));
    }
  });

  test("reads from a Blob, a web stream, and a Node stream of a few bytes at a time", async () => {
    const bytes = files[name];
    const pieces = Array.from({ length: Math.ceil(bytes.length / 3) }, (_, k) => bytes.subarray(3 * k, 3 * k + 3));
    for (const data of [new Blob([bytes]), new Blob([bytes]).stream(), Readable.from(pieces)]) {
      expect(await decodeRows(data)).toEqual(expected(name));
    }
  });
});

describe.each(Object.keys(TEXTS))("%s as people save it", (name) => {
  const text = TEXTS[name];
  test.each([
    ["a byte-order mark", `\ufeff${text}`],
    ["UTF-16", Buffer.from(`\ufeff${text}`, "utf16le")],
    ["big-endian UTF-16 without a mark", Buffer.from(text, "utf16le").swap16()],
    ["CRLF", text.replaceAll("\n", "\r\n")],
    ["CR", text.replaceAll("\n", "\r")],
    ["no last line end", text.trimEnd()],
    ["capitals", text.toUpperCase()],
    ["small letters", text.toLowerCase()],
    ["blank lines", `\n${text.replaceAll("\n", "\n\n")}`],
    ["a comment in a legacy code page", Buffer.from(`% Müller\n${text}`, "latin1")],
  ])("with %s", async (_, data) => {
    expect(await decodeRows(data, { name })).toEqual(expected(name));
  });
});

describe("Harwell-Boeing", () => {
  test.each([
    ["(3E8.2)", "  .15+01 .25E 01-.35-101", [1.5, 2.5, -0.35e-101]],
    ["(3F5.2)", "  125 1.50-1250", [1.25, 1.5, -12.5]],
    ["(1P3F6.1)", "  12.51.5E+1  -2.0", [1.25, 15, -0.2]],
    ["(3(1X,ES8.1))", "  1.0E+00 -2.0E+00  3.0E+00", [1, -2, 3]],
    ["(3E25.16)", "1.0E+00 2.0E+00 3.0E+00", [1, 2, 3]],
  ])("reads the Fortran format %s", async (format, line, values) => {
    const text = harwellBoeing("RRA", [3, 1, 3, 0], `(2I1) (3I1) ${format}`, ["14", "123", line]);
    expect((await decodeRows(text)).flat()).toEqual(values);
  });

  test.each([
    ["RSE", 6, "1. -1. 1. 2. -2. 2.", "1 -1 0; -1 3 -2; 0 -2 2"],
    ["RUE", 8, "1. 2. 3. 4. 5. 6. 7. 8.", "1 3 0; 2 12 6; 0 7 5"],
    ["RZE", 2, "1. 2.", "0 -1 0; 1 0 2; 0 -2 0"],
    ["PSE", 0, "", "1 1 0; 1 1 1; 0 1 1"],
  ])("assembles the elements (1, 2) and (3, 2) of type %s", async (type, count, values, sum) => {
    const text = harwellBoeing(type, [3, 2, 4, count], "(3I2) (4I2) (8F4.1)", [" 1 3 5", " 1 2 3 2", values]);
    expect(await decodeRows(text)).toEqual(table(sum));
  });

  test("reads a Hermitian matrix, and passes over right-hand sides", async () => {
    const body = ["F  1 0", " 1 3 3", " 1 2", " 1.0 0.0 2.0 3.0", " 9.0 9.0 9.0 9.0"];
    const { matrix } = await decodeMatrix(
      harwellBoeing("CHA", [2, 2, 2, 0], "(3I2) (2I2) (4F4.1) (4F4.1)", body, [4, 1, 1, 1, 1]),
    );
    expect([rowsOf(matrix), rowsOf(matrix, "imag")]).toEqual([table("1 2; 2 0"), table("0 -3; 3 0")]);
  });

  test.each([
    ["  3  4  4", "  3  4  5", /Line 6: index 5 is out of range/],
    ["  5  7  8", "  2  7  8", /Line 5: pointer 2 is out of range/],
    ["4.500D+00", "four.five", /Line 7: "four.five", among the values, is not a number/],
    [/ 5.000D.*\n/, "", /Line 7: .*cut short.* 4 of 7 values/],
    ["             7 ", " 1000000000000 ", /Line 3: .*too large/],
  ])("refuses %s changed to %s", (from, to, message) =>
    expectRefusal(decodeMatrix(TEXTS["k.rsa"].replace(from, to)), message),
  );
});

describe("MAT-files", () => {
  const dense = (name, value) =>
    encodeMatrix({ rows: 2, cols: 2, data: Float64Array.of(value, 0, 0, value) }, { format: "mat" }).then((bytes) =>
      Buffer.from(bytes).fill(name, 176, 177),
    );

  test.each(["mtx", "npy", "npz"])("a .%s file of one matrix does not pass for a named one", async (format) => {
    const bytes = await encodeMatrix(SparseMatrix.fromDense(STIFFNESS), { format });
    await expectRefusal(decodeMatrix(bytes, { variable: "M" }), /no matrix "M", only one without a name/);
  });

  test("asks which of several variables, and reads a compressed one", async () => {
    const packed = deflateSync((await dense("M", 2)).subarray(128));
    const both = Buffer.concat([await dense("K", 1), Buffer.from(Uint32Array.of(15, packed.length).buffer), packed]);
    await expectRefusal(decodeMatrix(both), /"K" \(2×2\), "M" \(2×2\).*--variable/);
    await expectRefusal(decodeMatrix(both, { variable: "X" }), /no matrix "X", only "K"/);
    expect(await decodeRows(both, { variable: "M" })).toEqual(table("2 0; 0 2"));
    both[both.length - 1] ^= 1;
    await expectRefusal(decodeMatrix(both, { variable: "M" }), /offset 224.*damaged/);
  });

  test("refuses version 7.3 with the line that saves it again", async () => {
    const header = `${"MATLAB 7.3 MAT-file".padEnd(124)}\0\x02IM`.padEnd(600, "\0");
    await expectRefusal(decodeMatrix(header), /v7\.3.*save\(.*'-v7'\)/);
  });
});

describe.each([4, 8])("PETSc with indices of %i bytes", (size) => {
  test("tells complex from real, with or without a vector after the matrix", async () => {
    const complex = petsc(size, [1211216, 1, 2, 2, 2, 0, 1], [1, 2, 3, 4]);
    for (const bytes of [complex, Buffer.concat([complex, petsc(size, [1211214, 1], [5, 6])])]) {
      const { matrix } = await decodeMatrix(bytes, { variable: "1" });
      expect([rowsOf(matrix), rowsOf(matrix, "imag")]).toEqual([[[1, 3]], [[2, 4]]]);
    }
    const system = Buffer.concat([petscStiffness(size), petsc(size, [1211214, 4], [1, 2, 3, 4])]);
    expect(await decodeRows(system)).toEqual(STIFFNESS);
    expect(await decodeRows(system, { variable: "2" })).toEqual(table("1; 2; 3; 4"));
  });

  test("reads a dense matrix by rows", async () => {
    expect(await decodeRows(petsc(size, [1211216, 2, 3, -1], [1, 2, 3, 4, 5, 6]))).toEqual(table("1 2 3; 4 5 6"));
  });
});

describe("METIS", () => {
  test.each([
    ["edge weights", "3 2 001\n2 5\n1 5 3 7\n2 7\n", "0 5 0; 5 0 7; 0 7 0"],
    ["sizes and two weights a vertex", "3 2 111 2\n1 8 9 2 5\n1 8 9 1 5 3 7\n1 8 9 2 7\n", "0 5 0; 5 0 7; 0 7 0"],
    ["a vertex without neighbours", "4 1\n3\n\n% comment\n1\n\n", "0 0 1 0; 0 0 0 0; 1 0 0 0; 0 0 0 0"],
    ["two neighbours on every line", "4 4\n2 4\n1 3\n2 4\n1 3\n", "0 1 0 1; 1 0 1 0; 0 1 0 1; 1 0 1 0"],
  ])("reads a graph with %s", async (_, text, adjacency) => {
    expect(await decodeRows(text)).toEqual(table(adjacency));
  });

  test.each([
    ["4 4\n2\n1 3\n2 4\n3\n", /line 1: .*4 edges/],
    ["4 3\n2\n1 3\n2 5\n3\n", /line 4: vertex 5 is out of range/],
    ["4 3\n2\n1 3\n2 4\n1\n", /line 4: vertex 3 lists 4, which does not list it back/],
    ["4 3\n2\n1 3\n", /line 3: .*cut short/],
    ["4 1000000000000\n2\n1 3\n", /line 1: .*too large/],
  ])("refuses %j", (text, message) => expectRefusal(decodeMatrix(text, { name: "g.graph" }), message));

  test("an edge list called .graph is still an edge list", async () => {
    expect((await decodeMatrix("1 2\n2 3\n3 1\n", { name: "g.graph" })).format).toBe("edges");
  });
});

describe("finite-element codes", () => {
  test("Abaqus's rows are labelled by node and direction, and a full matrix is not doubled", async () => {
    expect((await decodeMatrix(TEXTS["k_STIF1.mtx"])).ids).toEqual(["10.1", "10.2", "20.1", "20.2"]);
    const full = "** stiffness\n*MATRIX INPUT, NAME=K\n7,1, 7,1, 2.\n7,1, -1,3, 5.\n-1,3, 7,1, 6.\n";
    const { matrix, ids } = await decodeMatrix(full);
    expect([rowsOf(matrix), ids]).toEqual([table("0 6; 5 2"), ["-1.3", "7.1"]]);
    const coordinates = "1 1  2.0e+00\n1 2 -1.0e+00\n2 1 -1.0e+00\n2 2  3.0e+00\n";
    expect(await decodeRows(coordinates, { name: "job_STIF1.mtx" })).toEqual(table("2 -1; -1 3"));
  });

  test("a CalculiX .dof file labels the matrix beside it, and is no matrix itself", async () => {
    const path = file("job.sti", TEXTS["k.sti"]);
    const map = file("job.dof", "5.1\n5.2\n10.1\n10.2\n");
    expect((await readMatrixFile(path)).ids).toEqual(["5.1", "5.2", "10.1", "10.2"]);
    await expectRefusal(readMatrixFile(map), /holds no matrix/);
    file("job.dof", "5.1\n5.2\n");
    await expectRefusal(readMatrixFile(path), /4 rows, but .* lists 2/);
    await expectRefusal(decodeDofMap("5.1\nfive\n"), /Line 2: expected node.direction/);
  });
});

describe("archives", () => {
  const one = "%%MatrixMarket matrix array real general\n1 1\n7\n";

  test("the matrix named as its folder is the one meant; otherwise --variable chooses", async () => {
    expect(await decodeRows(await tar({ "k/k_b.mtx": one, "k/k.mtx": TEXTS["k.mtx"] }))).toEqual(STIFFNESS);
    const two = await tar({ "run/a.mtx": one, "run/b.mtx": TEXTS["k.mtx"] });
    await expectRefusal(decodeMatrix(two), /"run\/a.mtx", "run\/b.mtx".*--variable/);
    expect(await decodeRows(two, { variable: "a.mtx" })).toEqual([[7]]);
  });

  test("a long member is read after a short one that was passed over", async () => {
    const long = `%%MatrixMarket matrix array real general\n1 1\n${"% padding\n".repeat(500_000)}7\n`;
    expect(await decodeRows(gzipSync(await tar({ README: "About k", "k.mtx": long })))).toEqual([[7]]);
  });

  test("a member that is cut short is refused, even where its text could end there", async () => {
    await expectRefusal(decodeMatrix((await tar({ "g.txt": TEXTS["path.txt"] })).subarray(0, 512 + 23)), /cut short/);
  });

  test("a changed bit in an .npz file is found by its checksum", async () => {
    const bytes = Buffer.from(await encodeMatrix(SparseMatrix.fromDense([[1.5]]), { format: "npz" }));
    bytes[bytes.indexOf(Buffer.from(Float64Array.of(1.5).buffer))] ^= 1;
    await expectRefusal(decodeMatrix(bytes), /"data.npy": offset \d+: .*damaged/);
  });

  test("packing has a limit", async () => {
    const packed = Array.from({ length: 6 }).reduce((bytes) => gzipSync(bytes), one);
    await expectRefusal(decodeMatrix(packed), /packed more than 4 times/);
  });
});

test.each([
  ["", /is empty/],
  ["# only a comment\n", /no data/],
  ["<!DOCTYPE html>\n<p>Not found</p>\n", /HTML/],
  ["# Created by Octave 8\n# name: A\n1 1 2\n", /Octave.*-v7/],
  [Uint8Array.of(1, 2, 0, 0, 0, 0, 9, 9), /Offset 2: .*neither text nor/],
  [zipSync({ "[Content_Types].xml": new Uint8Array(1) }), /spreadsheet.*CSV/],
  [petsc(8, [1211216, 9, 9, 1e12], []), /Offset 32: .*too large/],
  [
    Buffer.from(
      "\x93NUMPY\x01\0\x48\0{'descr': '<f8', 'fortran_order': False, 'shape': (1000000, 1000000), } ",
      "latin1",
    ),
    /too large/,
  ],
  [42, /must be bytes/],
])("says what is wrong with foreign content %#", (data, message) => expectRefusal(decodeMatrix(data), message));

test("options are checked", async () => {
  await expectRefusal(decodeMatrix("1", { format: "xls" }), /format must be one of "mtx"/);
  await expectRefusal(decodeMatrix("1", { varible: "K" }), /Unknown option "varible"/);
  await expectRefusal(decodeMatrix("1", { encoding: "klingon" }), /encoding must be/);
});
