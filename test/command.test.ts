// What all the commands share.
import { expect, test } from "vitest";
import { ritz } from "./support/environment.js";

test.each([
  ["eigs laplace:400 --basis-size 2", /^ritz: --basis-size must be at least k \+ --block-size/],
  ["eigs maxIterations.mtx", /^ritz: maxIterations\.mtx: no such file/],
  ["eigs laplace", /The gallery's problem is laplace:AxBxC/],
  ["eigs laplce:10", /nor a problem that "ritz gallery" lists/],
  ["solve laplace:9 --preconditioner ilut,drop", /^ritz: .* name=number, not "drop"/],
  ["modes rod:9 rod:9 --mass rod:9", /given twice/],
])("ritz %s names the cause in the command's own words", (line, message) => {
  const { status, stderr } = ritz(line.split(" "));
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
});

test("modes takes its mass and its preconditioner's settings as other commands do", () => {
  const line = "modes laplace:300 --mass even:300,condition=1 --preconditioner ict,drop=1e-6 -k 1 --json";
  const { values, method } = JSON.parse(ritz(line.split(" ")).stdout);
  expect([values[0] / (2 - 2 * Math.cos(Math.PI / 301)), method]).toEqual([expect.closeTo(1, 8), "lobpcg"]);
});
