// Builds dist/browser: the same sources with no bare imports, and with the solvers behind a worker.
import { readFileSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { bundleToString, writeGenerated } from "./embed.js";
import { noteInputs } from "./licences.js";

const SOLVERS = fileURLToPath(new URL("../src/browser/solvers.ts", import.meta.url));
/** Each lazy import there names a front door. */
const frontDoors = () =>
  Array.from(readFileSync(SOLVERS, "utf8").matchAll(/import\("(.*?)"\)\)\.(\w+)/g), ([, path, name]) => ({
    name,
    path: resolve(dirname(SOLVERS), path),
  }));

/** What a browser has in place of the modules that work through koffi. */
const WITHOUT_KOFFI = {
  "blas.ts": "export const blasSearch = () => ({}), loadBlas = () => {};",
  "huge-pages.ts": "export const requestHugePages = () => {}, onHugePages = (array) => array, touchSoon = () => {};",
};
const withoutKoffi = {
  name: "without-koffi",
  setup({ onLoad }) {
    onLoad({ filter: /runtime.(blas|huge-pages)\.ts$/ }, ({ path }) => ({ contents: WITHOUT_KOFFI[basename(path)] }));
    onLoad({ filter: /worker-source\.ts$/ }, async () => {
      const source = await bundleToString("src/runtime/worker.ts", { plugins: [withoutKoffi] });
      return { contents: `export const workerSource = ${JSON.stringify(source)};` };
    });
  },
};

/** A worker for each solver, so that a program carries only those that it calls. */
export async function buildSolverWorkers() {
  const kernelsFromPage = {
    name: "kernels-from-page",
    setup: ({ onLoad }) =>
      onLoad({ filter: /kernel-binary\.ts$/ }, () => ({ contents: "export const kernelBinary = RITZ_KERNELS;" })),
  };
  const sources = frontDoors().map(async ({ name, path }) => {
    const contents = `import { ${name} } from ${JSON.stringify(path)}; import { serve } from "./solver-worker.js"; serve(${name});`;
    const stdin = { contents, resolveDir: dirname(SOLVERS) };
    return [name, await bundleToString(undefined, { stdin, plugins: [kernelsFromPage, withoutKoffi] })];
  });
  writeGenerated("solver-workers", Object.fromEntries(await Promise.all(sources)));
}

export async function buildBrowser(entryPoints) {
  const paths = frontDoors().map(({ path }) => path);
  const throughWorker = {
    name: "through-worker",
    setup: ({ onResolve }) =>
      onResolve({ filter: /^\./ }, ({ path, importer, resolveDir }) =>
        importer !== SOLVERS && paths.includes(resolve(resolveDir, path)) ? { path: SOLVERS } : undefined,
      ),
  };
  const namelessKernels = {
    name: "nameless-kernels",
    setup: ({ onLoad }) =>
      onLoad({ filter: /kernel-binary\.ts$/ }, ({ path }) => ({
        loader: "ts",
        contents: readFileSync(path, "utf8").replace(/(?<=").*(?=")/, (hex) =>
          withoutNames(Buffer.from(hex, "hex")).toString("hex"),
        ),
      })),
  };
  const { metafile } = await build({
    entryPoints,
    outdir: "dist/browser",
    chunkNames: "chunks/[name]-[hash]",
    bundle: true,
    splitting: true,
    minify: true,
    metafile: true,
    format: "esm",
    target: "es2022",
    plugins: [throughWorker, namelessKernels, withoutKoffi],
  });
  noteInputs(metafile);
}

/** A WebAssembly binary without its custom sections, whose function names serve only a profiler. */
function withoutNames(binary) {
  const kept = [binary.subarray(0, 8)];
  for (let start = 8; start < binary.length; ) {
    let [end, size] = [start + 1, 0];
    for (let shift = 0, more = true; more; shift += 7, end++) {
      size |= (binary[end] & 127) << shift;
      more = binary[end] > 127;
    }
    if (binary[start] !== 0) kept.push(binary.subarray(start, end + size));
    start = end + size;
  }
  return Buffer.concat(kept);
}
