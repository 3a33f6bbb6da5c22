import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { InputError } from "../../src/index.js";
import { encodeCheckpoint, readCheckpoint } from "../../src/node/checkpoint-format.js";
import { root } from "../support/environment.js";
import { temporaryFiles } from "../support/folder.js";

const file = temporaryFiles();
const path = join(root, "test/fixtures/checkpoint/version-1.ckpt");
const bytes = readFileSync(path);
const doubles = (...values) => Float64Array.from(values);
/** The fixture: for the two lowest values of diag(1, 2, 3), one found vector and one Lanczos step towards the other. */
const contents = {
  problem: { matrix: expect.stringMatching(/^[0-9a-f]{64}$/), mass: "none", request: "eigs k=2 which=smallest" },
  searches: [
    {
      found: [doubles(1, 0, 0)],
      basis: [doubles(0, 0.8, 0.6), doubles(0, -0.6, 0.8)],
      guesses: 1,
      H: { rows: 2, cols: 1, data: doubles(-0.59, -0.12) },
      design: [],
    },
  ],
};
const read = (content) => () => readCheckpoint(file("variant", content));
/** The fixture, changed, and with a checksum to match. */
function resealed(change) {
  const body = change(Buffer.from(bytes.subarray(0, -32)));
  return Buffer.concat([body, createHash("sha256").update(body).digest()]);
}
function withHeader(change) {
  const end = 24 + bytes.readUInt32LE(20);
  const header = Buffer.from(change(bytes.toString("utf8", 24, end)));
  return resealed((body) => {
    body.writeUInt32LE(header.length, 20);
    return Buffer.concat([body.subarray(0, 24), header, body.subarray(end)]);
  });
}

it("reads version 1, and writes the same bytes", () => {
  const checkpoint = readCheckpoint(path);
  expect(checkpoint).toEqual(contents);
  expect(Buffer.concat([...encodeCheckpoint(checkpoint)])).toEqual(bytes);
});

it("refuses the file with any one byte changed, cut short anywhere, or lengthened", () => {
  for (let at = 0; at < bytes.length; at++) {
    expect(read(bytes.map((byte, i) => (i === at ? byte ^ 1 : byte)))).toThrow(InputError);
    expect(read(bytes.subarray(0, at))).toThrow(/damaged/);
  }
  expect(read(Buffer.concat([bytes, Buffer.of(0)]))).toThrow(/damaged/);
});

it("names a newer version", () => {
  expect(read(resealed((body) => body.fill(2, 16, 17)))).toThrow(/version 2, but this ritz reads version 1/);
});

it("believes no size or number just because the checksum matches", () => {
  for (const [from, to] of [
    ['"rows":3', '"rows":3e12'],
    ['"found":1', '"found":-1'],
    ['"guesses":1', '"guesses":3'],
    ['"projected":1', '"projected":2'],
    ['"design":[]', '"design":["x"]'],
    ['"searches"', '"other"'],
  ]) {
    expect(read(withHeader((text) => text.replace(from, to)))).toThrow(/damaged/);
  }
  expect(read(resealed((body) => body.fill(0xff, body.length - 8)))).toThrow(/out of range/);
});
