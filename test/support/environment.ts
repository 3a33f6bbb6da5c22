import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../..", import.meta.url));

/** Skips a test, saying why, unless `present`. CI sets RITZ_TEST_STRICT, which turns the skip into a failure. */
export function needs(context, present, what) {
  if (present) return;
  if (process.env.RITZ_TEST_STRICT) throw new Error(`This test needs ${what}`);
  console.warn(`Skipped "${context.task.name}": it needs ${what}`);
  context.skip(`needs ${what}`);
}

/** The path of a public matrix. They are not part of the project, so without RITZ_MATRICES the test is skipped. */
export function matrixPath(context, name) {
  const folder = process.env.RITZ_MATRICES;
  if (!folder || !existsSync(folder)) {
    console.warn(`Skipped "${context.task.name}": set RITZ_MATRICES to the folder of public matrices`);
    context.skip("needs RITZ_MATRICES");
  }
  return join(folder, name);
}

/** The cases of `expected.json` of one kind. */
export function expectedCases(context, kind) {
  return JSON.parse(readFileSync(matrixPath(context, "expected.json"), "utf8")).filter((entry) => entry.kind === kind);
}

/** Runs the built command. */
export function ritz(args, options = {}) {
  return spawnSync(process.execPath, [join(root, "dist/cli.js"), ...args], { encoding: "utf8", ...options });
}
