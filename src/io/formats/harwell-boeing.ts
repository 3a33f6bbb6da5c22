// Duff, Grimes and Lewis, Users' guide for the Harwell-Boeing sparse matrix collection, 1992, and
// The Rutherford-Boeing sparse matrix collection, 1997.
import { assemble, MIRROR_SIGNS, type Symmetry } from "../assemble.js";
import { splitParts } from "../bytes/numbers.js";
import type { Contents, Request } from "../contents.js";
import { sizeFault } from "../limits.js";
import { quote } from "../text/encoding.js";
import { type FortranFormat, parseFormat, readNumbers } from "../text/fortran.js";
import type { Lines } from "../text/lines.js";
import { Doubles, Triplets } from "../triplets.js";

/** The third line: the kind of value, the symmetry, assembled or elemental, then three or four sizes. */
export const TYPE_LINE: RegExp = /^\s*([rcipq])([suhzr])([ae])\s+(\d+)\s+(\d+)\s+(\d+)(?:\s+(\d+))?\s*$/i;

const SYMMETRIES: Record<string, Symmetry> = { s: "symmetric", h: "hermitian", z: "skew-symmetric" };

interface Header {
  rows: number;
  /** Columns, or elements. */
  groups: number;
  indexCount: number;
  valueCount: number;
  valuesPerEntry: number;
  symmetry: Symmetry;
  elemental: boolean;
  formats: FortranFormat[];
}

export async function readHarwellBoeing(lines: Lines, request: Request): Promise<Contents> {
  const header = await readHeader(lines);
  const { rows, groups, indexCount, valueCount, valuesPerEntry, elemental, formats } = header;
  const section = async (
    k: number,
    count: number,
    what: string,
    check?: (value: number) => void,
  ): Promise<Float64Array> => {
    const list = new Doubles();
    await readNumbers(lines, formats[k], count, what, (value) => {
      check?.(value);
      list.push(value);
    });
    return list.view();
  };
  const checkRange = (what: string, value: number, least: number, most: number): void => {
    if (Number.isInteger(value) && value >= least && value <= most) return;
    throw lines.fault(`${what} ${value} is out of range: it must be from ${least} to ${most}`);
  };

  let previous = 0;
  const pointers = await section(0, groups + 1, "pointers", (pointer) => {
    checkRange("pointer", pointer, Math.max(previous, 1), previous === 0 ? 1 : indexCount + 1);
    previous = pointer;
  });
  if (previous !== indexCount + 1)
    throw lines.fault(`the pointers cover ${previous - 1} indices, but the header says ${indexCount}`);
  const indices = await section(1, indexCount, "indices", (index) => checkRange("index", index, 1, rows));
  if (elemental) checkElementSizes(lines, header, pointers);
  const values = await section(2, valueCount * valuesPerEntry, "values");
  const { re, im } = splitParts(values, valuesPerEntry === 2);

  const entries = new Triplets(im !== undefined, elemental ? 0 : indexCount);
  const signs = elemental && header.symmetry !== "general" ? MIRROR_SIGNS[header.symmetry] : undefined;
  let next = 0;
  const add = (row: number, col: number, mirrored = false): void => {
    const [real, imaginary] = [valuesPerEntry > 0 ? re[next] : 1, im?.[next] ?? 0];
    next++;
    entries.add(row - 1, col - 1, real, imaginary);
    if (signs && mirrored) entries.add(col - 1, row - 1, signs[0] * real, signs[1] * imaginary);
  };
  for (let group = 0; group < groups; group++) {
    const list = indices.subarray(pointers[group] - 1, pointers[group + 1] - 1);
    if (elemental) addElement(list, header.symmetry, add);
    else for (const row of list) add(row, group + 1);
  }
  const symmetry = elemental || request.symmetric === false ? "general" : header.symmetry;
  const matrix = assemble(rows, elemental ? rows : groups, entries, symmetry);
  // Elements overlap, but a pattern has no values to add up.
  if (elemental && valuesPerEntry === 0) matrix.values.fill(1);
  return { format: "hb", matrix };
}

/** An element lists its matrix by columns: all of it, or under a symmetry its lower triangle. */
function addElement(
  variables: Float64Array,
  symmetry: Symmetry,
  add: (row: number, col: number, mirrored: boolean) => void,
): void {
  for (let j = 0; j < variables.length; j++) {
    const first = symmetry === "general" ? 0 : symmetry === "skew-symmetric" ? j + 1 : j;
    for (let i = first; i < variables.length; i++) add(variables[i], variables[j], i !== j);
  }
}

function checkElementSizes(lines: Lines, header: Header, pointers: Float64Array): void {
  const { rows, symmetry, valuesPerEntry, valueCount } = header;
  let total = 0;
  for (let k = 1; k < pointers.length; k++) {
    const order = pointers[k] - pointers[k - 1];
    total += symmetry === "general" ? order * order : (order * (order + (symmetry === "skew-symmetric" ? -1 : 1))) / 2;
  }
  const fault = sizeFault(rows, rows, total);
  if (fault) throw lines.fault(fault);
  if (valuesPerEntry > 0 && total !== valueCount) {
    throw lines.fault(`the elements hold ${total} values, but the header says ${valueCount}`);
  }
}

async function readHeader(lines: Lines): Promise<Header> {
  const nextFilled = async (): Promise<string> => {
    let text = await lines.nextText();
    while (text?.trim() === "") text = await lines.nextText();
    if (text === undefined) throw lines.fault("the file ends before a whole Harwell-Boeing header");
    return text;
  };
  let [counts, text] = ["", await nextFilled()];
  while (!TYPE_LINE.test(text) || !/^[\d\s]+$/.test(counts)) [counts, text] = [text, await nextFilled()];
  const [, kind, structure, storage, ...sizes] = TYPE_LINE.exec(text.toLowerCase()) as RegExpExecArray;
  const [rows, groups, indexCount, elementValues] = sizes.map((size) => Number(size ?? 0));
  const elemental = storage === "e";
  const valueCount = elemental ? elementValues : indexCount;
  const fault = sizeFault(rows, groups, Math.max(indexCount, valueCount));
  if (fault) throw lines.fault(fault);
  if (elemental && structure === "r") throw lines.fault("rectangular elements are not read: assemble the matrix first");

  const valuesPerEntry = kind === "c" ? 2 : "pq".includes(kind) ? 0 : 1;
  const written = (await nextFilled()).match(/\((?:[^()]|\([^()]*\))*\)/g) ?? [];
  const formats = Array.from({ length: valuesPerEntry > 0 ? 3 : 2 }, (_, k) => {
    const format = parseFormat(written[k] ?? "");
    if (!format)
      throw lines.fault(`expected a Fortran format such as (16I5) or (4E20.12), not ${quote(written[k] ?? "")}`);
    return format;
  });
  // A fifth count announces right-hand sides, and a line that describes them. They follow the matrix.
  if (Number(counts.trim().split(/\s+/)[4]) > 0) await nextFilled();
  const symmetry = SYMMETRIES[structure] ?? "general";
  return { rows, groups, indexCount, valueCount, valuesPerEntry, symmetry, elemental, formats };
}
