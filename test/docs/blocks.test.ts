// Runs the manual, in folders that hold the files that it speaks of.
import { execFile } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import { transformSync } from "esbuild";
import { beforeAll, expect, test, vi } from "vitest";
import manifest from "../../scripts/manifest.js";
import { codeBlocks } from "../support/code-blocks.js";
import { needs, root } from "../support/environment.js";
import { temporaryFolder } from "../support/folder.js";
import { READERS_OWN, writeExampleFiles } from "./example-files.js";

const project = temporaryFolder();
const [files, bin] = [join(project, "files"), join(project, "bin")];
const blocks = codeBlocks();
/** What a block prints or a file holds. */
const NOT_CODE = ["text", "json", "csv"];

/**
 * Installing, testing, serving and benchmarking cannot run inside a test, so `npm` only checks that it is asked for a script
 * that exists or for this package. `npm start` does run.
 */
const SCRIPTS = Object.keys(manifest.scripts).map((name) => `"run ${name}"`);
const COMMANDS = {
  ritz: `exec node "${root}/dist/cli.js" "$@"`,
  npx: 'exec "$@"',
  // A Slurm job runs as two local ranks.
  srun: 'while [ "$1" != ritz ]; do shift || exit 1; done; exec mpirun -np 2 "$@"',
  npm: `case "$1 $2" in
    "start ") cd "${root}" && ${manifest.scripts.start} ;;
    "test "* | "ci " | "pack " | "install " | "install ${manifest.name}" | ${SCRIPTS.join(" | ")}) ;;
    *) echo "npm $* is not a script of the package" >&2; exit 1 ;;
  esac`,
};

/** Open MPI on this machine alone, whatever its cores and its user. */
const LOCAL_MPI = {
  OMPI_ALLOW_RUN_AS_ROOT: "1",
  OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: "1",
  OMPI_MCA_rmaps_base_oversubscribe: "1",
  OMPI_MCA_btl: "self,vader",
  OMPI_MCA_pml: "ob1",
  OMPI_MCA_mpi_yield_when_idle: "1",
  OMPI_MCA_hwloc_base_binding_policy: "none",
  OMPI_MCA_oob_tcp_if_include: "lo",
};

vi.setConfig({ maxConcurrency: 2 });

beforeAll(async () => {
  for (const folder of [files, bin, join(project, "node_modules")]) mkdirSync(folder);
  symlinkSync(root, join(project, "node_modules/ritz"));
  for (const [name, script] of Object.entries(COMMANDS))
    writeFileSync(join(bin, name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  writeFileSync(join(project, "own.mjs"), READERS_OWN);
  await writeExampleFiles(files);
});

test("every block names a language that is run, or is plainly not code", () => {
  // The browser's tests run the html blocks.
  const known = ["js", "ts", "sh", "html", ...NOT_CODE];
  expect(blocks.length).toBeGreaterThan(10);
  expect(blocks.filter(({ language }) => !known.includes(language)).map(({ place }) => place)).toEqual([]);
});

/** Runs a command in a fresh copy of the example files, where `program` is block.mjs. */
async function runInFolder(context, program, command, ...args) {
  const cwd = mkdtempSync(join(project, "block-"));
  cpSync(files, cwd, { recursive: true });
  symlinkSync(join(root, "examples"), join(cwd, "examples"));
  writeFileSync(join(cwd, "block.mjs"), program);
  const env = { ...process.env, ...LOCAL_MPI, PATH: [bin, process.env.PATH].join(delimiter) };
  const run = (...line) => promisify(execFile)(line[0], line.slice(1), { cwd, env, maxBuffer: 1 << 26 });
  if (/\b(mpirun|mpiexec|srun)\b|ritz\/mpi/.test(program + args))
    needs(context, await run("which", "mpirun").catch(() => false), "MPI");
  await run(command, ...args);
}

for (const { place, code } of blocks.filter(({ language }) => language === "sh"))
  test.concurrent(place, (context) => runInFolder(context, "", "bash", "-e", "-o", "pipefail", "-c", code));

const programs = blocks.filter(({ language }) => language === "js" || language === "ts");
for (const page of new Set(programs.map(({ page }) => page))) {
  test.concurrent(`the programs of ${page}`, (context) => {
    // Each block is a scope inside the one before, so it may go on from there or start afresh.
    const nested = programs
      .filter((block) => block.page === page)
      .map(({ code }) =>
        code.replace(
          /^import (\{[^}]*\}) from (".*?");/gm,
          (_, names, from) => `const ${names.replaceAll(" as ", ": ")} = await import(${from});`,
        ),
      )
      .reduceRight((inner, code) => `${code}\n{\n${inner}}\n`);
    const { code } = transformSync(nested, { loader: "ts", target: "node20", format: "esm" });
    // The README's example must stand alone.
    const given = page === "README.md" ? [] : ["--import", "../own.mjs"];
    return runInFolder(context, code, process.execPath, ...given, "block.mjs", page);
  });
}
