// Writes dist/types: the declarations that the package's entries lead to, and no others.
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, normalize } from "node:path";
import manifest from "./manifest.js";

export function buildTypes() {
  execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "--emitDeclarationOnly", "--noCheck"], {
    stdio: "inherit",
  });
  const kept = new Map();
  const keep = (path) => {
    if (kept.has(path)) return;
    kept.set(path, readFileSync(path, "utf8"));
    for (const [, other] of kept.get(path).matchAll(/(?:from |import |import\()"(\.[^"]+)\.js"/g))
      keep(join(dirname(path), `${other}.d.ts`));
  };
  for (const { types } of Object.values(manifest.exports)) if (types) keep(normalize(types));
  rmSync("dist/types", { recursive: true });
  for (const [path, text] of kept) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
}
