import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, it } from "vitest";
import { ritz, root } from "../support/environment.js";
import { temporaryFolder } from "../support/folder.js";
import { diagonal, entriesOf, gridValues, sequence, tridiagonalValues } from "../support/matrices.js";

const folder = temporaryFolder();

function file(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}
const market = (kind, size, lines) => `%%MatrixMarket matrix coordinate real ${kind}\n${size}\n${lines.join("\n")}\n`;
const marketOf = (A) =>
  market(
    "general",
    `${A.rows} ${A.cols} ${A.nnz}`,
    entriesOf(A).map(([i, j, v]) => `${i + 1} ${j + 1} ${v}`),
  );
const close = (values) => values.map((value) => expect.closeTo(value, 9));
const json = (...args) => JSON.parse(ritz(["eigs", ...args, "--json"]).stdout);

it("prints JSON with every copy of every repeated value, and no vectors", () => {
  const result = json("laplace:30x30x30", "-k", "20");
  expect(result).toMatchObject({
    values: close(gridValues(30, 30, 30).slice(0, 20)),
    verified: "probe",
    method: "lanczos",
  });
  expect(result).not.toHaveProperty("vectors");
});

it("prints a table, and its reasons under --verbose", () => {
  const { stdout, stderr, status } = ritz(["eigs", "laplace:5000", "-k", "2", "--verbose"]);
  expect(status).toBe(0);
  expect(
    stdout
      .split("\n")
      .slice(1, 3)
      .map((line) => Number(line.trim().split(/ +/)[1])),
  ).toEqual(close(tridiagonalValues(5000).slice(0, 2)));
  expect(stderr).toMatch(/A factorization: .*\nshift-invert at/);
});

it("reads a gzipped symmetric file with a blank line before its entries", () => {
  const lower = sequence(4, (i) => sequence(i + 1, (j) => `${i + 1} ${j + 1} 1`)).flat();
  const path = file("ones.mtx.gz", gzipSync(market("symmetric", "4 4 10", ["", ...lower])));
  expect(json(path, "-k", "4").values).toEqual(close([0, 0, 0, 4]));
});

it("takes a mass, a negative shift and an interval", () => {
  const mass = file("mass.mtx", marketOf(diagonal(sequence(50, () => 2))));
  const halves = tridiagonalValues(50).map((value) => value / 2);
  expect(json("laplace:50", "--mass", mass, "--sigma", "-1", "-k", "2", "--verify", "probe").values).toEqual(
    close(halves.slice(0, 2)),
  );
  expect(json("laplace:50", "--mass", mass, "--interval", "-1,0.1").values).toEqual(
    close(halves.filter((value) => value < 0.1)),
  );
  expect(json("laplace:500", "--no-verify", "--no-factorize")).toMatchObject({ verified: false, stats: { solves: 0 } });
});

it("has help with examples and the methods", () => {
  expect(ritz(["eigs", "--help"])).toMatchObject({ status: 0, stdout: expect.stringMatching(/lanczos .*Examples:/s) });
});

it.each([
  [["missing.mtx"], /missing\.mtx/],
  [[file("cut.mtx", market("general", "3 3 3", ["1 1 1"]))], /cut\.mtx/],
  [[file("wide.mtx", market("general", "2 3 1", ["1 1 1"]))], /must be square/],
  [[file("skew.mtx", market("general", "2 2 2", ["1 2 1", "2 1 3"]))], /not symmetric/],
  [[file("nan.mtx", market("general", "1 1 1", ["1 1 NaN"]))], /NaN/i],
  [["laplace:5", "-k", "6"], /k is 6/],
  [["laplace:5", "-k", "many"], /not a number/],
  [["laplace:5", "--fast"], /unknown option '--fast'/],
  [["laplace:5", "--method", "magic"], /"lanczos"/],
  [["laplace:5x"], /one to three sides/],
  [["laplace:2000x2000x2000"], /arena/],
  [["laplace:100x100x100", "-k", "5000"], /arena/],
])("exits with 2 for %j", (args, message) => {
  expect(ritz(["eigs", ...args])).toMatchObject({ status: 2, stdout: "", stderr: expect.stringMatching(message) });
});

it("exits with 1 at a limit, and still prints the partial result", () => {
  const { status, stdout, stderr } = ritz(["eigs", "laplace:20x21x22", "--max-iterations", "5", "--json"]);
  expect([status, JSON.parse(stdout).verified]).toEqual([1, false]);
  expect(stderr).toMatch(/limit of 5 iterations/);
});

it("shows a bar on a terminal, and prints what has converged on Ctrl-C", async () => {
  // One value stands apart, and the rest are too close for this basis to resolve soon.
  const slow = file("slow.mtx", marketOf(diagonal([-1e11, ...sequence(20_000, (i) => (i + 1) ** 2)])));
  const terminal = ["--import", "data:text/javascript,process.stderr.isTTY=true"];
  const args = ["eigs", slow, "-k", "5", "--transform", "none", "--basis-size", "8"];
  const child = spawn(process.execPath, [...terminal, join(root, "dist/cli.js"), ...args]);
  let [stdout, stderr] = ["", ""];
  child.stdout.on("data", (text) => {
    stdout += text;
  });
  child.stderr.on("data", (text) => {
    stderr += text;
    if (stderr.includes("1/5 iterate") && !child.killed) child.kill("SIGINT");
  });
  expect(await once(child, "close")).toEqual([1, null]);
  expect(stdout).toMatch(/1 +-100000000000 .*1 eigenvalue; stopped early/s);
  expect(stderr).toMatch(/cancelled/);
});

it("leaves out the vectors of --deflate, and takes a preconditioner's settings", () => {
  const lowest = file("lowest.csv", sequence(9, (i) => Math.sin(((i + 1) * Math.PI) / 10)).join("\n"));
  const result = json("laplace:9", "-k", "2", "--deflate", lowest, "--preconditioner", "ict,drop=1e-2");
  expect(result).toMatchObject({ values: close(tridiagonalValues(9).slice(1, 3)), method: "lobpcg" });
  expect(result.exact).toBeUndefined();
  expect(ritz(["eigs", "laplace:9", "--general", "--deflate", lowest]).stderr).toMatch(
    "--deflate does not go with --general",
  );
});
