import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import { build } from "esbuild";
import { afterAll, beforeAll, expect, test } from "vitest";
import { convectionDiffusion } from "../../src/gallery/index.js";
import { readMatrix } from "../../src/node/index.js";
import { needs, ritz, root } from "../support/environment.js";
import { times } from "../support/matrices.js";
import { hasMpi, launch } from "./launch.js";

const folder = mkdtempSync(join(tmpdir(), "ritz-mpi-"));
const outdir = join(root, "node_modules/.cache/ritz/mpi-tests");
const cli = join(root, "dist/cli.js");
const script = (name) => join(outdir, `${name}.mjs`);

beforeAll(() => {
  const entryPoints = ["conformance", "theory", "faults"].map((name) => join(root, `test/mpi/${name}.js`));
  return build({ entryPoints, outdir, outExtension: { ".js": ".mjs" }, bundle: true, format: "esm", platform: "node" });
});
afterAll(() => rmSync(folder, { recursive: true }));

function run(context, ranks, args, mpi = "openmpi") {
  needs(context, hasMpi(mpi), mpi);
  return launch(ranks, args, { mpi, env: { RITZ_TEST_FOLDER: folder } });
}

/** The lines of JSON that a run prints, once it is known to have succeeded. */
function linesOf({ status, stdout, stderr }) {
  expect(status, `${stdout.slice(-300)}${stderr}`).toBe(0);
  return stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
}

const tone = (j) => 2 - 2 * Math.cos((j * Math.PI) / 21);
const tones = [1, 2, 3, 4, 5].map(tone);
const lowest = tones.flatMap((a) => tones.flatMap((b) => tones.map((c) => a + b + c))).sort((a, b) => a - b);

let alone = null;
test.for([1, 2, 3])("every method conforms on %i ranks, in as many iterations as on one", (ranks, context) => {
  const cases = linesOf(run(context, ranks, [script("conformance")]));
  expect(cases.length).toBeGreaterThan(80);
  alone ??= cases;
  for (const [i, { name, figures }] of cases.entries())
    if (figures !== undefined) expect(Math.abs(figures - alone[i].figures), name).toBeLessThanOrEqual(1);
});

test("a short set conforms under MPICH", (context) => {
  const names = "^(eigsh, filter|solve cg-pipelined|solve s-step-gmres|qr tsqr|one rank's bad)";
  expect(linesOf(run(context, 2, [script("conformance"), names], "mpich"))).toHaveLength(5);
});

test("messages and sums match the theory, and files are shared out", (context) => {
  expect(linesOf(run(context, 3, [script("theory")]))).toHaveLength(23);
});

test.for([
  [1, "openmpi"],
  [2, "openmpi"],
  [3, "openmpi"],
  [2, "mpich"],
])("the command finds every copy on %i ranks of %s", ([ranks, mpi], context) => {
  const lines = linesOf(run(context, ranks, [cli, "eigs", "laplace:20x20x20", "-k", "17", "--mpi", "--json"], mpi));
  expect(lines).toHaveLength(1);
  const [{ values, verified, stats }] = lines;
  expect([values.length, verified, stats.ranks]).toEqual([17, "probe", ranks]);
  for (const [j, value] of values.entries()) expect(value).toBeCloseTo(lowest[j], 9);
  expect(stats.threads).toBe(Math.min(8, Math.max(1, Math.floor(availableParallelism() / ranks))));
});

/** A Matrix Market array of one column. */
function columnFile(name, entries) {
  writeFileSync(
    join(folder, name),
    `%%MatrixMarket matrix array real general\n${entries.length} 1\n${entries.join("\n")}\n`,
  );
  return join(folder, name);
}

const command = (context, ...words) =>
  linesOf(run(context, 2, [cli, ...words.flatMap((text) => text.split(" ")), "--mpi", "--json"]))[0];
const entriesOf = async (name) => (await readMatrix(join(folder, name))).toCSR().values;

test("the command solves on a partitioned matrix, and reads and writes vectors in their first order", async (context) => {
  const x = Float64Array.from({ length: 400 }, (_, i) => 2 + Math.sin(i));
  const b = times(convectionDiffusion([100, 4]).A, x);
  writeFileSync(join(folder, "guess.csv"), x.map(Math.round).join("\n"));
  command(
    context,
    "solve convection:100x4 --partition graph --preconditioner ilu0,overlap=1,coarse=2",
    `--rhs ${columnFile("b.mtx", b)} --start ${join(folder, "guess.csv")} --output ${join(folder, "x.npy")}`,
  );
  expect(Array.from(await entriesOf("x.npy"))).toEqual(Array.from(x, (entry) => expect.closeTo(entry, 5)));
});

test("the command takes half storage and a start, and writes the eigenvectors", async (context) => {
  const mode = Array.from({ length: 50 }, (_, i) => Math.sqrt(2 / 51) * Math.sin(((i + 1) * Math.PI) / 51));
  const flags = `--start ${columnFile("start.mtx", mode)} --vectors ${join(folder, "mode.mtx")}`;
  const { values, stats } = command(
    context,
    "eigs laplace:50 -k 1 --storage half --method lanczos --transform none --no-verify",
    flags,
  );
  expect(values).toEqual([expect.closeTo(2 - 2 * Math.cos(Math.PI / 51), 12)]);
  // A random start would need as many steps as there are rows.
  expect(stats.products).toBeLessThan(50);
  expect(Array.from(await entriesOf("mode.mtx"))).toEqual(mode.map((entry) => expect.closeTo(entry, 8)));
});

test("the command writes a general matrix's complex vectors as two columns", async (context) => {
  const { values } = command(
    context,
    "eigs convection:9,peclet=2 --general -k 2",
    `--vectors ${join(folder, "v.npy")}`,
  );
  const height = 2 * Math.sqrt(3) * Math.cos(Math.PI / 10);
  expect([...values.re, ...values.im.map(Math.abs)]).toEqual(
    [2, 2, height, height].map((part) => expect.closeTo(part, 7)),
  );
  const V = await readMatrix(join(folder, "v.npy"));
  const [re, im] = [times(V, [1, 0, 0, 0]), times(V, [0, 1, 0, 0])];
  const image = times(convectionDiffusion([9], { peclet: 2 }).A, re);
  expect(Math.hypot(...re, ...im)).toBeCloseTo(1, 9);
  expect(Array.from(image)).toEqual(Array.from(re, (entry, i) => expect.closeTo(2 * entry - values.im[0] * im[i], 7)));
});

test.for([
  ["a throw on one rank", [script("faults"), "callback"], 1, "On rank 1: Error: the callback failed"],
  ["a rank that ends early", [script("faults"), "option"], 1, "Rank 1 ended while others"],
  ["bad input to the command", [cli, "svds", "absent.mtx", "--mpi"], 2, "absent.mtx: no such file"],
])("%s ends all ranks with one message", ([, args, code, message], context) => {
  const { status, stderr } = run(context, 2, args);
  expect(stderr.match(/^ritz: .*/gm)).toEqual([expect.stringContaining(message)]);
  expect(status).toBe(code);
});

test("without a library, the error names the package", () => {
  const { status, stderr } = ritz(["eigs", "laplace:9", "--mpi"], {
    env: { ...process.env, RITZ_MPI: join(folder, "absent.so") },
  });
  expect([status, stderr]).toEqual([2, expect.stringContaining("openmpi-bin")]);
});

test("a program that imports only eigsh carries no MPI", async () => {
  const stdin = { contents: 'export { eigsh } from "./dist/index.js"', resolveDir: root };
  const { outputFiles } = await build({
    stdin,
    bundle: true,
    write: false,
    logLevel: "error",
    format: "esm",
    platform: "node",
  });
  expect(outputFiles[0].text).not.toContain("Allreduce");
});
