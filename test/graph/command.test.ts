import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { expectClose } from "../support/close.js";
import { ritz } from "../support/environment.js";
import { temporaryFiles } from "../support/folder.js";

const file = temporaryFiles();
const json = (...args) => JSON.parse(ritz(["graph", ...args, "--json"]).stdout);
// A path of three with a loop, and an edge apart.
const weighted = file("weighted.txt", "10 20 2\n20 30 4\n30 30 1\n70 80 1\n");
const named = file("named.csv", 'source,target\n=1+1,Bob\nBob,"Lee, Jo"\n"Lee, Jo",Zoë\n');

it("prints the values with their zeros, and says what it ignored", () => {
  const { stdout, stderr } = ritz(["graph", file("plain.txt", "1 2 2\n2 3 4\n3 3 1\n4 5 1\n"), "--json"]);
  expectClose(JSON.parse(stdout).values, [0, 0, 1, 2, 3]);
  expect(JSON.parse(stdout)).toMatchObject({ vertices: 5, edges: 3, components: 2 });
  expect(stderr).toMatch(/weights are ignored.*\n.*directions are ignored.*\n.*self-loops/);
});

it("keeps the file's ids through the largest component", () => {
  const flags = [weighted, "--weighted", "--largest-component"];
  expect(json(...flags, "--sizes", "1,2")).toMatchObject({ ids: ["10", "20", "30"], parts: [0, 1, 1], cut: 2 });
  expectClose(json(...flags, "--resistance", "10,30", "--resistance", "20,30").resistances, [0.75, 0.25]);
  expect(json("laplace:3", "--order").order[1]).toBe("2");
});

it("writes answers with ids that stay text", () => {
  const { stdout } = ritz(["graph", named, "--clusters", "2", "--output", file("out.csv"), "--vectors", file("v.csv")]);
  expect(stdout).toMatch(/Clusters of 2, 2 vertices/);
  expect(readFileSync(file("out.csv"), "utf8")).toBe('\ufeffid,part\n\'=1+1,0\nBob,0\n"Lee, Jo",1\nZoë,1\n');
  expect(readFileSync(file("v.csv"), "utf8")).toMatch(/\nBob,0\.577/);
  expect(ritz(["graph", named, "--resistance", "Lee, Jo,=1+1"]).stdout).toMatch(/Lee, Jo +=1\+1 +2\n/);
  expect(ritz(["graph", named, "--betweenness"]).stdout).toMatch(/Bob +0\.666666667\n/);
});

it("lays a table's rows out along a line", () => {
  const table = file("points.csv", "name,a,b\nw,0,0.5\ny,2.2,0.5\nx,1,0.5\nz,3.6,0.5\n");
  const { ids, coordinates } = json(table, "--points", "--neighbours", "1", "--embed", "1");
  expect(ids.toSorted((a, b) => coordinates[0][ids.indexOf(b)] - coordinates[0][ids.indexOf(a)])).toEqual([..."wxyz"]);
});

it.each([
  [
    [file("negative.csv", "source,target,weight\na,b,1\nb,c,-2\n"), "--weighted"],
    /from "b" to "c" has the negative weight -2/,
  ],
  [[file("loops.csv", "source,target\na,a\n")], /graph is empty/],
  [[file("none.txt", "")], /empty/],
  [[weighted, "--fiedler"], /2 components/],
  [[named, "--fiedler", "--order"], /one at a time/],
  [[named, "--tail", "none"], /only with --resistance, --betweenness/],
  [[named, "--order", "--output", named], /also an input/],
])("exits with 2 for case %#", (args, message) => {
  expect(ritz(["graph", ...args])).toMatchObject({ status: 2, stdout: "", stderr: expect.stringMatching(message) });
});
