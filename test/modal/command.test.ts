import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { expectClose } from "../support/close.js";
import { expectedCases, matrixPath, ritz } from "../support/environment.js";
import { temporaryFiles } from "../support/folder.js";

const file = temporaryFiles();
const json = (...args) => JSON.parse(ritz(["modes", ...args, "--json"]).stdout);

it("gives the CalculiX beam's frequencies, with effective masses and labelled shapes from its .dof file", (context) => {
  const { matrix, mass, values } = expectedCases(context, "eigs").find((entry) => entry.matrix.includes("calculix"));
  const result = json(
    matrixPath(context, matrix),
    matrixPath(context, mass),
    "-k",
    "10",
    "--vectors",
    file("shapes.csv"),
  );
  expectClose(
    result.frequencies,
    values.map((value) => Math.sqrt(value) / (2 * Math.PI)),
    1e-8,
  );
  expect(Object.keys(result.participation)).toEqual(["x", "y", "z"]);
  // A cantilever's first mode holds about 61% of its mass.
  expect(result.participation.x.cumulative[0]).toBeCloseTo(0.61, 1);
  expect(result.shapes).toBeUndefined();
  expect(readFileSync(file("shapes.csv"), "utf8")).toMatch(/^id,vector 1,.*\n\d+\.1,.*\n\d+\.2,/);
});

it("prints a free block's six rigid-body modes, and the count for a range", () => {
  const { stdout } = ritz(["modes", "block:6x3x2,free", "-k", "8"]);
  expect(stdout.match(/rigid body/g).length).toBe(6);
  expect(stdout).toMatch(/8 modes, 6 of them rigid\. An inertia count/);
  expect(ritz(["modes", "beam:40", "--range", "1000,5000"]).stdout).toMatch(
    /\n +2 +1422\.23\d+ +1422\.23505 .*\n +3 .*finds 1 below 1000 Hz and 3 up to 5000 Hz/s,
  );
});

it("takes the files that gallery writes, with labels and directions from others", () => {
  ritz(["gallery", "rod:3", file("K.mtx"), "--mass", file("M.mtx"), "--coordinates", file("x.csv")]);
  const exact = ritz(["gallery", "rod:3", "--exact", "3"]).stdout.trim().split("\n").map(Number);
  const result = json(
    file("K.mtx"),
    file("M.mtx"),
    "--dof",
    file("a.dof", "1.3\n2.3\n3.3\n"),
    "--directions",
    file("x.csv"),
  );
  expectClose(result.values, exact);
  expectClose([result.participation.z.totalMass, result.participation.d1.cumulative[2]], [7 / 9, 1]);
});

it("gives a cantilever's buckling load", () => {
  expectClose(json("beam:30", "--buckling", "-k", "1").loadFactors, [(Math.PI ** 2 * 2e7) / 16], 1e-6);
});

it.each([
  [["laplace:5"], /no mass matrix/],
  [["beam:5", "beam:6"], /K has 10 unknowns, but the mass M has 12/],
  [["kronigpenney:50", "even:50"], /negative modes.*unstable/],
  [["beam:5,hinged"], /beam:N\[,free\|pinned\]/],
  [["shell:2p2n"], /matrix-free/],
])("exits with 2 for %j", (args, message) => {
  expect(ritz(["modes", ...args])).toMatchObject({ status: 2, stdout: "", stderr: expect.stringMatching(message) });
});
