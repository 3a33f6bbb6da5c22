// Builds the kernels, the embedded sources, the bundles and the type declarations.
// `--generated` stops after the first two, which is all that tests of the source need.
import { chmodSync, existsSync, mkdirSync, rmSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { buildBrowser, buildSolverWorkers } from "./build-browser.js";
import { buildKernels } from "./build-kernels.js";
import { buildTypes } from "./build-types.js";
import { bundleToString, writeGenerated } from "./embed.js";
import { writeLicences } from "./licences.js";
import manifest from "./manifest.js";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
mkdirSync("src/generated", { recursive: true });
await buildKernels();
writeGenerated("worker-source", { workerSource: await bundleToString("src/runtime/worker.ts") });
await buildSolverWorkers();
writeGenerated("report-page", {
  reportScript: await bundleToString("src/report/page/main.ts"),
  reportStyle: await bundleToString("src/report/page/style.css"),
});
if (!process.argv.includes("--generated")) await buildPackage();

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
    // Without comments the code is plain ASCII and half as long, which Node loads sooner. Names stay, for stack traces.
    minifyWhitespace: true,
    // Node prints the whole line at which an uncaught error was thrown.
    lineLimit: 120,
    define: { RITZ_VERSION: JSON.stringify(manifest.version) },
  });
  const browserPaths = Object.values(manifest.exports).map((conditions) => conditions.browser);
  await buildBrowser(
    Object.fromEntries(
      Object.entries(entryPoints).filter(([name]) => browserPaths.includes(`./dist/browser/${name}.js`)),
    ),
  );
  writeLicences("dist/LICENSES.md");
  chmodSync("dist/cli.js", 0o755);
  buildTypes();
}
