// Installs the committed project into empty folders, from its tarball and from a git URL, and uses it there.
import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const LOWEST = 4 * Math.sin(Math.PI / 62) ** 2 * 3;
const PROGRAM = `const { eigsh } = require("ritz");
import("ritz/gallery").then(async ({ laplace }) => console.log((await eigsh(laplace(30, 30, 30), { k: 1 })).values[0]));`;

const scratch = mkdtempSync(join(tmpdir(), "ritz-install-"));
const shell = (command, cwd) =>
  execSync(command, { cwd, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] }).trim();
try {
  const tarball = shell(`npm pack --silent --pack-destination "${scratch}"`).split("\n").at(-1);
  const sources = {
    tarball: join(scratch, tarball),
    git: `git+${pathToFileURL(process.cwd())}#${shell("git rev-parse HEAD")}`,
  };
  for (const [name, source] of Object.entries(sources)) {
    const folder = join(scratch, name);
    mkdirSync(folder);
    writeFileSync(join(folder, "package.json"), "{}");
    writeFileSync(join(folder, "program.cjs"), PROGRAM);
    shell(`npm install "${source}"`, folder);
    const fromCommand = JSON.parse(shell("npx --no-install ritz eigs laplace:30x30x30 -k 1 --json", folder)).values[0];
    for (const value of [fromCommand, Number(shell("node program.cjs", folder))])
      assert.ok(Math.abs(value - LOWEST) < 1e-10, `${name}: ${value}`);
    console.log(`Installed from ${name}: the command and the library work.`);
  }
} finally {
  rmSync(scratch, { recursive: true });
}
