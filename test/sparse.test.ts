import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { laplace } from "../src/gallery/index.js";
import { InputError, SparseMatrix } from "../src/index.js";
import { Run } from "../src/runtime/run.js";
import { applyRecurrence } from "../src/space/operator.js";
import { largestMagnitude } from "../src/space/scaling.js";
import { Space } from "../src/space/space.js";
import { transpose } from "../src/sparse/csr.js";
import { StoredOperator } from "../src/sparse/stored-operator.js";
import { addMatrices } from "../src/sparse/sum.js";
import { isExactlySymmetric } from "../src/sparse/symmetry.js";
import { times } from "./support/matrices.js";
import { randomStream, randomVector } from "./support/random.js";

function randomMatrix(rows, cols, kind, random) {
  const [i, j, values] = [[], [], []];
  const add = (row, col, value) => col >= 0 && col < cols && i.push(row) && j.push(col) && values.push(value);
  for (let row = 0; row < rows; row++) {
    if (kind === "banded") for (const offset of [-9, -1, 0, 2]) add(row, row + offset, offset === 0 ? random() : -1);
    const picks =
      kind === "banded" ? [] : Array.from({ length: 12 * random() ** 3 }, () => Math.floor(cols * random()));
    for (const col of new Set(picks)) add(row, col, kind === "graph" && col !== row ? -1 : random() - 0.5);
  }
  return SparseMatrix.fromTriplets(rows, cols, i, j, values);
}

/** Applies `work` to `count` random vectors, on one operator of A, and hands back inputs and outputs. */
function onBlock(A, count, random, work) {
  const run = new Run(2, 0);
  try {
    const [space, domain] = [new Space(run, A.rows), new Space(run, A.cols)];
    const [X, Y] = [domain.block(count), space.block(count)];
    const inputs = Array.from({ length: count }, () => randomVector(A.cols, random));
    for (const [j, x] of inputs.entries()) X.entries(j).set(x);
    const operator = new StoredOperator(space, A.csr);
    work(operator, X, Y);
    return { inputs, outputs: inputs.map((_, j) => Y.entries(j).slice()), storage: operator.storage };
  } finally {
    run.scope.release();
  }
}

const worstDifference = (x, y) => x.reduce((worst, entry, i) => Math.max(worst, Math.abs(entry - y[i])), 0);
const [size, kind] = [fc.integer({ min: 1, max: 3000 }), fc.constantFrom("banded", "graph", "scattered")];

describe("products", () => {
  it("match a plain loop for every shape, structure and block width", () => {
    const property = fc.property(size, size, kind, fc.integer({ min: 1, max: 6 }), (rows, cols, kind, count) => {
      const random = randomStream(rows + cols);
      const A = randomMatrix(rows, cols, kind, random);
      const { inputs, outputs } = onBlock(A, count, random, (operator, X, Y) => operator.apply(X, Y));
      for (const [j, x] of inputs.entries()) expect(worstDifference(outputs[j], times(A, x))).toBeLessThan(1e-13);
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  it("evaluate a three-term recurrence, one vector at a time or interleaved", () => {
    const steps = [0, -1, 0.5].map((previous, i) => ({ product: 0.3 + i, current: -0.7, previous }));
    const property = fc.property(size, kind, fc.integer({ min: 1, max: 6 }), (n, kind, count) => {
      const random = randomStream(n);
      const A = randomMatrix(n, n, kind, random);
      const { inputs, outputs } = onBlock(A, count, random, (operator, X, Y) => applyRecurrence(operator, steps, X, Y));
      inputs.forEach((x, j) => {
        let [before, now] = [x, x];
        for (const { product, current, previous } of steps) {
          [before, now] = [now, times(A, now).map((y, i) => product * y + current * now[i] + previous * before[i])];
        }
        expect(worstDifference(outputs[j], now)).toBeLessThan(1e-11);
      });
    });
    fc.assert(property, { seed: 2, numRuns: 60 });
  });

  it("use the storage that suits the structure", () => {
    const storageOf = (A) => onBlock(A, 1, randomStream(0), () => {}).storage;
    const grid = laplace(30, 30, 30);
    expect(storageOf(grid).name).toBe("diagonals");
    expect(storageOf(grid).bytes).toBeLessThan(grid.nnz);
    expect(storageOf(randomMatrix(2000, 2000, "scattered", randomStream(0))).name).toBe("sorted rows");
  });
});

describe("SparseMatrix", () => {
  const expected = {
    indptr: Int32Array.of(0, 2, 3),
    indices: Int32Array.of(0, 2, 1),
    values: Float64Array.of(1, 5, 4),
  };

  it("is the same from every constructor, with duplicates summed and rows sorted", () => {
    expect(SparseMatrix.fromTriplets(2, 3, [0, 1, 0, 0], [2, 1, 0, 2], [2, 4, 1, 3]).toCSR()).toEqual(expected);
    expect(SparseMatrix.fromCSR(2, 3, [0, 3, 4], [2, 0, 2, 1], [2, 1, 3, 4]).toCSR()).toEqual(expected);
    expect(SparseMatrix.fromCSC(2, 3, [0, 1, 2, 3], [0, 1, 0], [1, 4, 5]).toCSR()).toEqual(expected);
    expect(SparseMatrix.fromDense({ rows: 2, cols: 3, data: Float64Array.of(1, 0, 0, 4, 5, 0) }).toCSR()).toEqual(
      expected,
    );
    expect(
      SparseMatrix.fromDense([
        [1, 0, 5],
        [0, 4, 0],
      ]).toCSR(),
    ).toEqual(expected);
  });

  it("shares no array with its caller", () => {
    const values = expected.values.slice();
    const A = SparseMatrix.fromCSR(2, 3, expected.indptr, expected.indices, values);
    values.fill(9);
    A.toCSR().values.fill(9);
    expect(A.toCSR()).toEqual(expected);
  });

  it.each([
    [() => SparseMatrix.fromTriplets(2, 2, [0], [2], [1]), /j\[0\] is 2/],
    [() => SparseMatrix.fromTriplets(2, 2, [0.5], [0], [1]), /i\[0\] is 0.5/],
    [() => SparseMatrix.fromTriplets(2, 2, [0, 1], [0], [1]), /j has 1 entries, but i has 2/],
    [() => SparseMatrix.fromTriplets(2, 2, [1], [0], [Number.NaN]), /NaN at row 1, column 0/],
    [() => SparseMatrix.fromTriplets(2, 2, [0, 0], [1, 1], [1e308, 1e308]), /Infinity at row 0, column 1/],
    [() => SparseMatrix.fromTriplets(2, 2, [0], [0], [null]), /not a number/],
    [() => SparseMatrix.fromTriplets(1e12, 1e12, [], [], []), /arena/],
    [() => SparseMatrix.fromCSR(2, 2, [0, 2, 1], [0], [1]), /never fall/],
    [() => SparseMatrix.fromDense({ rows: 2, cols: 2, data: new Float64Array(3) }), /needs 4 entries/],
  ])("refuses bad input %#", (build, message) => {
    expect(build).toThrow(InputError);
    expect(build).toThrow(message);
  });
});

describe("sweeps in pieces", () => {
  const symmetricFrom = (A) => addMatrices(1, A.csr, 1, transpose(A.csr));

  it("see one changed bit, or one entry without its mirror image, anywhere in a large matrix", () => {
    const matrix = symmetricFrom(randomMatrix(20_000, 20_000, "scattered", randomStream(3)));
    expect(isExactlySymmetric(matrix)).toBe(true);
    const property = fc.property(fc.nat(19_999), fc.nat(19_999), (row, col) => {
      fc.pre(row !== col);
      const lone = SparseMatrix.fromTriplets(20_000, 20_000, [row], [col], [1]).csr;
      expect(isExactlySymmetric(addMatrices(1, matrix, 1, lone))).toBe(false);
      const p = matrix.indptr[row];
      fc.pre(p < matrix.indptr[row + 1] && matrix.indices[p] !== row);
      const values = matrix.values.with(p, matrix.values[p] * (1 + Number.EPSILON));
      expect(isExactlySymmetric({ ...matrix, values })).toBe(false);
    });
    fc.assert(property, { seed: 3, numRuns: 15 });
  });

  it("find the largest entry, or a NaN, at any place", () => {
    for (const place of [0, 16_383, 16_384, 40_001, 40_002]) {
      const values = randomVector(40_003, randomStream(place));
      expect(largestMagnitude(values.with(place, -7))).toBe(7);
      expect(largestMagnitude(values.with(place, Number.NaN))).toBeNaN();
    }
  });

  it("store a matrix with a full row, and renumber a scattered one for a long recurrence", () => {
    const n = 60_001;
    const shuffle = (i) => (i * 7919) % n;
    const chain = Array.from({ length: n - 1 }, (_, i) => i);
    const weights = randomVector(n - 1, randomStream(1));
    const steps = Array.from({ length: 7 }, () => ({ product: 0.5, current: 0.25, previous: 0 }));
    for (const [from, to] of [
      [chain.map(shuffle), chain.map((i) => shuffle(i + 1))],
      [chain.map(() => n - 1), chain],
    ]) {
      const A = SparseMatrix.adopt(symmetricFrom(SparseMatrix.fromTriplets(n, n, from, to, weights)));
      const { inputs, outputs } = onBlock(A, 1, randomStream(2), (operator, X, Y) =>
        applyRecurrence(operator, steps, X, Y),
      );
      const expected = steps.reduce((x) => times(A, x).map((y, i) => 0.5 * y + 0.25 * x[i]), inputs[0]);
      expect(worstDifference(outputs[0], expected)).toBeLessThan(1e-12 * largestMagnitude(expected));
    }
  });
});

describe.each([1, 2, 3])("a wavefront on %i threads", (threads) => {
  const n = 40_003;
  const rows = Array.from({ length: 3 * n }, (_, p) => p % n);
  const near = (row, p) => Math.max(0, Math.min(n - 1, row + ((p * 7919) % 1201) - 600));
  it.each([
    ["a grid", () => laplace(37, 29, 43)],
    ["a diagonal", () => SparseMatrix.fromTriplets(n, n, rows, rows, randomVector(3 * n, randomStream(1)))],
    [
      "an irregular band",
      () => SparseMatrix.fromTriplets(n, n, rows, rows.map(near), randomVector(3 * n, randomStream(1))),
    ],
  ])("gives %s the bits of separate steps", (_, build) => {
    const [{ csr }, run] = [build(), new Run(threads, 0)];
    const space = new Space(run, csr.rows);
    const A = new StoredOperator(space, csr);
    const steps = Array.from({ length: 23 }, (_, i) => ({ product: 0.2, current: i / 50, previous: i === 0 ? 0 : -1 }));
    const [x, tiled, separate] = [space.block(1), space.block(1), space.block(1)];
    space.randomize(x);
    applyRecurrence({ space, fusedStep: (...args) => A.fusedStep(...args) }, steps, x, separate);
    A.storage.step = () => expect.unreachable("a wavefront takes no separate step");
    applyRecurrence(A, steps, x, tiled);
    expect(worstDifference(tiled.entries(0), separate.entries(0))).toBe(0);
    run.scope.release();
  });
});
