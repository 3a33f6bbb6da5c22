import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { decodeMatrix } from "../../src/io/index.js";
import { readMatrix } from "../../src/node/index.js";
import { temporaryFiles } from "../support/folder.js";
import { decodeRows, expectRefusal, rowsOf, table } from "./support.js";

const file = temporaryFiles();
const mtx = (kind, body) => `%%MatrixMarket matrix ${kind}\n${body.replaceAll("; ", "\n")}\n`;
const GENERAL = "coordinate real general";
const SYMMETRIC = "coordinate real symmetric";

describe("Matrix Market", () => {
  test.each([
    [GENERAL, "2 3 3; 2 3 -1.5; 1 1 1.0D+03; 1 1 1", "1001 0 0; 0 0 -1.5"],
    ["coordinate integer symmetric", "2 2 2; 1 1 4; 2 1 7", "4 7; 7 0"],
    ["coordinate pattern symmetric", "2 2 1; 1 2", "0 1; 1 0"],
    ["coordinate real skew-symmetric", "2 2 1; 2 1 3", "0 -3; 3 0"],
    ["coordinate complex hermitian", "2 2 2; 1 1 1 0; 2 1 2 3", "1 2; 2 0", "0 -3; 3 0"],
    ["coordinate complex symmetric", "2 2 1; 2 1 2 3", "0 2; 2 0", "0 3; 3 0"],
    ["array real general", "2 3; 1; 2; 3; 4; 5; 6", "1 3 5; 2 4 6"],
    ["array real symmetric", "2 2; 1; 2; 3", "1 2; 2 3"],
    ["array real skew-symmetric", "3 3; 1; 2; 3", "0 -1 -2; 1 0 -3; 2 3 0"],
    ["array complex hermitian", "2 2; 1 0; 2 5; 3 0", "1 2; 2 3", "0 -5; 5 0"],
  ])("reads %s", async (kind, body, re, im = undefined) => {
    const { matrix } = await decodeMatrix(mtx(kind, body));
    expect(rowsOf(matrix)).toEqual(table(re));
    expect(matrix.isComplex).toBe(im !== undefined);
    if (im) expect(rowsOf(matrix, "imag")).toEqual(table(im));
  });

  test("a symmetric file with a blank line before its entries, plain and gzipped", async () => {
    const text = mtx(SYMMETRIC, "4 4 10; ; 1 1 1; 2 1 1; 3 1 1; 4 1 1; 2 2 1; 3 2 1; 4 2 1; 3 3 1; 4 3 1; 4 4 1");
    for (const path of [file("ones.mtx", text), file("ones.mtx.gz", gzipSync(text))]) {
      expect(rowsOf(await readMatrix(path))).toEqual(table("1 1 1 1; 1 1 1 1; 1 1 1 1; 1 1 1 1"));
    }
  });

  test("a symmetric file that lists both triangles is not doubled", async () => {
    expect(await decodeRows(mtx(SYMMETRIC, "3 3 4; 1 1 2; 2 1 -1; 1 2 -1; 2 3 5"))).toEqual(
      table("2 -1 0; -1 0 5; 0 5 0"),
    );
    const conflicting = mtx(SYMMETRIC, "2 2 2; 2 1 -1; 1 2 4");
    await expectRefusal(decodeMatrix(conflicting), /\(2, 1\) and \(1, 2\).*--no-symmetric/);
    expect(await decodeRows(conflicting, { symmetric: false })).toEqual(table("0 4; -1 0"));
  });

  test("a general file with one triangle is read as listed, with a note that names the flag", async () => {
    const text = mtx(GENERAL, "2 2 2; 1 1 2; 2 1 -1");
    expect(await decodeRows(text)).toEqual(table("2 0; -1 0"));
    expect((await decodeMatrix(text)).notes).toEqual([expect.stringMatching(/lower triangle.*--symmetric/)]);
    expect(await decodeRows(text, { symmetric: true })).toEqual(table("2 -1; -1 0"));
    expect((await decodeMatrix(text, { symmetric: false })).notes).toEqual([]);
  });

  test.each([
    ["2 2 3; 1 1 1; 2 2 1", /Line 4: .*cut short.* 2 of 3/],
    ["2 2 1; 1 1 1; 2 2 1", /Line 4: .*more entries than the 1/],
    ["2 2 1; 3 1 1", /Line 3: row 3 is out of range/],
    ["2 2 1; 1 0 1", /Line 3: column 0 is out of range/],
    ["2 2 1; 1.5 1 1", /Line 3: row "1.5" is not an integer/],
    ["2 2 1; 1 1 abc", /Line 3: "abc" is not a number/],
    ["2 2 1; 1 1 0x10", /Line 3: "0x10" is not a number/],
    ["2 2 1; 1 1 NaN", /Line 3: "NaN" is not a finite number/],
    ["2 2 1; 1 1 1e999", /Line 3: "1e999" is not a finite number/],
    ["2 2 1; 1 1", /Line 3: expected a row, a column and a value/],
    ["2 2 2; 1 1 1e308; 1 1 1e308", /Infinity at row 0/],
    ["9 9 1000000000000; 1 1 1", /Line 2: .*1000000000000 entries is too large/],
    ["1000000000000 1000000000000 1; 1 1 1", /Line 2: .*too large/],
    ["400000000 400000000 1; 1 1 1", /Line 2: .*too large for 1 entries/],
    ["9 9 900000000; 1 1 1", /Line 3: .*cut short/],
  ])("refuses %s", (body, message) => expectRefusal(decodeMatrix(mtx(GENERAL, body)), message));

  test("names a file that is missing, a folder or cut short", async () => {
    await expectRefusal(readMatrix(file("none.mtx")), /none\.mtx: no such file/);
    await expectRefusal(readMatrix(file("")), /is a folder/);
    const packed = gzipSync(mtx(GENERAL, "1 1 1; 1 1 1"));
    await expectRefusal(readMatrix(file("cut.mtx.gz", packed.subarray(0, -6))), /cut\.mtx\.gz: .*cut short/);
  });
});
