// A small call of every kind, each with a check of its answer that does not go through ritz.
import { createHash } from "node:crypto";
import { expect } from "vitest";
import { laplace } from "../../src/gallery/index.js";
import { eigs, eigsh, factorize, qr, solve, svds } from "../../src/index.js";
import { arena } from "../../src/runtime/arena.js";
import { kernels } from "../../src/runtime/kernels.js";
import { expectClose } from "../support/close.js";
import { diagonal, dot, fromEntries, gridValues, norm, sequence, times, transposed } from "../support/matrices.js";
import { randomStream, randomVector } from "../support/random.js";

/** The calls on a grid of these sides, and on matrices made from it. */
export function callsOn(...sides) {
  const [A, spectrum] = [laplace(...sides), gridValues(...sides)];
  const n = A.rows;
  const b = randomVector(n, randomStream(1));
  const M = diagonal(sequence(n, () => 2));
  // Triangular, with the eigenvalues 1, 1/2, 1/3, …
  const T = fromEntries(n, [
    ...sequence(n, (i) => [i, i, 1 / (i + 1)]),
    ...sequence(n - 1, (i) => [i, i + 1, 0.1 / n]),
  ]);
  const V = { rows: n, cols: 12, data: randomVector(12 * n, randomStream(2)) };
  const nearest = (sigma) => spectrum.toSorted((p, q) => Math.abs(p - sigma) - Math.abs(q - sigma));

  const values = (expected) => (result) => expectClose(result.values.re ?? result.values, expected, 1e-7);
  const lowest = values(spectrum.slice(0, 2));
  const solves = (matrix) => (result) =>
    expect(norm(times(matrix, result.x).map((entry, i) => entry - b[i]))).toBeLessThan(1.01e-8 * norm(b));
  const factors = ({ Q, R }) => {
    const column = ({ data }, j) => data.subarray(j * n, (j + 1) * n);
    const [Q0, Q11] = [column(Q, 0), column(Q, 11)];
    expectClose([dot(Q11, Q11), dot(Q0, Q11), dot(Q0, column(V, 11))], [1, 0, R.data[11 * 12]], 0, 1e-10);
  };
  const solveByFactor = async (matrix, { signal, threads }) => {
    const factor = await factorize(matrix, { signal, threads });
    try {
      return { x: factor.solve(b) };
    } finally {
      factor.dispose();
    }
  };
  const solveFor = (matrix, options) => solve(matrix, b, options);
  const call = (solver, matrix, options, check) => ({
    matrix,
    check,
    run: (more = {}, given = matrix) => solver(given, { threads: 1, ...options, ...more }),
  });
  return {
    "eigsh by products": call(eigsh, A, { k: 2, method: "lanczos", factorize: false }, lowest),
    "eigsh by a factor": call(
      eigsh,
      A,
      { k: 2, sigma: 0.7, transform: "shift-invert" },
      values(nearest(0.7).slice(0, 2).sort()),
    ),
    "eigsh with a mass": call(eigsh, A, { k: 1, M }, values([spectrum[0] / 2])),
    "eigsh by descent": call(eigsh, A, { k: 1, method: "lobpcg" }, values(spectrum.slice(0, 1))),
    eigs: call(eigs, T, { k: 2, method: "arnoldi" }, values([0.5, 1])),
    "eigs by a factor": call(eigs, T, { k: 1, sigma: 0.3, method: "arnoldi" }, values([1 / 3])),
    svds: call(svds, A, { k: 1, method: "golub-kahan" }, values(spectrum.slice(-1))),
    solve: call(solveFor, A, {}, solves(A)),
    "solve by gmres": call(solveFor, A, { method: "gmres" }, solves(A)),
    "solve by a factor": call(solveFor, T, { method: "direct" }, solves(T)),
    qr: call(qr, V, {}, factors),
    factorize: call(solveByFactor, A, {}, solves(A)),
  };
}

/** A as callbacks, which hand each product to `spy` with the count of those before it. */
export function watched(A, spy) {
  let count = 0;
  const by = (matrix) => (x, y) => {
    y.set(times(matrix, x));
    spy(y, count++);
  };
  return { rows: A.rows, cols: A.cols, apply: by(A), applyTranspose: by(transposed(A)) };
}

/** A signal that is aborted once it has been looked at `looks` times, and so can stop a run at every place that offers to. */
export function signalAfter(looks) {
  return {
    looks: 0,
    get aborted() {
      return this.looks++ >= looks;
    },
  };
}

/** What a promise rejects with, or undefined with its value handed to `check`. The arena must end as it began. */
export async function failureOf(start, check = () => expect.unreachable("The call should have failed")) {
  kernels();
  const { used } = arena();
  const failure = await start().then(
    (result) => void check(result),
    (error) => error,
  );
  // A factor of an earlier test may be collected meanwhile.
  expect(arena().used).toBeLessThanOrEqual(used);
  return failure;
}

/** Up to `most` whole numbers below `count`, evenly spread, with the first and the last. */
export const spread = (count, most) =>
  new Set(
    sequence(Math.min(count, most), (i) => Math.round((i * (count - 1)) / Math.max(1, Math.min(count, most) - 1))),
  );

/** Every number in a result, but for its timings. */
export function numbersIn(value) {
  if (typeof value === "number") return [value];
  if (ArrayBuffer.isView(value)) return [...value];
  return Object.entries(typeof value === "object" ? (value ?? {}) : {}).flatMap(([name, part]) =>
    name === "stats" ? [] : numbersIn(part),
  );
}

/** The same numbers as one text, which is quick to compare. */
export const bitsOf = (result) =>
  createHash("md5")
    .update(Float64Array.from(numbersIn(result)))
    .digest("hex");
