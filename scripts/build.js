// Builds the kernels, the worker's source, the bundles and the type declarations.
// `--generated` stops after the first two, which is all that tests of the source need.
import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { buildKernels } from "./build-kernels.js";
import manifest from "./manifest.js";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
mkdirSync("src/generated", { recursive: true });
await buildKernels();
await buildWorker();
if (!process.argv.includes("--generated")) await buildPackage();

/** The worker ships as a string, so that no bundler or host has a second file to find. */
async function buildWorker() {
  const options = { bundle: true, minify: true, write: false, format: "iife", target: "es2022" };
  const { outputFiles } = await build({ entryPoints: ["src/runtime/worker.ts"], ...options });
  const source = `export const workerSource: string = ${JSON.stringify(outputFiles[0].text)};\n`;
  writeFileSync("src/generated/worker-source.ts", source);
}

async function buildPackage() {
  const entryPoints = { index: "src/index.ts", cli: "src/cli/main.ts" };
  for (const subpath of Object.keys(manifest.exports)) {
    if (existsSync(`src/${subpath}/index.ts`) && subpath !== ".")
      entryPoints[subpath.slice(2)] = `src/${subpath}/index.ts`;
  }
  rmSync("dist", { recursive: true, force: true });
  await build({
    entryPoints,
    outdir: "dist",
    chunkNames: "chunks/[name]-[hash]",
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "neutral",
    target: "es2022",
    packages: "external",
    define: { RITZ_VERSION: JSON.stringify(manifest.version) },
  });
  chmodSync("dist/cli.js", 0o755);
  execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "--emitDeclarationOnly", "--noCheck"], {
    stdio: "inherit",
  });
}
