import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, it } from "vitest";
import { eigh } from "../../src/dense/index.js";
import { identity } from "../../src/dense/small.js";
import { shellModel } from "../../src/gallery/index.js";
import { eigsh } from "../../src/index.js";
import { zeros } from "../../src/space/dense-matrix.js";
import { expectClose } from "../support/close.js";
import { matrixPath } from "../support/environment.js";
import { randomStream, randomVector } from "../support/random.js";

function dense({ rows, applyBlock }) {
  const H = zeros(rows, rows);
  applyBlock(identity(rows), H);
  return H;
}
const allLevels = ({ A, levels }) => eigh(dense(A)).values.slice(0, levels);

/** One orbit of j = 3/2 for each species. */
const snt = (twoBody, scaling = "0") =>
  `! a test\n1 1 2 2\n1 0 1 3 -1\n2 0 1 3 1 ! neutrons\n2 0\n1 1 0.5\n2 2 0.25\n${twoBody.length} ${scaling}\n${twoBody.join("\n")}\n`;

it("has the paper's dimensions", () => {
  expect([shellModel(2, 2).A.rows, shellModel(4, 4).A.rows]).toEqual([640, 28_503]);
  expect(shellModel(4, 4, { shell: "pf" }).A.rows).toBe(1_963_461);
  expect(() => shellModel(8, 8, { shell: "pf" })).toThrow(/1087455228 states/);
});

it("gives the seniority spectrum of the pairing force", () => {
  // Four in twelve slots: −G(n − v)(14 − n − v)/4.
  expect([...new Set(shellModel(0, 4).exact(99))]).toEqual([-10, -4, 0]);
  for (const [z, n, options] of [
    [0, 4, {}],
    [1, 2, { strength: 0.3 }],
    [3, 3, { shell: "p" }],
    [0, 3, { shell: "sdgh", parity: -1 }],
    [2, 2, { J: 3 }],
    [0, 0, {}],
  ]) {
    const model = shellModel(z, n, options);
    expectClose(allLevels(model), model.exact(1000), 0, 1e-10);
  }
});

it("gives two nucleons the energies of the interaction, scaled by mass, each with its spin", () => {
  const interaction = snt(["1 2 1 2 0 -4", "2 1 1 2 1 3", "1 2 1 2 2 -2", "2 1 2 1 3 -1", "1 1 1 1 0 -7"], "1 3 -1");
  const { A, spin } = shellModel(1, 1, { interaction });
  const { values, vectors } = eigh(dense(A));
  // Exchanging one pair of j = 3/2 at J = 1 changes the sign.
  expectClose(
    values,
    [-4, -3, -2, -1].map((value) => 0.75 + value / 2),
    0,
    1e-12,
  );
  expectClose(
    [0, 1, 2, 3].map((j) => spin(vectors.data.slice(4 * j, 4 * j + 4))),
    [0, 1, 2, 3],
    0,
    1e-12,
  );
  expectClose(allLevels(shellModel(2, 0, { interaction })), [-2.5, 1]);
});

it("splits the levels of any interaction by spin", () => {
  const pairs = [
    "1 1 1 1 0",
    "1 1 1 1 2",
    "2 2 2 2 0",
    "2 2 2 2 2",
    "1 2 1 2 0",
    "1 2 1 2 1",
    "1 2 1 2 2",
    "1 2 1 2 3",
  ];
  const property = fc.property(
    fc.nat(),
    fc.integer({ min: 1, max: 3 }),
    fc.integer({ min: 1, max: 3 }),
    (seed, z, n) => {
      const random = randomStream(seed);
      const interaction = snt(pairs.map((pair) => `${pair} ${random()}`));
      const whole = allLevels(shellModel(z, n, { interaction }));
      const parts = [];
      for (let J = ((z + n) % 2) / 2; parts.length < whole.length; J++) {
        if (z === 2 && n === 2 && J > 4) break;
        parts.push(...allLevels(shellModel(z, n, { interaction, J })));
      }
      expectClose(
        parts.sort((a, b) => a - b),
        whole,
        0,
        1e-10,
      );
    },
  );
  fc.assert(property, { seed: 1, numRuns: 15 });
});

it("gives the levels of ²⁰Ne, all together and by spin", async (context) => {
  const interaction = readFileSync(matrixPath(context, "nuclear/usdb.snt"), "utf8");
  const levels = [-40.47233081, -38.72564055, -36.29705907, -33.77415266, -32.92937155];
  const { A, spin } = shellModel(2, 2, { interaction });
  const { values, vectors } = await eigsh(A, { k: 5 });
  expectClose(values, levels, 0, 1e-8);
  expectClose(vectors.map(spin), [0, 2, 4, 0, 2], 0, 1e-8);
  expectClose(
    (await eigsh(shellModel(2, 2, { interaction, J: 0 }).A, { k: 2 })).values,
    [levels[0], levels[3]],
    0,
    1e-8,
  );
  expect(dense(A).data.filter((entry) => Math.abs(entry) > 1e-12).length).toBeLessThanOrEqual(54_104);
});

it("gives the same bits for a block of any width, on any number of threads", () => {
  const [one, two] = [1, 2].map((threads) => shellModel(3, 4, { J: 0.5, threads }).A);
  const { rows } = one;
  const X = { rows, cols: 11, data: Float64Array.from(randomVector(11 * rows, randomStream(1))) };
  const [Y, y] = [zeros(rows, 11), new Float64Array(rows)];
  two.applyBlock(X, Y);
  for (const j of [0, 7, 10]) {
    one.apply(X.data.subarray(j * rows, (j + 1) * rows), y);
    expect(y.every((entry, i) => entry === Y.data[i + j * rows])).toBe(true);
  }
});

it.each([
  [13, 0, {}, /hold 12 protons, not 13/],
  [2, 2, { J: 0.5 }, /no state of spin 0.5/],
  [2, 2, { parity: -1 }, /odd parity/],
  [0, 12, { shell: "sdgh" }, /neutrons alone have 6210638 states/],
  [1, 1, { interaction: snt([]), shell: "pf" }, /brings its own/],
  [1, 1, { interaction: "usdb.snt" }, /line 1: expected the counts/],
  [1, 1, { interaction: snt(["1 1 1 1 1 2"]) }, /line 9: these orbits cannot couple to J = 1/],
  [1, 1, { interaction: snt(["1 1 1 2 0 2"]) }, /changes charge/],
  [1, 1, { interaction: snt(["1 3 1 3 0 2"]) }, /no orbit 3/],
  [1, 1, { interaction: snt(["1 1 1 1 0 x"]) }, /expected a two-body term/],
  [1, 1, { interaction: snt([""]) }, /cut short/],
  [1, 1, { interaction: `${snt([])}1 1 1 1 0 1` }, /more than the 0/],
])("refuses %i protons and %i neutrons with %j", (z, n, options, message) => {
  expect(() => shellModel(z, n, options)).toThrow(message);
});
