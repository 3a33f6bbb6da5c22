import { execFile } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { it as test } from "vitest";
import { readCheckpoint } from "../../src/node/checkpoint-format.js";
import { root } from "../support/environment.js";
import { temporaryFiles } from "../support/folder.js";
import { gridValues } from "../support/matrices.js";

const it = test.concurrent;
const file = temporaryFiles();
const fixture = readFileSync(join(root, "test/fixtures/checkpoint/version-1.ckpt"));
const GRID = ["eigs", "laplace:40x41", "-k", "4", "--transform", "none", "-s", "1", "--json"];
const expectGrid = (expect, { status, stdout }) =>
  expect([status, JSON.parse(stdout)]).toMatchObject([
    0,
    {
      verified: "probe",
      values: gridValues(40, 41)
        .slice(0, 4)
        .map((value) => expect.closeTo(value, 10)),
    },
  ]);
const drafts = (path) => readdirSync(dirname(path)).filter((name) => name.startsWith(`.${path.split("/").at(-1)}`));

function counts(path) {
  const [{ found, guesses }] = readCheckpoint(path).searches;
  return { found: found.length, guesses };
}

function ritz(args, fault) {
  const preload = fault ? ["--import", join(root, "test/checkpoint/faults.js")] : [];
  const options = { env: { ...process.env, FAULT: fault } };
  return new Promise((resolve) => {
    execFile(process.execPath, [...preload, join(root, "dist/cli.js"), ...args], options, (error, stdout, stderr) =>
      resolve({ status: error ? (error.signal ?? error.code) : 0, stdout, stderr }),
    );
  });
}

it("resumes after a kill in the middle of a save, before any pair had converged", async ({ expect }) => {
  const path = file("killed");
  const [whole, killed] = await Promise.all([ritz(GRID), ritz([...GRID, "--checkpoint", path], "SIGKILL@5")]);
  expect([killed.status, killed.stdout, drafts(path).length]).toEqual(["SIGKILL", "", 1]);
  expect(counts(path)).toEqual({ found: 0, guesses: 4 });

  const resumed = await ritz([...GRID, "--checkpoint", path]);
  expectGrid(expect, resumed);
  expect([resumed.stderr, drafts(path)]).toEqual([`ritz: resuming from ${path}\n`, []]);
  const [before, after] = [whole, resumed].map(({ stdout }) => JSON.parse(stdout).stats.products);
  expect(after).toBeLessThan(0.75 * before);
});

it.for([
  ["Ctrl-C", "SIGINT@3", GRID],
  ["SIGTERM", "SIGTERM@3", GRID],
  ["a time limit of modes", "none", ["modes", "rod:300", "-k", "30", "--time-limit", "0.2"]],
  ["a limit of eigs --general", "none", [...GRID.slice(0, 6), "--general", "--max-iterations", "30"]],
])("saves on %s", async ([name, fault, args], { expect }) => {
  const path = file(name);
  const stopped = await ritz([...args, "--checkpoint", path], fault);
  expect([stopped.status, stopped.stderr]).toEqual([
    1,
    expect.stringContaining(`the same command resumes from ${path}`),
  ]);
  expect(readCheckpoint(path).searches[0].H.cols).toBeGreaterThan(0);
});

it("keeps the last save on a full disk, says so once, and finishes", async ({ expect }) => {
  const path = file("full");
  const outcome = await ritz([...GRID, "--checkpoint", path], "ENOSPC@3");
  expectGrid(expect, outcome);
  expect(outcome.stderr).toBe(
    `ritz: Cannot write ${path}: the disk is full. The last save stands, and later work is not in it\n`,
  );
  expect([counts(path), drafts(path)]).toEqual([{ found: 0, guesses: 4 }, []]);
});

it("resumes from the fixture of version 1", async ({ expect }) => {
  const args = ["eigs", "even:3,condition=3", "-k", "2", "--transform", "none", "--json"];
  const { values, decisions } = JSON.parse((await ritz([...args, "--checkpoint", file("old", fixture)])).stdout);
  expect(values).toEqual([expect.closeTo(1, 12), expect.closeTo(2, 12)]);
  expect(decisions.join()).toMatch(/1 of its 2 vectors meet/);
});

it.for([
  ["another matrix", fixture, ["even:3,condition=4", "-k", "2"], /another problem: the matrix differs\./],
  [
    "another mass and k",
    fixture,
    ["even:3,condition=3", "-k", "1", "--mass", "even:3"],
    /: the mass differs, and it is for "eigs k=2/,
  ],
  ["a damaged file", fixture.subarray(0, -1), ["even:3,condition=3", "-k", "2"], /is damaged/],
  ["another kind of file", Buffer.from("a thesis"), ["even:3"], /is not a checkpoint, so it is left as it is/],
])("refuses %s, and leaves it as it is", async ([name, content, args, message], { expect }) => {
  const path = file(name, content);
  const { status, stderr } = await ritz(["eigs", ...args, "--checkpoint", path]);
  expect([status, stderr, readFileSync(path)]).toEqual([2, expect.stringMatching(message), content]);
});

it("refuses a path that it cannot write, or that another flag writes", async ({ expect }) => {
  const [missing, shared] = await Promise.all([
    ritz(["eigs", "even:3", "--checkpoint", file("no/folder")]),
    ritz(["eigs", "even:3", "--checkpoint", file("v.npy"), "--vectors", file("v.npy")]),
  ]);
  expect(missing).toMatchObject({ status: 2, stderr: expect.stringMatching(/Cannot write .*no such file/) });
  expect(shared).toMatchObject({ status: 2, stderr: expect.stringMatching(/a file of its own/) });
});
