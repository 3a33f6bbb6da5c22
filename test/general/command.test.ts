import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readMatrix } from "../../src/node/index.js";
import { ritz } from "../support/environment.js";
import { temporaryFolder } from "../support/folder.js";

const folder = temporaryFolder();

function file(name, kind, ...lines) {
  writeFileSync(join(folder, name), [`%%MatrixMarket matrix ${kind}`, ...lines, ""].join("\n"));
  return join(folder, name);
}

const close = (values) => values.map((value) => expect.closeTo(value, 10));
const rotation = file("rotation.mtx", "coordinate real general", "3 3 3", "1 2 2", "2 1 -2", "3 3 1");
const pauli = file("pauli.mtx", "coordinate complex hermitian", "2 2 1", "2 1 0 1");
const skewed = file("skewed.mtx", "coordinate complex general", "2 2 3", "1 1 0 2", "1 2 1 0", "2 2 1 1");

test("a matrix that is not self-adjoint needs --general, and the error says so", () => {
  for (const source of [rotation, skewed]) {
    const { status, stderr } = ritz(["eigs", source]);
    expect([status, stderr]).toEqual([2, expect.stringMatching(/not (symmetric|Hermitian): entry .* Add --general/)]);
  }
  expect(ritz(["eigs", rotation, "--general", "--mass", rotation]).stderr).toMatch(/no mass/);
});

test("--general prints complex values and writes complex vectors", async () => {
  const vectors = join(folder, "general.mtx");
  const { stdout } = ritz(["eigs", rotation, "--general", "-k", "1", "--vectors", vectors]);
  expect(stdout).toMatch(/0 +-2\.0+ .*\n.* 2\.0+ [\s\S]*2 eigenvalues; a dense solve shows none skipped/);
  expect(readFileSync(vectors, "utf8")).toMatch(/% value 1: \S+ -(2|1\.9999)/);
  expect((await readMatrix(vectors)).isComplex).toBe(true);
  const near = ritz(["eigs", skewed, "--general", "-k", "1", "--sigma", "0.1", "--sigma-im", "2", "--json"]);
  expect(JSON.parse(near.stdout).values).toEqual({ re: close([0]), im: close([2]) });
});

test("a Hermitian file is taken as it is, and its vectors can start another run", async () => {
  const vectors = join(folder, "pauli.npy");
  expect(JSON.parse(ritz(["eigs", pauli, "--json", "--vectors", vectors]).stdout).values).toEqual(close([-1, 1]));
  const { values, imag } = (await readMatrix(vectors)).toCSR();
  expect([...values, ...imag].map((part) => part * Math.SQRT2)).toEqual(close([1, 1, 0, 0, 0, 0, -1, 1]));
  expect(ritz(["eigs", pauli, "--start", vectors]).status).toBe(0);
});

test("solve takes complex matrices and right-hand sides", async () => {
  expect(ritz(["solve", skewed]).stdout).toMatch(/1\.000000000 [+-] .*i\n/);
  const [rhs, output] = [file("b.mtx", "array complex general", "2 1", "-1 0", "1 1"), join(folder, "x.mtx")];
  expect(ritz(["solve", skewed, "--rhs", rhs, "--output", output]).status).toBe(0);
  const { values, imag } = (await readMatrix(output)).toCSR();
  expect([...values, ...imag]).toEqual(close([0, 1, 1, 0]));
});

test("warns of sensitive values", () => {
  const { stdout } = ritz(["eigs", "convection:60,peclet=0.3", "--general", "-k", "1"]);
  expect(stdout).toMatch(/sensitive: with a condition number of \de\+\d or more/);
});
