import { mkdirSync, mkdtempSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "vite";

/**
 * Bundles a program that imports `SparseMatrix` and one solver from the package at `ritz`, in a new folder under `parent`.
 * Returns its code, and the gzipped bytes of all of it and of the part that loads at once.
 */
export async function bundleOf(parent, ritz, solver) {
  const root = mkdtempSync(join(parent, "bundle-"));
  const input = join(root, "main.js");
  mkdirSync(join(root, "node_modules"));
  symlinkSync(ritz, join(root, "node_modules/ritz"), "junction");
  writeFileSync(input, `import { SparseMatrix, ${solver} } from "ritz"; console.log(SparseMatrix, ${solver});`);
  const { output } = await build({
    root,
    configFile: false,
    logLevel: "error",
    build: { write: false, rolldownOptions: { input } },
  });
  const withImports = (chunk) => [
    chunk,
    ...output.filter(({ fileName }) => chunk.imports.includes(fileName)).flatMap(withImports),
  ];
  const gzipped = (chunks) => [...new Set(chunks)].reduce((sum, { code }) => sum + gzipSync(code).length, 0);
  return {
    code: output.map(({ code }) => code).join("\n"),
    total: gzipped(output),
    first: gzipped(withImports(output.find(({ isEntry }) => isEntry))),
  };
}
