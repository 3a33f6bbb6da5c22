import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";

/** A folder that lasts as long as the test file. Call it at the top level. */
export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), "ritz-test-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** The same, as a function that gives the path of a file in it, after writing any content. */
export function temporaryFiles() {
  const folder = temporaryFolder();
  return (name, content) => {
    if (content !== undefined) writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
}
