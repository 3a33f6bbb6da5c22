import { fileURLToPath } from "node:url";
import { build } from "esbuild";

/** Writes the playground as static files. */
export function buildPlayground(outdir) {
  return build({
    absWorkingDir: fileURLToPath(new URL("../playground", import.meta.url)),
    entryPoints: ["index.html", "style.css", "main.ts", "worker.ts"],
    loader: { ".html": "copy" },
    outdir,
    bundle: true,
    splitting: true,
    minify: true,
    format: "esm",
    target: "es2022",
  });
}
