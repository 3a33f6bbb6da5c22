import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, expect, test } from "vitest";
import { buildPlayground } from "../../scripts/build-playground.js";
import { serveFolder } from "../../scripts/serve.js";
import { coloursOf, gridSpectrum, MARKUP, RING, useChromium } from "../support/browser.js";
import { ritz } from "../support/environment.js";
import { temporaryFolder } from "../support/folder.js";

const site = temporaryFolder();
const open = useChromium();
let server: Awaited<ReturnType<typeof serveFolder>>;

beforeAll(async () => {
  await buildPlayground(site);
  server = await serveFolder(site, { isolated: true });
});
afterAll(() => server.close());

async function drop(page, name, bytes) {
  const dataTransfer = await page.evaluateHandle(
    ([name, bytes]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([Uint8Array.from(bytes)], name));
      return transfer;
    },
    [name, [...Buffer.from(bytes)]],
  );
  await page.dispatchEvent("body", "drop", { dataTransfer });
}

async function download(page, name) {
  const [file] = await Promise.all([page.waitForEvent("download"), page.getByRole("button", { name }).click()]);
  return readFileSync(await file.path(), "utf8");
}

test("a bad file shows its error, and a good one is solved by two methods and downloaded", async (context) => {
  const page = await open(context, server.url);
  await drop(page, `${MARKUP}.mtx`, "%%MatrixMarket matrix coordinate real general\n2 2 1\n1 9 1\n");
  await page.getByRole("alert").waitFor();
  expect(await page.getByRole("alert").textContent()).toMatch(/^<img src=x onerror=alert\(1\)>\.mtx.*line 3/);

  await page.getByLabel("Compare with").selectOption("lobpcg");
  await page.getByLabel("How many").fill("4");
  await drop(page, "grid.mtx.gz", gzipSync(ritz(["gallery", "laplace:30x20", "-"]).stdout));
  const comparison = page.getByRole("region", { name: "Comparison" });
  await comparison.waitFor();
  expect(await comparison.locator("tbody tr").allTextContents()).toEqual([
    expect.stringMatching(/^auto.*converged/),
    expect.stringMatching(/^lobpcgconverged/),
  ]);
  expect(await page.getByRole("alert").count()).toBe(0);

  const exact = gridSpectrum(30, 20).slice(0, 4);
  expect(JSON.parse(await download(page, "JSON")).values).toEqual(exact.map((value) => expect.closeTo(value, 10)));
  expect((await download(page, "CSV")).trim().split("\n").length).toBe(601);
  expect((await download(page, "report")).includes("Eigenvalues of grid.mtx.gz")).toBe(true);

  await page.locator("[name=task]").selectOption("graph");
  await drop(page, "ring.csv", RING);
  await page.getByRole("cell", { name: MARKUP }).waitFor();
});

test("on a narrow screen, by keyboard, a mode moves and a run is watched and cancelled", async (context) => {
  const page = await open(context, server.url, { width: 360, height: 700 });
  const scene = page.locator(".scene");
  expect(await coloursOf(scene)).toBeGreaterThan(20);
  const picture = () => scene.evaluate((canvas) => canvas.toDataURL());
  for (const [control, key] of [
    [scene, "ArrowLeft"],
    [page.getByRole("button", { name: "Play" }), "Enter"],
  ]) {
    const before = await picture();
    await control.press(key);
    await expect.poll(async () => (await picture()) !== before, { timeout: 10_000 }).toBe(true);
  }
  expect(await page.evaluate(() => [document.documentElement.scrollWidth, crossOriginIsolated])).toEqual([360, true]);

  await page.locator("[name=task]").selectOption("smallest");
  await page.locator("[name=method]").selectOption("dacg");
  await page.getByLabel("How many").fill("200");
  await page.getByLabel("Gallery name").fill("laplace:30x30x30");
  await page.keyboard.press("Enter");
  await page
    .locator("#legend")
    .getByText(/of 200 converged/)
    .waitFor();
  await page.getByRole("button", { name: "Run" }).focus();
  await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await page.getByRole("status").filter({ hasText: "Cancelled." }).waitFor();
  expect(await page.locator("#report .stopped").textContent()).toMatch(/The run was cancelled/);
  expect(await page.evaluate(() => document.activeElement.textContent)).toBe("Run");
});
