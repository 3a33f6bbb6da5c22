import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { meshOf } from "../../src/report/geometry.js";
import { History } from "../../src/report/history.js";
import { coloursOf, gridSpectrum, MARKUP, RING, RING_IDS, useChromium } from "../support/browser.js";
import { ritz } from "../support/environment.js";
import { temporaryFolder } from "../support/folder.js";

const cwd = temporaryFolder();
const open = useChromium();
writeFileSync(join(cwd, "ones.csv"), "1\n".repeat(900));
const column = (page, title, index) =>
  page.getByRole("region", { name: title }).locator(`td:nth-child(${index})`).allTextContents();

function reportOf(context, args, status = 0) {
  const path = join(cwd, `${context.task.id}.html`);
  const run = ritz([...args, "--report", path], { cwd });
  expect(run.status, run.stderr).toBe(status);
  return open(context, pathToFileURL(path).href);
}

test("a report keeps a file's name and ids as text", async (context) => {
  writeFileSync(join(cwd, `${MARKUP}.csv`), RING);
  const page = await reportOf(context, ["graph", `${MARKUP}.csv`, "--bisect"]);
  expect(await page.title()).toBe(`Graph of ${MARKUP}.csv`);
  expect(await page.locator("h1").textContent()).toBe(`Graph of ${MARKUP}.csv`);
  expect((await column(page, "Vertices", 1)).sort()).toEqual(RING_IDS.toSorted());
  expect((await column(page, "Vertices", 2)).sort().join("")).toBe("000000111111");
  expect([await page.locator("img").count(), await page.locator("script").count()]).toEqual([0, 2]);
  expect(await coloursOf(page.locator(".scene"))).toBeGreaterThan(3);
});

test("an eigenvalue report has every part, and draws a file's vectors at given coordinates", async (context) => {
  ritz(["gallery", "laplace:40x30", "grid.mtx"], { cwd });
  writeFileSync(
    join(cwd, "xy.csv"),
    `x,y\n${Array.from({ length: 1200 }, (_, i) => `${i % 40},${Math.floor(i / 40)}\n`).join("")}`,
  );
  const page = await reportOf(context, ["eigs", "grid.mtx", "-k", "5", "--coordinates", "xy.csv"]);
  const parts = "Eigenvectors, Spectrum, Residuals, Problem, Method, Convergence, Time by phase, Completeness, Values";
  expect((await page.locator("h2").allTextContents()).join(", ")).toBe(parts);
  const exact = gridSpectrum(40, 30).slice(0, 5);
  expect((await column(page, "Values", 2)).map(Number)).toEqual(exact.map((value) => expect.closeTo(value, 9)));
  await expect.poll(() => page.locator(".chart svg").count(), { timeout: 10_000 }).toBe(4);
  expect(await page.getByLabel("The spectrum").locator("circle").count()).toBe(5);
  expect(await coloursOf(page.locator(".pattern"))).toBeGreaterThan(1);
  expect(await coloursOf(page.locator(".scene"))).toBeGreaterThan(50);
});

test.for([
  ["modes block:6x2x2", "Mode shapes"],
  ["svds laplace:12x12x4 -k 2", "Left singular vectors"],
  ["solve laplace:30x30 --rhs ones.csv", "The solution in space"],
  ["eigs convection:12x12,peclet=1.5 --general", "Eigenvectors, real parts"],
  ["graph swissroll:300 --embed 2", "Embedding"],
])("ritz %s draws %s", async ([command, title], context) => {
  const page = await reportOf(context, command.split(" "));
  expect(await page.locator("h2").first().textContent()).toBe(title);
  expect(await coloursOf(page.locator(".scene"))).toBeGreaterThan(20);
});

test("a run that stops early has a report that says so", async (context) => {
  const page = await reportOf(context, ["eigs", "laplace:60x60", "--max-iterations", "1"], 1);
  expect(await page.locator(".stopped").textContent()).toMatch(/limit of 1 iteration/);
  expect(await page.getByText("Not established:").count()).toBe(1);
});

test("a report that would be lost, or would replace an input, is refused", () => {
  writeFileSync(join(cwd, "ring.html"), RING);
  const refusals = [
    [["laplace:5", "--report", "none/out.html"], /Cannot write/],
    [["laplace:5", "--report", "out.mtx"], /\.html file/],
    [["ring.html", "--report", "./ring.html"], /a file of its own/],
    [["laplace:5", "--coordinates", "xy.csv"], /--report/],
  ];
  for (const [args, message] of refusals)
    expect(ritz(["eigs", ...args], { cwd })).toMatchObject({
      status: 2,
      stdout: "",
      stderr: expect.stringMatching(message),
    });
  expect([readFileSync(join(cwd, "ring.html"), "utf8"), existsSync(join(cwd, "out.mtx"))]).toEqual([RING, false]);
});

test("a long history stays short and even, and keeps both ends", () => {
  const history = new History();
  for (let step = 1; step <= 100_003; step++) history.record({ residual: 1 / step });
  const steps = history.points.map(({ iteration }) => iteration);
  expect([steps[0], steps.at(-1), steps.length > 500 && steps.length <= 1001]).toEqual([1, 100_003, true]);
  expect(new Set(steps.slice(1, -1).map((step, i) => step - steps[i])).size).toBe(1);
});

test("a solid grid is drawn by its surface, and scattered points as points", () => {
  const axes = [(i) => i % 3, (i) => Math.floor(i / 3) % 4, (i) => Math.floor(i / 12)].map((place) =>
    Float64Array.from({ length: 60 }, (_, i) => place(i)),
  );
  const { shown, faces } = meshOf(axes, true);
  expect([shown.length, faces.length / 4]).toEqual([60 - 1 * 2 * 3, 2 * (2 * 3 + 3 * 4 + 2 * 4)]);
  axes[0][7] = 0.5;
  expect(meshOf(axes, true)).toMatchObject({ isGrid: false, faces: [] });
});
