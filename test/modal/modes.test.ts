import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { beam, elasticBlock, laplace } from "../../src/gallery/index.js";
import { ConvergenceError, InputError, modes, SparseMatrix } from "../../src/index.js";
import { addMatrices } from "../../src/sparse/sum.js";
import { expectClose } from "../support/close.js";
import { diagonal, dot, path, sequence, times } from "../support/matrices.js";

const hertz = (values) => Array.from(values, (value) => Math.sqrt(value) / (2 * Math.PI));
const mapped = (A, change) => SparseMatrix.adopt({ ...A.csr, values: A.csr.values.map(change) });
const plus = (A, factor, B) => SparseMatrix.adopt(addMatrices(1, A.csr, factor, B.csr));
const unit = (n) => diagonal(Array(n).fill(1));

it("gives a cantilever's frequencies in Hz, shapes of unit mass, and the textbook's effective masses", async () => {
  const { A, M, ids, exact } = beam(200);
  const result = await modes(A, M, { k: 4, ids });
  expect(result).toMatchObject({ rigid: 0, doubtful: 0, below: 0, verified: "inertia" });
  expectClose(result.frequencies, hertz(exact(4)), 1e-7);
  expectClose(
    result.shapes.map((shape) => dot(shape, times(M, result.shapes[1]))),
    [0, 1, 0, 0],
    0,
    1e-10,
  );
  const { factors, effectiveMass, cumulative, totalMass } = result.participation.y;
  expect(Object.keys(result.participation)).toEqual(["y"]);
  expectClose(
    effectiveMass.map((mass) => mass / 15.2),
    [0.6131, 0.1883, 0.0647, 0.0331],
    0,
    2e-4,
  );
  expectClose([cumulative[1] * totalMass], [factors[0] ** 2 + factors[1] ** 2]);
});

it("the effective masses of all modes add up to the whole, in any direction", async () => {
  const { A, M } = elasticBlock([2, 1, 1]);
  const { participation } = await modes(A, M, { k: A.rows, directions: { odd: sequence(A.rows, Math.sin) } });
  expect(participation.odd.cumulative.at(-1)).toBeCloseTo(1, 10);
});

describe("rigid-body modes", () => {
  const { A, M } = elasticBlock([6, 3, 2], { support: "free", size: [1, 0.37, 0.23] });

  it.each([3, 6, 7, 12])("are six in a free block, for k = %i", async (k) => {
    const { rigid, doubtful, frequencies } = await modes(A, M, { k });
    expect([rigid, doubtful]).toEqual([Math.min(k, 6), 0]);
    expect(Array.from(frequencies, (frequency) => frequency > 100 || frequency)).toEqual(
      sequence(k, (i) => i >= 6 || 0),
    );
  });

  it.each([7, 10, 14])("are recognised in a file of %i digits", async (digits) => {
    const K = mapped(A, (entry) => Number(entry.toPrecision(digits)));
    for (const k of [2, 8]) expect((await modes(K, M, { k })).rigid).toBe(Math.min(k, 6));
  });

  it.each([1e-150, 1e150])("do not depend on a scale of %d", async (scale) => {
    expect(
      (
        await modes(
          mapped(A, (entry) => entry * scale),
          M,
          { k: 8 },
        )
      ).rigid,
    ).toBe(6);
  });

  it("are not confused with a soft suspension, or with the modes of a finely meshed beam", async () => {
    const hung = await modes(plus(A, (2 * Math.PI * 0.1) ** 2, M), M, { k: 7 });
    expect(hung.rigid).toBe(0);
    expectClose(hung.frequencies.slice(0, 6), Array(6).fill(0.1), 1e-4);
    const fine = beam(5000);
    expect(await modes(fine.A, fine.M, { k: 1 })).toMatchObject({ rigid: 0, doubtful: 1 });
    const free = beam(2000, { support: "free" });
    expect((await modes(free.A, free.M)).rigid).toBe(2);
  });

  it("include a mass that no spring holds, and every mode where there are no springs", async () => {
    expect((await modes(diagonal([3, 0, 2, 5]), unit(4), { k: 2 })).rigid).toBe(1);
    expect((await modes(diagonal([0, 0, 0]), unit(3), { range: [0, 1] })).rigid).toBe(3);
  });
});

it("a range gives the modes of a free chain within it, and counts those below", async () => {
  const all = hertz(sequence(40, (j) => 2 - 2 * Math.cos((j * Math.PI) / 40)));
  const end = fc.oneof(
    fc.constantFrom(0, 1e-12, Infinity),
    fc.integer({ min: 1, max: 350 }).map((n) => n / 1000),
  );
  const property = fc.asyncProperty(end, end, async (a, b) => {
    const range = [Math.min(a, b, 1), Math.max(a, b)];
    const result = await modes(path(40), unit(40), { range });
    expectClose(
      result.frequencies,
      all.filter((f) => range[0] <= f && f <= range[1]),
    );
    expect(result).toMatchObject({
      below: all.filter((f) => f < range[0]).length,
      rigid: range[0] === 0 ? 1 : 0,
      verified: "inertia",
    });
  });
  await fc.assert(property, { seed: 1, numRuns: 40 });
  expect(await modes(path(40), unit(40), { range: [all[3], all[5]] })).toMatchObject({
    below: 3,
    frequencies: { length: 3 },
  });
});

it("buckling gives Euler's loads, and negative ones under a reversed load", async () => {
  const { A, geometric } = beam(60, { support: "pinned" });
  const euler = [1, 4, 9].map((square) => (square * Math.PI ** 2 * 2e7) / 4);
  expectClose((await modes(A, geometric, { buckling: true, k: 3 })).loadFactors, euler, 1e-5);
  const pulled = await modes(
    A,
    mapped(geometric, (entry) => -entry),
    { buckling: true, range: [-3e8, 3e8] },
  );
  expectClose(pulled.loadFactors, [-euler[0], -euler[1]], 1e-5);
  expect(dot(pulled.shapes[0], times(A, pulled.shapes[0]))).toBeCloseTo(1, 8);
});

it("a run that stops early carries frequencies", async () => {
  const error = await modes(laplace(40, 40), unit(1600), { k: 20, maxIterations: 3 }).catch((error) => error);
  expect(error).toBeInstanceOf(ConvergenceError);
  expect(error.partial).toMatchObject({ frequencies: expect.any(Float64Array), verified: false });
});

const { A, M, geometric } = beam(10);
const free = elasticBlock([3, 2, 2], { support: "free" });
it.each([
  ["K and M of different sizes", A, beam(11).M, {}, /K has 20 unknowns, but the mass M has 22/],
  ["a K with a negative mode", plus(A, -2e7, geometric), M, {}, /K has 1 negative mode, .* unstable/],
  ["the same, above which a range lies", plus(A, -2e7, geometric), M, { range: [500, 900] }, /unstable/],
  ["an indefinite mass", A, plus(M, -1, geometric), {}, /M is not a mass matrix/],
  ["an unused unknown", diagonal([1, 0, 2]), diagonal([1, 0, 1]), { k: 1 }, /neither stiffness nor mass/],
  ["too many modes", A, M, { k: 21 }, /the structure has only 20 modes/],
  ["too many for the masses", laplace(4), diagonal([1, 0, 1, 0]), { k: 3 }, /the structure has only 2 modes/],
  [
    "an unsymmetric K",
    SparseMatrix.fromDense([
      [2, 1],
      [0, 2],
    ]),
    unit(2),
    {},
    /^The stiffness K is not symmetric.*from 0$/,
  ],
  ["buckling without supports", free.A, free.M, { buckling: true }, /needs a supported, stable structure/],
  ["no mass", A, undefined, {}, /The mass M must be/],
  ["a range with k", A, M, { k: 2, range: [0, 1] }, /takes no k/],
  ["a negative frequency", A, M, { range: [-1, 1] }, /0 Hz or above/],
  ["ids of another model", A, M, { ids: ["1.1"] }, /20 rows, but there are 1 ids/],
  ["a short direction", A, M, { directions: { x: [1] } }, /direction "x" must have 20 entries/],
])("refuses %s", async (_, K, mass, options, message) => {
  const failure = modes(K, mass, options);
  await expect(failure).rejects.toThrow(InputError);
  await expect(failure).rejects.toThrow(message);
});
