// Builds dist/browser: the same sources with no bare imports, and with the solvers behind a worker.
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { build } from "esbuild";
import { bundleToString, writeGenerated } from "./embed.js";

const SOLVERS = resolve("src/browser/solvers.ts");

export async function buildSolverWorker() {
  const kernelsFromPage = {
    name: "kernels-from-page",
    setup: ({ onLoad }) =>
      onLoad({ filter: /kernel-binary\.ts$/ }, () => ({ contents: "export const kernelBinary = RITZ_KERNELS;" })),
  };
  const source = await bundleToString("src/browser/solver-worker.ts", { plugins: [kernelsFromPage] });
  writeGenerated("solver-worker-source", { solverWorkerSource: source });
}

export function buildBrowser(entryPoints) {
  const frontDoors = Array.from(readFileSync(SOLVERS, "utf8").matchAll(/import\("(.*?)"\)/g), ([, path]) =>
    resolve("src/browser", path),
  );
  const throughWorker = {
    name: "through-worker",
    setup: ({ onResolve }) =>
      onResolve({ filter: /^\./ }, ({ path, importer, resolveDir }) =>
        importer !== SOLVERS && frontDoors.includes(resolve(resolveDir, path)) ? { path: SOLVERS } : undefined,
      ),
  };
  return build({
    entryPoints,
    outdir: "dist/browser",
    chunkNames: "chunks/[name]-[hash]",
    bundle: true,
    splitting: true,
    minify: true,
    metafile: true,
    format: "esm",
    target: "es2022",
    plugins: [throughWorker],
  });
}
