import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { METHODS } from "../../src/linear/methods/table.js";
import { ritz } from "../support/environment.js";
import { temporaryFolder } from "../support/folder.js";
import { relativeError } from "./support.js";

const folder = temporaryFolder();

function file(name, text) {
  const path = join(folder, name);
  if (text !== undefined) writeFileSync(path, text);
  return path;
}
const columns = (cols, values) =>
  `%%MatrixMarket matrix array real general\n${values.length / cols} ${cols}\n${values.join("\n")}\n`;

test("solves for A·1 by default", () => {
  const { stdout, status } = ritz(["solve", "laplace:12x12"]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/ 1 {2,}(1\.0000000|0\.9999999)/);
  expect(stdout).toMatch(/Relative residual \S+ for b = A·1; condition number about/);
});

test("reads several right-hand sides, writes the solutions, and prints JSON", () => {
  const [rhs, output] = [file("b.mtx", columns(2, [1, 1, 1, 1, 0, 1])), file("x.mtx")];
  const flags = ["--method", "gmres", "--preconditioner", "ssor,omega=1.2", "--side", "left", "--json"];
  const { stdout, status } = ritz(["solve", "laplace:3", "--rhs", rhs, "--output", output, ...flags]);
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({ method: "gmres", preconditioner: "ssor", history: expect.any(Array) });
  expect(JSON.parse(stdout)).not.toHaveProperty("x");
  expect(
    relativeError(readFileSync(output, "utf8").trim().split("\n").slice(-6).map(Number), [1.5, 2, 1.5, 1, 1, 1]),
  ).toBeLessThan(1e-8);
});

test("a failure exits with 1, names its cause and writes no file", () => {
  const [matrix, output] = [file("indefinite.mtx", columns(2, [1, 0, 0, -2])), file("none.mtx")];
  const { stderr, status } = ritz(["solve", matrix, "--method", "cg", "--output", output]);
  expect([status, stderr, existsSync(output)]).toEqual([1, expect.stringMatching(/indefinite/), false]);
});

test.each([
  [["--rhs", file("short.mtx", columns(1, [1, 2]))], /must have 3 entries/],
  [["--preconditioner", "ilut,drop"], /name=number/],
  [["--method", "newton"], /must be one of/],
])("bad input exits with 2: %j", (flags, message) => {
  const { stderr, status } = ritz(["solve", "laplace:3", ...flags]);
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
});

test("the help lists every method", () => {
  const { stdout } = ritz(["solve", "--help"]);
  for (const name of Object.keys(METHODS)) expect(stdout).toContain(`\n  ${name} `);
});
