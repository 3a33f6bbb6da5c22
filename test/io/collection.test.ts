import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readMatrix, readMatrixFile } from "../../src/node/index.js";
import { matrixPath } from "../support/environment.js";
import { rowsOf } from "./support.js";

test("every public matrix opens with its listed size", async (context) => {
  const sources = readFileSync(matrixPath(context, "SOURCES.tsv"), "utf8").trim().split("\n").slice(1);
  const listed = sources.map((line) => line.split("\t")).filter(([path]) => !path.includes(".dof"));
  expect(listed.length).toBeGreaterThan(0);
  for (const [path, rows, cols, kind] of listed) {
    const { matrix, notes } = await readMatrixFile(matrixPath(context, path));
    expect([path, matrix.rows, matrix.cols, notes]).toEqual([path, Number(rows), Number(cols), []]);
    expect(matrix.isComplex, path).toBe(/complex|CUA/.test(path + kind));
  }
});

test("the three copies of west0479 agree", async (context) => {
  const paths = ["unsym/west0479.mtx.gz", "formats/west0479.rua.gz", "formats/west0479.rb.gz"];
  const [first, ...others] = await Promise.all(
    paths.map(async (path) => rowsOf(await readMatrix(matrixPath(context, path)))),
  );
  expect(first.flat().filter((value) => value !== 0)).toHaveLength(1888);
  for (const other of others) expect(other).toEqual(first);
});

test("a CalculiX matrix is mirrored, and takes its ids from the .dof file", async (context) => {
  const { matrix, ids } = await readMatrixFile(matrixPath(context, "formats/calculix_beamf.sti.gz"));
  const rows = rowsOf(matrix);
  expect([rows[0][1], rows[1][0], rows[0][0]]).toEqual([2.0566239316239e4, 2.0566239316239e4, 8.4695512820513e4]);
  expect(ids.slice(0, 4)).toEqual(["5.1", "5.2", "5.3", "6.1"]);
});
