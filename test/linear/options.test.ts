// Any mix of options on any kind of matrix ends in a true answer or in one of the two documented errors.
import fc from "fast-check";
import { expect, test } from "vitest";
import { ConvergenceError, InputError, solve } from "../../src/index.js";
import { METHODS } from "../../src/linear/methods/table.js";
import { PRECONDITIONERS } from "../../src/precondition/table.js";
import { arena } from "../../src/runtime/arena.js";
import {
  entriesOf,
  fromEntries,
  laplacian,
  matrixFree,
  norm,
  sequence,
  times,
  transposed,
} from "../support/matrices.js";
import { randomStream } from "../support/random.js";
import { noise, ones, residualOf } from "./support.js";

const KINDS = ["definite", "dominant", "singular", "indefinite", "general", "graded"];
/** These converge on a definite matrix whatever its condition, and whatever definite preconditioner they have. */
const SURE = [
  "auto",
  "cg",
  "cg-single-reduction",
  "cg-pipelined",
  "cg-three-term",
  "block-cg",
  "seed-cg",
  "lanczos",
  "minres",
  "symmlq",
  "direct",
];

function randomMatrix(kind, n, random) {
  const edges = sequence(3 * n, (t) => [t % n, t < n ? Math.floor(t * random()) : Math.floor(n * random())]);
  const graph = entriesOf(laplacian(n, edges));
  const plus = (entry) => sequence(n, (i) => [i, i, entry(i)]);
  const uneven = graph.map(([i, j, value]) => [i, j, i === j ? value : value * random()]);
  const entries = {
    definite: () => [...graph, ...plus(() => 0.01 + random())],
    dominant: () => [...uneven, ...plus(() => 1)],
    singular: () => graph,
    indefinite: () => [...graph, ...plus(() => -8 * random())],
    general: () => [...uneven, ...plus(() => -8 * random())],
    graded: () => [...uneven, ...plus(() => 1)].map(([i, j, value]) => [i, j, value * 10 ** ((i % 9) - (j % 4))]),
  };
  return fromEntries(n, entries[kind]());
}

const sometimes = (...values) => fc.oneof({ weight: 3, arbitrary: fc.constant(undefined) }, fc.constantFrom(...values));
const problems = fc.record({
  kind: fc.constantFrom(...KINDS),
  n: fc.oneof(fc.integer({ min: 1, max: 12 }), fc.integer({ min: 90, max: 140 })),
  seed: fc.nat(1e6),
  columns: fc.constantFrom(1, 1, 3),
  extra: sometimes("free", "start", "subspace"),
  options: fc.record({
    method: fc.constantFrom("auto", ...Object.keys(METHODS)),
    preconditioner: fc.constantFrom("auto", "auto", "auto", "none", "none", ...Object.keys(PRECONDITIONERS)),
    side: sometimes("left", "split"),
    criterion: sometimes("normwise", "componentwise"),
    restart: sometimes(1, 7),
    equilibrate: sometimes(true),
  }),
});

test("random problems with random options", async () => {
  await solve(fromEntries(1, [[0, 0, 1]]), [1]);
  const before = arena().used;
  let solved = 0;
  const property = fc.asyncProperty(problems, async ({ kind, n, seed, columns, extra, options }) => {
    const A = randomMatrix(kind, n, randomStream(seed));
    const b = sequence(columns, (j) => times(A, noise(n, seed + j)));
    const matrix = extra === "free" ? { ...matrixFree(A), applyTranspose: matrixFree(transposed(A)).apply } : A;
    const more = {
      start: { start: b.map(() => noise(n, 7)) },
      subspace: kind === "singular" ? { nullSpace: ones(n) } : { deflate: ones(n) },
    }[extra];
    const outcome = await solve(matrix, b, { ...options, ...more, maxIterations: 1500, threads: 1 }).catch(
      (error) => error,
    );
    if (outcome instanceof InputError) return void expect(outcome.message).not.toMatch(/wrote/);
    if (outcome instanceof Error) expect(outcome).toBeInstanceOf(ConvergenceError);
    const isSure =
      (kind === "definite" && SURE.includes(options.method)) ||
      (options.method === "auto" && options.preconditioner === "auto" && !extra);
    if (isSure) expect(outcome.message).toBeUndefined();
    const { x, residuals } = outcome.partial ?? outcome;
    for (const [j, side] of b.entries()) {
      expect(x[j].every(Number.isFinite)).toBe(true);
      if (options.criterion || norm(side) === 0) continue;
      const actual = residualOf(A, x[j], side);
      expect(actual).toBeLessThanOrEqual(outcome.partial ? 1.01 : 1.001e-8);
      if (!outcome.partial) expect(Math.abs(actual - residuals[j])).toBeLessThan(1e-9);
    }
    if (!outcome.partial) solved++;
  });
  const numRuns = 400;
  await fc.assert(property, { seed: 1, numRuns, endOnFailure: true });
  expect(solved).toBeGreaterThan(numRuns / 4);
  expect(arena().used).toBeLessThanOrEqual(before);
});
