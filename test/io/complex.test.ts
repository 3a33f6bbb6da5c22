import { expect, test } from "vitest";
import { SparseMatrix, svds } from "../../src/index.js";
import { expectRefusal, rowsOf, table } from "./support.js";

test("every constructor takes { re, im }, sorts both parts and sums their duplicates", () => {
  const matrices = [
    SparseMatrix.fromTriplets(2, 3, [1, 0, 0, 0], [1, 2, 0, 2], { re: [0, 1, 1, 1], im: [5, 1, 3, 3] }),
    SparseMatrix.fromCSR(2, 3, [0, 3, 4], [2, 0, 2, 1], { re: [1, 1, 1, 0], im: [1, 3, 3, 5] }),
    SparseMatrix.fromCSC(2, 3, [0, 1, 2, 3], [0, 1, 0], { re: [1, 0, 2], im: [3, 5, 4] }),
    SparseMatrix.fromDense(2, 3, { re: [1, 0, 0, 0, 2, 0], im: [3, 0, 0, 5, 4, 0] }),
  ];
  for (const matrix of matrices) {
    expect([matrix.isComplex, matrix.nnz]).toEqual([true, 3]);
    expect([rowsOf(matrix), rowsOf(matrix, "imag")]).toEqual([table("1 0 2; 0 0 0"), table("3 0 4; 0 5 0")]);
  }
});

test("both parts are checked", () => {
  const build = (values) => () => SparseMatrix.fromTriplets(1, 1, [0], [0], values);
  expect(build({ re: [1], im: [] })).toThrow(/values.im has 0 entries/);
  expect(build({ re: [1] })).toThrow(/values.im must be an array/);
  expect(build({ re: [1], im: [Number.NaN] })).toThrow(/NaN at row 0/);
});

test("a solver for real matrices does not drop the imaginary parts", async () => {
  await expectRefusal(svds(SparseMatrix.fromDense(2, 2, { re: [1, 0, 0, 1], im: [0, 1, -1, 0] }), { k: 1 }), /complex/);
});
