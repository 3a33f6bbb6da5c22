// Faults of the process around ritz. Each runs the built package in a child of its own.
import { execFile, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { needs, root } from "../support/environment.js";
import { temporaryFiles } from "../support/folder.js";
import { gridValues } from "../support/matrices.js";

const [file, alone, interrupted] = [temporaryFiles(), temporaryFiles(), temporaryFiles()];
const LOWEST = expect.closeTo(gridValues(30, 31)[0], 10);
const PRELUDE = `import { eigsh } from "ritz";
  import { laplace } from "ritz/gallery";
  const lowest = (options) => eigsh(laplace(30, 31), { k: 4, ...options });
  const print = (...values) => console.log(JSON.stringify(values));`;

/** Runs a shell line in which `ritz` is the command, and `script` the given module. */
function run(line, script = "", env = {}) {
  const functions = `ritz() { "$NODE" dist/cli.js "$@"; }; script() { "$NODE" --input-type=module -e "$SCRIPT"; }`;
  const options = {
    cwd: root,
    timeout: 60_000,
    env: { ...process.env, ...env, NODE: process.execPath, SCRIPT: PRELUDE + script },
  };
  return new Promise((resolve) =>
    execFile("sh", ["-c", `${functions}; ${line}`], options, (error, stdout, stderr) =>
      resolve({ status: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    ),
  );
}

async function printedBy(script, env) {
  const { status, stdout, stderr } = await run("script", script, env);
  expect(status, stderr).toBe(0);
  return { printed: JSON.parse(stdout), stderr };
}

describe.concurrent("RITZ_BLAS naming", () => {
  const script = "const { values, stats } = await lowest({ threads: 3 }); print(values[0], stats.backend);";

  function compile(context, name, ...macros) {
    needs(context, spawnSync("cc", ["--version"]).status === 0, "a C compiler");
    const flags = ["-shared", "-fPIC", ...macros.map((macro) => `-D${macro}`)];
    expect(spawnSync("cc", [...flags, "-o", file(name), join(root, "test/faults/blas.c")]).status).toBe(0);
    return file(name);
  }

  test.for([
    ["a missing file", undefined, /no-such\.so is ignored: .*load/],
    ["a library without the routines", "EMPTY", /is ignored: .*cblas_dgemm/],
    ["one that is wrong at the edge of a transposed product", "WRONG=ta==TRANSPOSE&&i>=32", /its results are wrong/],
    ["one that is not safe on threads", "UNLOCKED", /several threads/],
  ])("%s is a warning, and the kernels serve", async ([name, macro, warning], context) => {
    const RITZ_BLAS = macro ? compile(context, `${name}.so`, macro) : file("no-such.so");
    const { printed, stderr } = await printedBy(script, { RITZ_BLAS });
    expect([printed, stderr.trim().split("\n")]).toEqual([[LOWEST, "wasm"], [expect.stringMatching(warning)]]);
  });

  test("a library with 64-bit integers works", async (context) => {
    const RITZ_BLAS = compile(context, "wide.so", "INTEGER=long");
    expect(await printedBy(script, { RITZ_BLAS })).toEqual({ printed: [LOWEST, "wasm+blas"], stderr: "" });
  });
});

describe.concurrent("threads", () => {
  test("a worker that dies holding a chunk is an error, and then it is replaced", async () => {
    // The first worker ends itself as it starts its tenth chunk. The second is ended while it sleeps.
    const script = `const threads = process.getBuiltinModule("node:worker_threads");
      const workers = [];
      const trap = "let n = 0; const { apply } = Reflect; Reflect.apply = (f, ...rest) => (/^\\\\d+$/.test(f.name) && ++n === 10 ? process.exit(1) : apply(f, ...rest));";
      threads.Worker = class extends threads.Worker {
        constructor(source, options) {
          super(workers.length === 0 ? trap + source : source, options);
          this.online = new Promise((resolve) => this.once("online", resolve));
          workers.push(this);
        }
      };
      const A = laplace(30, 30, 30);
      const large = () => eigsh(A, { k: 1, threads: 2 });
      let failure;
      while (!failure) await large().catch((error) => (failure = error.message));
      const after = await large();
      while (workers.length < 2) await new Promise((resolve) => setTimeout(resolve, 5));
      workers[1].ref();
      await workers[1].online;
      await large();
      await workers[1].terminate();
      print(failure, after.values[0], (await large()).values[0], workers.length);`;
    const value = expect.closeTo(gridValues(30, 30, 30)[0], 10);
    // Node aborts if a thread is ended while it loads koffi.
    expect((await printedBy(script, { RITZ_BLAS: "off" })).printed).toEqual([
      expect.stringMatching(/threads died/),
      value,
      value,
      3,
    ]);
  });

  test("ritz works inside workers beside the main thread, and one of them can be ended in the middle", async () => {
    const inner = `const { parentPort } = require("node:worker_threads");
      const [{ eigsh }, { laplace }] = [require("ritz"), require("ritz/gallery")];
      (async () => {
        const { values, stats } = await eigsh(laplace(30, 31), { k: 4 });
        parentPort.postMessage([values[0], stats.backend]);
        for (;;) await eigsh(laplace(30, 30, 30), { threads: 2, onProgress: () => parentPort.postMessage("busy") });
      })();`;
    const script = `import { once } from "node:events";
      import { Worker } from "node:worker_threads";
      const worker = new Worker(${JSON.stringify(inner)}, { eval: true, execArgv: [] });
      const [[inside], outside] = await Promise.all([once(worker, "message"), lowest()]);
      await once(worker, "message");
      await worker.terminate();
      print(inside, outside.values[0], (await lowest()).values[0]);`;
    // Ending a thread that is loading koffi would abort the process, so a worker does without it.
    expect((await printedBy(script, { RITZ_BLAS: "" })).printed).toEqual([[LOWEST, "wasm"], LOWEST, LOWEST]);
  });
});

describe.concurrent("limits of the system", () => {
  test("a file that does not fit leaves the old one as it was, and no other", async () => {
    const kept = alone("kept.csv", "old");
    const { status, stderr } = await run(`ulimit -f 2; ritz eigs laplace:150 --vectors "${kept}"`);
    expect([status, stderr]).toEqual([
      2,
      expect.stringMatching(/^ritz: Cannot write .*kept\.csv: the file would pass/),
    ]);
    expect([readFileSync(kept, "utf8"), readdirSync(dirname(kept))]).toEqual(["old", ["kept.csv"]]);
  });

  test("a command that is ended while it writes leaves no part of the file", async () => {
    const folder = dirname(interrupted("large.mtx"));
    const child = spawn(process.execPath, [
      join(root, "dist/cli.js"),
      "gallery",
      "laplace:700x700",
      join(folder, "large.mtx"),
    ]);
    const hasBegun = () =>
      readdirSync(folder).some((name) => statSync(join(folder, name), { throwIfNoEntry: false })?.size > 0);
    await vi.waitUntil(hasBegun, { interval: 2, timeout: 60_000 });
    child.kill("SIGTERM");
    await once(child, "exit");
    // On a busy machine it may have finished first.
    expect(readdirSync(folder).filter((name) => name !== "large.mtx")).toEqual([]);
  });

  test("standard output that is cut short is an error", async () => {
    const { status, stderr } = await run(`ulimit -f 2; ritz eigs laplace:150 -k 150 --json > "${file("cut.json")}"`);
    expect([status, stderr]).toEqual([2, expect.stringMatching(/^ritz: Cannot write to standard output: .*\n$/)]);
  });

  test("too little address space is an error that says what to do", async (context) => {
    needs(context, process.platform === "linux", "Linux");
    const { status, stderr } = await run("ulimit -v 4000000; ritz eigs laplace:10");
    expect([status, stderr]).toEqual([2, expect.stringMatching(/ulimit -v/)]);
  });
});
