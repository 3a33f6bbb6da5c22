// Files long enough for the kernel, which must agree with the line-by-line reader on everything.
import fc from "fast-check";
import { expect, test } from "vitest";
import { SparseMatrix } from "../../src/index.js";
import { assemble } from "../../src/io/assemble.js";
import { decodeMatrix } from "../../src/io/index.js";
import { MAX_LINE_BYTES } from "../../src/io/limits.js";
import { Triplets } from "../../src/io/triplets.js";
import { arena } from "../../src/runtime/arena.js";
import { randomStream } from "../support/random.js";
import { expectRefusal } from "./support.js";

const column = (lines, count = lines.length, field = "real") =>
  `%%MatrixMarket matrix coordinate ${field} general\n${count} 1 ${count}\n${lines.join("\n")}\n`;
const numbered = (count) => Array.from({ length: count }, (_, k) => `${k + 1} 1 ${k / 4}`);

test("every spelling of a number gives the nearest double", async () => {
  const random = randomStream(3);
  const digits = (count) => Array.from({ length: count }, () => Math.floor(10 * random())).join("");
  const doubles = fc.sample(fc.double({ noNaN: true, min: -1e308, max: 1e308 }), { seed: 1, numRuns: 10000 });
  const spellings = [
    ...doubles.flatMap((x) => [String(x), x.toExponential(16), x.toExponential(18), x.toExponential(30)]),
    ...Array.from(
      { length: 60000 },
      (_, k) => `${digits(k % 13)}.${digits(1 + (k % 17))}E${Math.floor(630 * random()) - 340}`,
    ),
    // Halfway between two doubles, and just either side of that.
    ...Array.from({ length: 3000 }, (_, k) => 2n ** 53n + BigInt(2 * k + 1)).flatMap((tie) => [
      `${tie}`,
      `${tie}.00000000001`,
      `${tie - 1n}.99999999999`,
    ]),
    ..."0 -0 +1 .5 5. 0e999 1e-999 4.9e-324 2.2250738585072011e-308 2.2250738585072014e-308 1.7976931348623157e308".split(
      " ",
    ),
    ..."0.99999999999999999 9999999999999999999 18446744073709551616 0.000000000000000000000000123 1e23 1d2".split(" "),
  ];
  const { matrix } = await decodeMatrix(column(spellings.map((text, k) => `${k + 1} 1 ${text}`)));
  const { values } = matrix.toCSR();
  expect(spellings.filter((text, k) => !Object.is(values[k], Number(text.replace("d", "e"))))).toEqual([]);
});

test.each(["\n", "\r\n", "\r", "\r\r\n"])(
  "odd lines keep their place and number, with line end %j",
  async (lineEnd) => {
    const odd = [
      (line) => `% comment\n\n${line}`,
      (line) => `\t${line}  `,
      (line) => line.replace(".", ","),
      (line) => `+${line}`,
    ];
    const lines = numbered(30000).map((line, k) => (k % 97 === 0 ? odd[k % 4](line) : line));
    const text = column(lines);
    async function* inPieces(whole) {
      const bytes = Buffer.from(whole.replaceAll("\n", lineEnd));
      for (let start = 0; start < bytes.length; start += 5003) yield bytes.subarray(start, start + 5003);
    }
    const { matrix } = await decodeMatrix(inPieces(text));
    expect(matrix.toCSR().values.findIndex((value, k) => value !== k / 4)).toBe(-1);
    const line = text.split("\n").indexOf("29001 1 7250") + 1;
    await expectRefusal(
      decodeMatrix(inPieces(text.replace("29001 1 7250", "29001 1 72x0"))),
      new RegExp(`Line ${line}: "72x0"`),
    );
  },
);

test.each([
  "0 1 1",
  "30001 1 1",
  "4294967297 1 1",
  "1 2 1",
  "1 1",
  "1 1 1 1",
  "1 1 1e",
  "1 1 -",
  "1 1 1.2.3",
  "1 1 1e400",
  "1 1-1",
])("refuses %j deep in a file, and gives its memory back", async (bad) => {
  await decodeMatrix(column(numbered(30000)));
  const used = arena().used;
  await expectRefusal(decodeMatrix(column(numbered(30000).with(20000, bad))), /^Line 20003: /);
  expect(arena().used).toBe(used);
});

test("counts entries exactly", async () => {
  await expectRefusal(decodeMatrix(column([...numbered(30000), "1 1 1"], 30000)), /Line 30003: .*more entries/);
  await expectRefusal(decodeMatrix(column(numbered(29999), 30000)), /Line 30001: .*29999 of 30000/);
});

test("reads long complex, pattern and array files", async () => {
  const count = 30000;
  const quarters = Float64Array.from({ length: count }, (_, k) => k / 4);
  const complex = (
    await decodeMatrix(
      column(
        numbered(count).map((line) => line.replace(" 1 ", " 1 2 ")),
        count,
        "complex",
      ),
    )
  ).matrix.toCSR();
  expect([complex.values, complex.imag]).toEqual([quarters.map(() => 2), quarters]);
  const pattern = await decodeMatrix(
    column(
      Array.from(quarters, (_, k) => `${count - k} 1`),
      count,
      "pattern",
    ),
  );
  expect(pattern.matrix.toCSR().values).toEqual(quarters.map(() => 1));
  const array = await decodeMatrix(`%%MatrixMarket matrix array real general\n${count} 1\n${quarters.join("\n")}\n`);
  expect(array.matrix.toCSR().values).toEqual(quarters.subarray(1));
});

test("gives the same bits on any number of threads", async () => {
  const random = randomStream(5);
  const block = Array.from({ length: 10000 }, (_, k) => `${k + 1} 1 ${random().toFixed(5)}\n`).join("");
  const text = Buffer.from(`%%MatrixMarket matrix coordinate real general\n10000 1 2000000\n${block.repeat(200)}`);
  const [one, three] = [await decodeMatrix(text, { threads: 1 }), await decodeMatrix(text, { threads: 3 })];
  expect(three.matrix.toCSR()).toEqual(one.matrix.toCSR());
  expect(one.matrix.toCSR().values[0]).toBeCloseTo(200 * Number(block.slice(4, 11)), 10);
});

test("entries in rows at random are grouped, and their duplicates summed, in the order listed", () => {
  const [n, count, random] = [200_000, 1_100_000, randomStream(6)];
  const entries = new Triplets(true, count);
  for (let t = 0; t < count; t++) entries.add(Math.floor(n * random()), Math.floor(3 * random()), random(), random());
  const expected = SparseMatrix.fromTriplets(n, 3, entries.i, entries.j, { re: entries.re, im: entries.im }).csr;
  const grouped = assemble(n, 3, entries);
  for (const part of ["indptr", "indices", "values", "imag"]) {
    expect(Buffer.from(grouped[part].buffer).equals(Buffer.from(expected[part].buffer)), part).toBe(true);
  }
});

test("a line that never ends is refused", async () => {
  const digits = new Uint8Array(1 << 22).fill(49);
  async function* endless() {
    yield Buffer.from(column(numbered(30000), 30001));
    while (true) yield digits;
  }
  await expectRefusal(decodeMatrix(endless()), new RegExp(`Line 30003: .*limit of ${MAX_LINE_BYTES} bytes`));
});
