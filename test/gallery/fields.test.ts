import { describe, expect, it } from "vitest";
import { eigh } from "../../src/dense/index.js";
import { beam, cavity, compressedModes, elasticBlock, kronigPenney, schrodinger } from "../../src/gallery/index.js";
import { eigsh, InputError } from "../../src/index.js";
import { toDense } from "../../src/io/contents.js";
import { isExactlySymmetric } from "../../src/sparse/symmetry.js";
import { expectClose } from "../support/close.js";
import { dot, norm, times } from "../support/matrices.js";

const lowest = async ({ A, M }, k) => (await eigsh(A, { M, k })).values;

/** The order of convergence of each of the k lowest values, between a mesh and one twice as fine. */
async function orders(build, k) {
  const [coarse, fine] = [build(1), build(2)];
  const [a, b, exact] = [await lowest(coarse, k), await lowest(fine, k), fine.exact(k)];
  return exact.map((value, i) => Math.log2((a[i] - value) / (b[i] - value)));
}

describe("Schrödinger's equation", () => {
  it("gives the oscillator's levels at second order", async () => {
    expect(Array.from(schrodinger([2, 2]).exact(7))).toEqual([1, 2, 2, 3, 3, 3, 4]);
    expectClose(await orders((n) => schrodinger([30 * n, 30 * n]), 6), Array(6).fill(2), 0.03);
  });

  it("takes the caller's potential, on cells that are not square", async () => {
    const problem = schrodinger([60, 80], { potential: (x, y) => ((x - 0.5) ** 2 + 8 * y * y) / 2 - 3, size: [10, 6] });
    const { values, vectors } = await eigsh(problem.A, { M: problem.M, k: 3 });
    expectClose(
      values,
      [0.5, 1.5, 2.5].map((level) => level + Math.SQRT2 - 3),
      0,
      0.03,
    );
    const peak = vectors[0].indexOf(Math.max(...vectors[0]));
    expectClose([problem.coordinates.data[peak], problem.coordinates.data[peak + problem.A.rows]], [0.5, 0]);
    expect(problem.exact).toBeUndefined();
    expect(() => schrodinger([4, 4], { potential: (x, y) => 1 / (x * y) })).toThrow(/must be finite, but at \(/);
  });
});

describe("structures", () => {
  it.each(["clamped", "pinned"])("a %s beam converges at fourth order", async (support) => {
    expectClose(await orders((n) => beam(10 * n, { support }), 3), [4, 4, 4], 0.02);
  });

  it("the beam's closed form has the tabulated roots", () => {
    const unit = { length: 1, young: 1, density: 1, area: 1, inertia: 1 };
    const roots = (support) =>
      beam(1, { ...unit, support })
        .exact(4)
        .map((value) => value ** 0.25);
    expectClose(roots("clamped"), [1.87510407, 4.69409113, 7.85475744, 10.99554073], 1e-8);
    expectClose(roots("free"), [0, 0, 4.73004074, 7.85320462], 1e-8);
    expect(beam(1).exact(500).every(Number.isFinite)).toBe(true);
  });

  it("a sliding block converges to its standing waves at second order", async () => {
    const build = (n) => elasticBlock([8 * n, 6 * n, 5 * n], { support: "sliding", size: [1, 0.7, 0.6] });
    expectClose(await orders(build, 4), [2, 2, 2, 2], 0.03);
  });

  it("a free block has its mass, and no strain in a rotation", () => {
    const { A, M, ids, coordinates } = elasticBlock([4, 3, 2], { support: "free", size: [2, 1, 3], density: 10 });
    const motion = (field) =>
      Float64Array.from(
        ids,
        (id, i) => field(...[0, 1, 2].map((axis) => coordinates.data[i + axis * A.rows]))[id.at(-1) - 1],
      );
    const [shift, turn, stretch] = [
      motion(() => [0, 1, 0]),
      motion((x, y, z) => [z - y, x, -x]),
      motion((x) => [x, 0, 0]),
    ];
    expect(dot(shift, times(M, shift))).toBeCloseTo(60, 10);
    expect(norm(times(A, turn))).toBeLessThan(1e-13 * norm(times(A, stretch)));
    expectClose([dot(stretch, times(A, stretch))], [(6 * 2e11 * 0.7) / (1.3 * 0.4)]);
    expect(isExactlySymmetric(A.csr) && isExactlySymmetric(M.csr)).toBe(true);
  });

  it("a clamped block without lateral strain has a bar's axial mode", async () => {
    const values = await lowest(elasticBlock([40, 1, 1], { poisson: 0, size: [1, 1, 1] }), 6);
    expect(values.some((value) => Math.abs(value / ((2e11 / 7600) * (Math.PI / 2) ** 2) - 1) < 2e-4)).toBe(true);
  });
});

describe("the cavity", () => {
  const MODES = [
    48.4773, 90.2309, 152.1557, 159.8202, 193.9092, 220.2668, 240.9084, 254.8262, 254.8262, 257.2452, 262.0203,
    263.4985, 296.5798, 296.5798, 324.9529,
  ];

  it.each(["edge", "penalty"])("has its 15 modes and no others in the %s form", async (form) => {
    const problem = cavity([16, 10, 6], { form });
    expectClose(problem.exact(15), MODES, 0, 1e-4);
    expectClose(await lowest(problem, 15), MODES, 0.05);
    expectClose(await orders((n) => cavity([6 * n, 4 * n, 2 * n], { form }), 2), [2, 2], 0.03);
  });

  it("edge elements keep their values whatever the shift, and a weak one lets a gradient field in", async () => {
    const [strong, weak] = [await lowest(cavity([8, 6, 4], { penalty: 40 }), 6), await lowest(cavity([8, 6, 4]), 6)];
    expectClose(strong, weak, 1e-10);
    for (const form of ["edge", "penalty"])
      expectClose(await lowest(cavity([12, 8, 6], { form, penalty: 0.1 }), 1), [25.48], 0.08);
  });
});

describe("compressed modes of the Kronig-Penney model", () => {
  const { A } = kronigPenney(256);
  const exact = eigh(toDense(A.csr)).values.slice(0, 25);
  const errorOf = ({ values }) => {
    expect(exact.every((value, i) => values[i] > value - 1e-10)).toBe(true);
    return norm(exact.map((value, i) => values[i] - value)) / norm(exact);
  };

  it("has a band of five bound states", () => {
    // From LAPACK, on the matrix as built by NumPy.
    expectClose(
      exact.slice(0, 6),
      [-0.8633339254, -0.8621586193, -0.8608690073, -0.8536594325, -0.8528723444, -0.6243286278],
    );
  });

  it("by energy, they improve with their number and with a second pass, and decay", async () => {
    const [few, many, twice] = [
      await compressedModes(A, 32),
      await compressedModes(A, 64),
      await compressedModes(A, 32, { passes: 2 }),
    ];
    expect(errorOf(many)).toBeLessThan(errorOf(few) / 10);
    expect(errorOf(twice)).toBeLessThan(errorOf(few) / 2);
    const mean = (range) => few.modes[3].slice(8 * range, 8 * range + 8).reduce((sum, entry) => sum + entry / 8, 0);
    expectClose([2, 3, 4].map(mean), [0, 1, 0], 0, 1e-9);
    expect(norm(few.modes[3].slice(140, 170))).toBeLessThan(1e-3);
  });

  it("by the L1 norm, they are orthonormal and exactly zero on most of the ring", async () => {
    const result = await compressedModes(A, 32, { method: "l1" });
    expect(errorOf(result)).toBeLessThan(0.2);
    expect(errorOf(await compressedModes(A, 32, { method: "l1", mu: 100 }))).toBeLessThan(errorOf(result) / 2);
    for (const mode of result.modes) expect(mode.filter(Boolean).length).toBeLessThan(128);
    expectClose(
      result.modes.map((mode) => dot(mode, result.modes[0])),
      [1, ...Array(31).fill(0)],
      0,
      1e-3,
    );
    await expect(compressedModes(A, 32, { method: "l1", maxIterations: 2 })).rejects.toThrow(/had not settled/);
  });
});

it.each([
  [() => beam(0), /number of elements/],
  [() => beam(5, { support: "hinged" }), /"clamped", "free", "pinned"/],
  [() => elasticBlock([4, 4]), /three numbers of bricks/],
  [() => elasticBlock([4, 4, 4], { poisson: 0.5 }), /below 0.5/],
  [() => elasticBlock([900, 900, 900]), /arena/],
  [() => cavity([4, 4, 4], { size: [1, 1, -1] }), /3 positive numbers/],
])("refuses case %#", (build, message) => {
  expect(build).toThrow(InputError);
  expect(build).toThrow(message);
});
