// The package as it is published: its manifest, its types, and its use from Node, Vite and a plain page.
import { execFileSync, spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { publint } from "publint";
import { build, createServer } from "vite";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { bundleOf } from "../../scripts/bundle-of.js";
import manifest from "../../scripts/manifest.js";
import { onLoopback, serveFolder } from "../../scripts/serve.js";
import { gridSpectrum, useChromium } from "../support/browser.js";
import { codeBlocks } from "../support/code-blocks.js";
import { root } from "../support/environment.js";
import { temporaryFolder } from "../support/folder.js";
import { installPacked } from "../support/packed.js";

const project = temporaryFolder();
const open = useChromium();
const write = (name, text) => writeFileSync(join(project, name), text);
const SUBPATHS = Object.keys(manifest.exports).flatMap((path) =>
  path.endsWith(".json") ? [] : [`ritz${path.slice(1)}`],
);
const IN_BROWSER = ["index", "gallery", "io", "graph", "dense"];
const servers = {};
let tarball: Buffer;

beforeAll(async () => {
  tarball = installPacked(project);
  const page = (specifierOf) =>
    `<!doctype html><script type="module">
      ${IN_BROWSER.map((name) => `import * as ${name} from "${specifierOf(name)}";`).join("\n")}
      window.ritz = Object.assign({}, ${IN_BROWSER});
    </script>`;
  write(
    "index.html",
    page((name) => (name === "index" ? "ritz" : `ritz/${name}`)),
  );
  const plain = page((name) => `./node_modules/ritz/dist/browser/${name}.js`);
  write("plain.html", plain);
  write(
    "no-workers.html",
    plain.replace("<script", `<meta http-equiv="Content-Security-Policy" content="worker-src 'none'">$&`),
  );
  await build({ root: project, configFile: false, logLevel: "error", base: "./", build: { outDir: "built" } });
  for (const isolated of [true, false]) servers[isolated] = await serveFolder(project, { isolated });
});
afterAll(() => Promise.all(Object.values(servers).map((server) => server.close())));

describe("the tarball", () => {
  test("passes publint", async () => {
    const { messages } = await publint({ pack: { tarball: new Uint8Array(tarball).buffer }, level: "warning" });
    expect(messages).toEqual([]);
  });

  test.for([
    ["nodenext", "use.cts"],
    ["preserve", "use.ts"],
  ])("has types that pass a strict check under module %s, without Node's", ([module, file]) => {
    const imports = SUBPATHS.map((path, i) => `export * as all${i} from "${path}";`).join("\n");
    write(
      file,
      `${imports}
      import { eigsh, SparseMatrix } from "ritz";
      export const values: Promise<Float64Array> = eigsh(SparseMatrix.fromDense([[1]]), { k: 1 }).then((r) => r.values);
      // @ts-expect-error
      eigsh(SparseMatrix.fromDense([[1]]), { which: "SM" });`,
    );
    const compilerOptions = { module, target: "es2022", strict: true, skipLibCheck: false, types: [], noEmit: true };
    write("tsconfig.json", JSON.stringify({ compilerOptions, files: [file] }));
    const tsc = join(root, "node_modules/typescript/bin/tsc");
    const { stdout, status } = spawnSync(process.execPath, [tsc], { cwd: project, encoding: "utf8" });
    expect({ stdout, status }).toEqual({ stdout: "", status: 0 });
  });

  test("loads by require, and solves without its optional dependency", () => {
    const program = `${JSON.stringify(SUBPATHS)}.forEach(require);
      require("ritz").eigsh(require("ritz/gallery").laplace(30, 20), { k: 1 }).then(({ values }) => console.log(String(values[0])));`;
    write("use.cjs", program);
    const output = execFileSync(process.execPath, ["use.cjs"], { cwd: project, encoding: "utf8" });
    expect(Number(output)).toBeCloseTo(gridSpectrum(30, 20)[0], 10);
  });

  test("gives a program that imports eigsh no file reader and no MPI, in under 250 kB", async () => {
    const { code, total } = await bundleOf(project, join(project, "node_modules/ritz"), "eigsh");
    expect(code.includes("eigenpairs had converged")).toBe(true);
    expect(code.match(/matrixmarket|DecompressionStream|MPI_Allreduce/i)?.[0]).toBeUndefined();
    expect(total).toBeLessThan(250_000);
  });
});

describe("the cube", () => {
  const answers = [];

  async function solveCube(page, isolated) {
    await page.waitForFunction(() => window.ritz);
    const { values, ...facts } = await page.evaluate(async () => {
      const A = ritz.laplace(30, 30, 30);
      let steps = 0;
      const { values, vectors, verified, stats } = await ritz.eigsh(A, {
        k: 20,
        threads: 2,
        onProgress: () => steps++,
      });
      const rows = vectors[19].length;
      return { values: [...values], rows, verified: !!verified, threads: stats.threads, progressed: steps > 0 };
    });
    expect(facts).toEqual({ rows: 27_000, verified: true, threads: isolated ? 2 : 1, progressed: true });
    expect(values).toEqual(
      gridSpectrum(30, 30, 30)
        .slice(0, 20)
        .map((value) => expect.closeTo(value, 10)),
    );
    // The solver's worker, and on an isolated page the thread that it starts.
    await expect.poll(() => page.workers().length, { timeout: 10_000 }).toBe(isolated ? 2 : 1);
    answers.push(values);
    expect(values).toEqual(answers[0]);
  }

  test.for([
    ["plain.html", true],
    ["plain.html", false],
    ["built/index.html", true],
    ["built/index.html", false],
  ])("is solved to the same bits by %s, isolated: %s", async ([path, isolated], context) => {
    await solveCube(await open(context, servers[isolated].url + path), isolated);
  });

  test("is solved through Vite's development server", async (context) => {
    const server = { ...onLoopback({ isolated: true }), watch: null };
    const optimizeDeps = { entries: ["index.html"] };
    const vite = await createServer({ root: project, configFile: false, logLevel: "error", server, optimizeDeps });
    context.onTestFinished(() => vite.close());
    await vite.listen();
    await solveCube(await open(context, vite.resolvedUrls.local[0]), true);
  });
});

describe("a page", () => {
  const plainPage = (context, isolated = true) => open(context, `${servers[isolated].url}plain.html`);

  test("cancels one run while another goes on, and gets errors of the right classes", async (context) => {
    const page = await plainPage(context);
    const seen = await page.evaluate(async () => {
      const { eigsh, laplace, ConvergenceError, InputError } = ritz;
      const [long, cancel, fault] = [laplace(60, 60, 50), new AbortController(), new Error("mine")];
      const [aborted, thrown, input, small] = await Promise.all(
        [
          eigsh(long, { k: 20, signal: cancel.signal, onProgress: () => cancel.abort("enough") }),
          ritz.solve(laplace(40, 40), new Float64Array(1600).fill(1), {
            method: "cg",
            onProgress() {
              throw fault;
            },
          }),
          eigsh(laplace(5), { kk: 1 }),
          eigsh(laplace(3), { k: 1 }),
        ].map((call) => call.catch((error) => error)),
      );
      return {
        aborted: [aborted instanceof ConvergenceError, aborted.reason, aborted.cause, aborted.partial.verified],
        thrown: thrown === fault,
        input: [input instanceof InputError, input.message.slice(0, 19)],
        small: small.values[0],
      };
    });
    expect(seen).toEqual({
      aborted: [true, "aborted", "enough", false],
      thrown: true,
      input: [true, 'Unknown option "kk"'],
      small: expect.closeTo(2 - Math.SQRT2, 12),
    });
  });

  test.for([true, false])("runs callbacks and factors on its own thread, isolated: %s", async (isolated, context) => {
    const page = await plainPage(context, isolated);
    const seen = await page.evaluate(async () => {
      let [waits, turns] = [0, 0];
      Atomics.wait = () => waits++;
      setInterval(() => turns++, 1);
      const rows = 60_000;
      const turnsSeen = new Set();
      const apply = (x, y) => {
        turnsSeen.add(turns);
        for (let i = 0; i < rows; i++) y[i] = (1 + 1 / (i + 1)) * x[i];
      };
      const { values } = await ritz.eigsh({ rows, cols: rows, apply }, { k: 12, which: "largest", threads: 2 });
      const { inertia } = await ritz.factorize(ritz.laplace(120, 120), { threads: 2 });
      return { values: [...values.slice(-3)], waits, hadTurns: turnsSeen.size > 1, inertia };
    });
    expect(seen).toEqual({
      values: [4 / 3, 3 / 2, 2].map((value) => expect.closeTo(value, 10)),
      waits: 0,
      hadTurns: true,
      inertia: { negative: 0, zero: 0, positive: 14_400 },
    });
  });

  test.for(["plain.html", "no-workers.html"])("has every solver and reads files in %s", async (path, context) => {
    const page = await open(context, servers[path === "plain.html"].url + path);
    const seen = await page.evaluate(async () => {
      const { matrix: A } = await ritz.decodeMatrix(await ritz.encodeMatrix(ritz.laplace(3), { format: "npz" }));
      const large = await ritz.decodeMatrix(
        new Blob([await ritz.encodeMatrix(ritz.laplace(200, 200), { format: "mtx" })]),
      );
      const calls = [
        ritz.eigs(A, { k: 1, sigma: 1.9 }).then(({ values }) => values.re[0]),
        ritz.svds(A, { k: 1 }).then(({ values }) => values[0]),
        ritz.solve(A, [1, 0, 1]).then(({ x }) => x[1]),
        ritz.qr({ rows: 2, cols: 1, data: Float64Array.of(3, 4) }).then(({ R }) => R.data[0]),
        ritz.fiedler(ritz.Graph.fromMatrix(A)).then(({ value }) => value),
      ];
      return [large.matrix.nnz, ...(await Promise.all(calls))];
    });
    expect(seen).toEqual([199_200, 2, 2 + Math.SQRT2, 1, 5, 1].map((value) => expect.closeTo(value, 7)));
  });

  test.for(codeBlocks().filter(({ language }) => language === "html"))(
    "shows a result for $place",
    async ({ code }, context) => {
      write("example.html", code);
      const page = await open(context, `${servers[false].url}example.html`);
      await page.locator("output", { hasText: /^\d\.\d{4}/ }).waitFor();
    },
  );
});
