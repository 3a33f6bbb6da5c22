import fc from "fast-check";
import { expect, it } from "vitest";
import { schur } from "../../src/dense/index.js";
import { clustered, convectionDiffusion, evenlySpaced, powers, rod, swissRoll } from "../../src/gallery/index.js";
import { eigsh } from "../../src/index.js";
import { toDense } from "../../src/io/contents.js";
import { expectEigenpairs } from "../support/eigenpairs.js";
import { gridValues, times } from "../support/matrices.js";

const close = (values, digits = 10) => Array.from(values, (value) => expect.closeTo(value, digits));

it("convection-diffusion has the eigenvalues of its closed form, and none where they are complex", () => {
  const { A, exact, coordinates } = convectionDiffusion([5, 4], { peclet: 0.3 });
  expect(Array.from(A.csr.values.subarray(3, 7))).toEqual([-1.3, 4, -0.7, -0.7]);
  const { T } = schur(toDense(A.csr));
  const diagonal = Float64Array.from({ length: 20 }, (_, i) => T.data[21 * i]).sort();
  expect(Array.from(exact(99))).toEqual(close(diagonal));
  expect([coordinates.data[7], coordinates.data[27]]).toEqual([3, 2]);
  expect(convectionDiffusion([5], { peclet: 2 }).exact).toBeUndefined();
});

it("lists the k lowest of a separable spectrum for any grid and k", () => {
  const grids = fc.array(fc.integer({ min: 1, max: 12 }), { minLength: 1, maxLength: 3 });
  const property = fc.property(grids, fc.integer({ min: 1, max: 60 }), (sides, k) => {
    const { exact } = convectionDiffusion(sides, { peclet: 0 });
    expect(Array.from(exact(k))).toEqual(close(gridValues(...sides).slice(0, k)));
  });
  fc.assert(property, { seed: 1 });
});

it("gives the papers' diagonal spectra", () => {
  expect(Array.from(powers(4, { power: 3 }).A.csr.values)).toEqual([1, 8, 27, 64]);
  expect(Array.from(powers(4, { power: -1 }).exact(2))).toEqual([1 / 4, 1 / 3]);
  expect(Array.from(evenlySpaced(4).A.csr.values)).toEqual(close([1, 34, 67, 100]));
  const { values } = clustered(1000, { gap: 0.1 }).A.csr;
  expect([values[1], values[99], values[100], values[999]]).toEqual(close([1.1, 10.9, 11.9, 910.9]));
  expect(() => powers(10, { power: 400 })).toThrow(/range of doubles/);
});

it("the rod has its closed-form values, which tend to those of the equation", async () => {
  const { A, M, exact } = rod(200);
  expectEigenpairs(await eigsh(A, { M, k: 5 }), A, Array.from(exact(5)), { M });
  expect(exact(1)[0]).toBeCloseTo(Math.PI ** 2 / 4, 4);
});

it("the Swiss roll has the size and conditioning of the paper's", async () => {
  const { A, graph } = swissRoll();
  expect(Math.abs(A.nnz / 248_010 - 1)).toBeLessThan(0.005);
  expect(graph.components.length).toBe(1);
  expect(Math.max(...times(A, new Float64Array(A.rows).fill(1)).map((sum) => Math.abs(sum - 1)))).toBeLessThan(1e-8);
  const [low, high] = [await eigsh(A, { k: 2 }), await eigsh(A, { k: 1, which: "largest" })];
  expect(low.values[1]).toBeGreaterThan(1.05);
  expect(low.values[1]).toBeLessThan(10);
  expect(Math.abs(Math.log(high.values[0] / 1.15e6))).toBeLessThan(0.3);
  expect(swissRoll(50, { seed: 1 }).coordinates).not.toEqual(swissRoll(50).coordinates);
});
