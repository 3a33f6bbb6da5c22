import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

const NAMES = ["chromium", "chromium-browser", "google-chrome"];
const FLAGS = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update";

/** RITZ_CHROMIUM, or the first on the PATH, or undefined. */
export const chromiumPath =
  process.env.RITZ_CHROMIUM ??
  NAMES.flatMap((name) => (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name))).find(
    existsSync,
  );

/** A headless browser that can reach nothing but loopback. */
export function launchChromium() {
  const args = [...FLAGS.split(" "), "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"];
  return chromium.launch({ executablePath: chromiumPath, args });
}
