import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { decodeProfile, encodeProfile } from "../../src/runtime/profile.js";
import { root } from "../support/environment.js";

const text = readFileSync(join(root, "test/fixtures/profile/version-1.json"), "utf8");

test("version 1 of the profile is read and written", () => {
  const tiles = { tileRows: 4, tileCols: 4, panelRows: 44, panelDepth: 50 };
  expect(decodeProfile(text)).toEqual(tiles);
  expect(encodeProfile(tiles)).toBe(text);
});

test.each([
  ['"version": 1', '"version": 2', /only version 1/],
  ["ritz-profile", "other", /format/],
  ['"tileCols": 4', '"tileCols": 3', /a kernel exists/],
  ["44", "46", /whole tiles/],
  ["44", "44000", /packing area/],
  ["50", '"50"', /panelDepth is not a positive integer/],
  ["}", "", /JSON/],
])("a profile with %s changed to %s is refused", (from, to, reason) => {
  expect(() => decodeProfile(text.replace(from, to))).toThrow(reason);
});
