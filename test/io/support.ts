import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect } from "vitest";
import { InputError } from "../../src/index.js";
import { decodeMatrix } from "../../src/io/index.js";

/** A folder for one test file. The function returned gives a path in it, and writes the file if given content. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "ritz-io-"));
  afterAll(() => rmSync(folder, { recursive: true }));
  return (name, content) => {
    if (content !== undefined) writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
}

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
