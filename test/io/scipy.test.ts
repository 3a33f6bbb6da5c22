import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { newestSciPy } from "../../bench/peers.js";
import { writeVectors } from "../../src/cli/vectors.js";
import { SparseMatrix } from "../../src/index.js";
import { readMatrix, writeMatrix } from "../../src/node/index.js";
import { needs, root } from "../support/environment.js";
import { temporaryFiles } from "../support/folder.js";
import { randomStream } from "../support/random.js";
import { rowsOf } from "./support.js";

const file = temporaryFiles();
const entriesOf = (matrix) => ({ re: rowsOf(matrix), im: matrix.isComplex ? rowsOf(matrix, "imag") : null });

function scipy(context, ...args) {
  needs(context, newestSciPy(), "Python with SciPy");
  return JSON.parse(
    execFileSync(newestSciPy().python, [join(root, "test/io/scipy_files.py"), ...args], { encoding: "utf8" }),
  );
}

test("ritz opens what SciPy and NumPy write", async (context) => {
  const written = Object.entries(scipy(context, "write", file("")));
  expect(written.length).toBeGreaterThan(100);
  for (const [name, entries] of written) expect(entriesOf(await readMatrix(file(name))), name).toEqual(entries);
});

test("SciPy and NumPy open what ritz writes", async (context) => {
  const random = randomStream(2);
  const numbers = (length) =>
    Float64Array.from({ length }, () => (random() - 0.5) * 10 ** Math.floor(600 * random() - 300));
  const [i, j] = [
    [0, 0, 1, 2, 2],
    [0, 2, 1, 0, 3],
  ];
  const [a, b, c] = numbers(3);
  const dense = { rows: 3, cols: 2, data: numbers(6) };
  const matrices = {
    real: SparseMatrix.fromTriplets(4, 5, i, j, numbers(5)),
    complex: SparseMatrix.fromTriplets(4, 5, i, j, { re: numbers(5), im: numbers(5) }),
    symmetric: SparseMatrix.fromDense(2, 2, [a, b, b, c]),
    hermitian: SparseMatrix.fromDense(2, 2, { re: [a, b, b, c], im: [0, c, -c, 0] }),
    dense,
  };
  const expected = {};
  for (const [name, matrix] of Object.entries(matrices)) {
    for (const ending of ["mtx", "mtx.gz", "npz", "npy", "mat", "csv"]) {
      const path = file(`ritz-${name}.${ending}`);
      await writeMatrix(path, matrix);
      expected[path] = entriesOf(matrix === dense ? SparseMatrix.fromDense(dense) : matrix);
    }
  }
  const about = { values: Float64Array.of(a, b), ids: ["=1+1", "Zoë", "数"] };
  for (const path of [file("vectors.npz"), file("vectors.mat")]) {
    await writeVectors(path, [dense.data.subarray(0, 3), dense.data.subarray(3)], about);
    expected[path] = { ...entriesOf(SparseMatrix.fromDense(dense)), values: [a, b], ids: about.ids };
  }
  expect(scipy(context, "read", ...Object.keys(expected))).toEqual(expected);
});
