import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { decodeProfile } from "../../src/runtime/profile.js";
import { ritz, root } from "../support/environment.js";
import { temporaryFolder } from "../support/folder.js";
import { dense, expectClose, times } from "./support.js";

const folder = temporaryFolder();

const entry = (i, j) => Math.sin(i + j * j);

/** A product in a fresh process without BLAS, under a profile. */
function productUnder(profile) {
  const script = `import { matmul } from "ritz/dense";
    const A = { rows: 101, cols: 101, data: Float64Array.from({ length: 10201 }, (_, p) => Math.sin((p % 101) + Math.floor(p / 101) ** 2)) };
    console.log(JSON.stringify([...matmul(A, A).data]));`;
  const env = { ...process.env, RITZ_BLAS: "off", RITZ_PROFILE: profile };
  const { stdout, stderr } = spawnSync(process.execPath, ["--input-type=module", "-e", script], {
    cwd: root,
    env,
    encoding: "utf8",
  });
  expectClose(JSON.parse(stdout), times(dense(101, 101, entry), dense(101, 101, entry)).data, 1e-12);
  return { stdout, stderr };
}

test("a profile changes the order of the sums, and a broken one is a warning", () => {
  const [usual, tuned] = [productUnder("off"), productUnder(join(root, "test/fixtures/profile/version-1.json"))];
  expect(tuned.stderr).toBe("");
  expect(tuned.stdout === usual.stdout).toBe(false);
  writeFileSync(join(folder, "broken.json"), '{"format": "ritz-pro');
  const broken = productUnder(join(folder, "broken.json"));
  expect(broken.stderr).toMatch(/broken.json is ignored.*ritz tune/);
  expect(broken.stdout === usual.stdout).toBe(true);
});

test("tune prunes, times, and saves in the configuration folder", () => {
  const env = { ...process.env, RITZ_PROFILE: "", XDG_CONFIG_HOME: folder };
  const { listed, pruned, timed, chosen, path } = JSON.parse(
    ritz(["tune", "--seconds", "0.01", "--json"], { env }).stdout,
  );
  expect(pruned + timed.length).toBe(listed);
  expect(timed.length > 10 && timed.every(({ gflops }) => gflops > 0)).toBe(true);
  expect(path).toBe(join(folder, "ritz", "profile.json"));
  expect(decodeProfile(readFileSync(path, "utf8"))).toEqual(chosen);
  expect(ritz(["tune"], { env: { ...env, RITZ_PROFILE: join(path, "under-a-file.json") } }).status).toBe(2);
});
