import type { Page } from "playwright-core";
import { afterAll } from "vitest";
import { chromiumPath, launchChromium } from "../../scripts/chromium.js";
import { needs } from "./environment.js";

/**
 * One Chromium for a test file: call it at the top level. The function that it returns opens a page for one test,
 * which fails if the page throws, opens a dialog or asks for anything from another origin.
 */
export function useChromium() {
  let browser: ReturnType<typeof launchChromium> | undefined;
  // A new window costs more than most of the tests, so they share one.
  let shared: Promise<Page> | undefined;
  afterAll(async () => (await browser)?.close());
  return async (context, url, viewport = { width: 1100, height: 700 }) => {
    needs(context, chromiumPath, "chromium on the PATH, or RITZ_CHROMIUM");
    browser ??= launchChromium();
    shared ??= browser.then((started) => started.newPage({ reducedMotion: "reduce" }));
    const page = await shared;
    await page.setViewportSize(viewport);
    const faults = [];
    page.setDefaultTimeout(60_000);
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("dialog", (dialog) => faults.push(`a dialog: ${dialog.message()}`) && dialog.dismiss());
    page.on("request", (request) => {
      const isLocal = url.startsWith("file:")
        ? request.isNavigationRequest()
        : request.url().includes(new URL(url).origin);
      // A blob never leaves the browser, and a worker of the page before this one may still ask for its own.
      if (!isLocal && !request.url().startsWith("blob:")) faults.push(`a request for ${request.url()}`);
    });
    context.onTestFinished(async () => {
      for (const event of ["pageerror", "dialog", "request"]) page.removeAllListeners(event);
      if (faults.length > 0) throw new Error(`The page had faults: ${faults.join("; ")}`);
    });
    await page.goto(url);
    return page;
  };
}

/** The eigenvalues of a grid's Laplacian, ascending. */
export function gridSpectrum(...sides) {
  const along = (side) => Array.from({ length: side }, (_, i) => 2 - 2 * Math.cos(((i + 1) * Math.PI) / (side + 1)));
  const sums = sides.reduce((values, side) => values.flatMap((value) => along(side).map((term) => value + term)), [0]);
  return sums.sort((a, b) => a - b);
}

/** How many colours a canvas holds: one means that nothing was drawn. */
export function coloursOf(canvas) {
  return canvas.evaluate(async (element) => {
    await new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)));
    return new Set(
      new Uint32Array(element.getContext("2d").getImageData(0, 0, element.width, element.height).data.buffer),
    ).size;
  });
}

export const MARKUP = "<img src=x onerror=alert(1)>";
/** A ring of twelve vertices, some of whose ids would end a script or start one. */
export const RING_IDS = [MARKUP, "</script><script>alert(2)</script>", "<!--", "&amp;", ..."abcdefgh"];
export const RING = `from,to\n${RING_IDS.map((id, i) => `"${id}","${RING_IDS[(i + 1) % 12]}"\n`).join("")}`;
