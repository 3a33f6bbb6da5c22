import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import manifest from "../../scripts/manifest.js";
import { root } from "./environment.js";

/** Makes `project` a user's project with the packed tarball installed, and returns the tarball's bytes. */
export function installPacked(project) {
  // A copy is packed, because some versions of npm would rebuild dist under the other tests.
  const [source, installed] = [join(project, "source"), join(project, "node_modules/ritz")];
  for (const name of [...manifest.files, "LICENSE", "README.md"]) {
    if (existsSync(join(root, name))) cpSync(join(root, name), join(source, name), { recursive: true });
  }
  writeFileSync(join(source, "package.json"), JSON.stringify({ ...manifest, scripts: {} }));
  const name = execFileSync("npm", ["pack", "--silent", "--offline"], { cwd: source, encoding: "utf8" }).trim();
  const tarball = readFileSync(join(source, name));
  rmSync(source, { recursive: true });

  mkdirSync(installed, { recursive: true });
  execFileSync("tar", ["xzf", "-", "--strip-components=1", "-C", installed], { input: tarball });
  for (const dependency of Object.keys(manifest.dependencies))
    symlinkSync(join(root, "node_modules", dependency), join(project, "node_modules", dependency));
  writeFileSync(join(project, "package.json"), '{ "type": "module" }');
  return tarball;
}
