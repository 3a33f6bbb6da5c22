// Workers and the report's page ship as strings, so that no bundler or host has a second file to find.
import { writeFileSync } from "node:fs";
import { build } from "esbuild";
import { noteInputs } from "./licences.js";

export async function bundleToString(entry, options = {}) {
  const { outputFiles, metafile } = await build({
    entryPoints: entry && [entry],
    metafile: true,
    bundle: true,
    minify: true,
    write: false,
    format: "iife",
    target: "es2022",
    define: { "import.meta.url": '""' },
    ...options,
  });
  noteInputs(metafile);
  return outputFiles[0].text;
}

export function writeGenerated(name, strings) {
  const lines = Object.entries(strings).map(
    ([key, text]) => `export const ${key}: string = ${JSON.stringify(text)};\n`,
  );
  writeFileSync(`src/generated/${name}.ts`, lines.join(""));
}
