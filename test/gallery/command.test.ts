import { expect, it } from "vitest";
import { fromGalleryName, GALLERY } from "../../src/gallery/names.js";
import { expectClose } from "../support/close.js";
import { matrixPath, ritz } from "../support/environment.js";

const json = (...args) => JSON.parse(ritz(["eigs", ...args, "--json"]).stdout);

it.each(Object.keys(GALLERY))("the example of %s builds, with parts that fit together", (family) => {
  const { A, M = A, coordinates = A, ids } = fromGalleryName(GALLERY[family].example);
  expect([A.cols, M.rows, coordinates.rows, ids?.length ?? A.rows]).toEqual(Array(4).fill(A.rows));
});

it("eigs takes a name's mass, and shows the exact values only beside those they belong to", () => {
  const { values, exact } = json("oscillator:40", "-k", "3");
  expect(exact).toEqual([1, 2, 2]);
  expectClose(values, exact, 0.03);
  expect(json("rod:20", "--which", "largest").exact).toBeUndefined();
});

it("eigs takes an interaction, and gives each level's spin", (context) => {
  const result = json("shell:2p2n", "--interaction", matrixPath(context, "nuclear/usdb.snt"), "-k", "3");
  expectClose(result.values, [-40.47233081, -38.72564055, -36.29705907], 0, 1e-8);
  expect(result.J).toEqual([0, 2, 4]);
});

it.each([
  [["eigs", "shell:2p2n,J=7", "-k", "20"], /has \d+ levels/],
  [["eigs", "shell:2p2n", "--interaction", "absent.snt"], /absent.snt: no such file/],
  [["eigs", "rod:5", "--interaction", "usdb.snt"], /is for a shell model/],
  [["eigs", "powers:5,power=x"], /powers:N\[,power=P\]/],
  [["gallery", "laplace:5", "--mass", "-"], /same place/],
  [["gallery", "swissroll:50", "--exact", "3"], /no exact eigenvalues/],
])("exits with 2 for %j", (args, message) => {
  expect(ritz(args)).toMatchObject({ status: 2, stdout: "", stderr: expect.stringMatching(message) });
});
