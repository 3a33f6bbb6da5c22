// What the papers' files share. They run the built package, and use plain loops to judge it.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { ConvergenceError, SparseMatrix } from "../dist/index.js";
import { readMatrix } from "../dist/node.js";

export const { randomStream, randomVector } = await internal("test/support/random.ts");

/** A public matrix, or undefined without RITZ_MATRICES. */
export async function publicMatrix(name) {
  const path = join(process.env.RITZ_MATRICES ?? "", name);
  return process.env.RITZ_MATRICES && existsSync(path) ? readMatrix(path) : undefined;
}

export const sequence = (n, entry) => Array.from({ length: n }, (_, i) => entry(i));

export function diagonal(values) {
  const indices = Int32Array.from(values, (_, i) => i);
  return SparseMatrix.fromTriplets(values.length, values.length, indices, indices, values);
}

export function times(A, x) {
  const { indptr, indices, values } = A.csr;
  const y = new Float64Array(A.rows);
  for (let row = 0; row < A.rows; row++) {
    for (let p = indptr[row]; p < indptr[row + 1]; p++) y[row] += values[p] * x[indices[p]];
  }
  return y;
}

/** A solver's result, or its partial one with `failed: true`. */
export function orPartial(solving) {
  return solving.catch((error) => {
    if (!(error instanceof ConvergenceError)) throw error;
    return { ...error.partial, failed: true };
  });
}

/** A module that the package does not export, bundled from its source. */
export async function internal(path) {
  const { build } = await import("esbuild");
  const entry = new URL(`../${path}`, import.meta.url);
  const { outputFiles } = await build({
    entryPoints: [fileURLToPath(entry)],
    bundle: true,
    format: "esm",
    write: false,
  });
  return import(`data:text/javascript;base64,${Buffer.from(outputFiles[0].text).toString("base64")}`);
}
