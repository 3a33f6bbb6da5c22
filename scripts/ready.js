// Makes a clone ready to run: installs what is missing, then builds.
import { execSync } from "node:child_process";
import { existsSync } from "node:fs";
import manifest from "./manifest.js";

const needed = Object.keys({ ...manifest.dependencies, ...manifest.devDependencies });
if (!needed.every((name) => existsSync(`node_modules/${name}`))) {
  execSync("npm ci --include=dev --ignore-scripts", { stdio: "inherit" });
}
await import("./build.js");
