import { expect } from "vitest";
import { InputError } from "../../src/index.js";
import { decodeMatrix } from "../../src/io/index.js";

/** The matrix as an array of rows: its real parts, or with "imag" its imaginary parts. */
export function rowsOf(matrix, part = "values") {
  const csr = matrix.toCSR();
  return Array.from({ length: matrix.rows }, (_, i) => {
    const row = new Array(matrix.cols).fill(0);
    for (let p = csr.indptr[i]; p < csr.indptr[i + 1]; p++) row[csr.indices[p]] = csr[part][p] + 0;
    return row;
  });
}

export async function decodeRows(data, options) {
  return rowsOf((await decodeMatrix(data, options)).matrix);
}

export async function expectRefusal(promise, message) {
  const error = await promise.then(
    () => undefined,
    (reason) => reason,
  );
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
}

/** "1 2; 3 4" as an array of rows. */
export function table(text) {
  return text.split(";").map((row) => row.trim().split(/\s+/).map(Number));
}
