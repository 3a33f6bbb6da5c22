// Boisvert, Pozo and Remington, The Matrix Market exchange formats: initial design, 1996.
import { assemble, MIRROR_SIGNS, type Symmetry } from "../assemble.js";
import type { Contents, Dense, Request } from "../contents.js";
import { sizeFault } from "../limits.js";
import { quote } from "../text/encoding.js";
import { readEntries } from "../text/entries.js";
import { Fields } from "../text/fields.js";
import type { Lines } from "../text/lines.js";

export const BANNER: RegExp = /^\s*%+\s*MatrixMarket(?:\s|$)/i;

const VALUES_PER_ENTRY: Record<string, number> = {
  real: 1,
  double: 1,
  integer: 1,
  "unsigned-integer": 1,
  complex: 2,
  pattern: 0,
};
const SYMMETRIES: Symmetry[] = ["general", "symmetric", "skew-symmetric", "hermitian"];

interface Banner {
  isVector: boolean;
  isArray: boolean;
  values: number;
  symmetry: Symmetry;
}

export async function readMatrixMarket(lines: Lines, request: Request): Promise<Contents> {
  const banner = await readBanner(lines);
  const { isVector, isArray, values } = banner;
  const fields = new Fields(lines);
  if (!(await fields.next())) throw lines.fault("the file is cut short before the line with its size");
  const names = ["rows", ...(isVector ? [] : ["columns"]), ...(isArray ? [] : ["entries"])];
  fields.expect(names.length, `the size (${names.join(", ")})`);
  const sizes = names.map((name, k) => fields.integer(k, `the number of ${name}`));
  const [rows, cols] = [sizes[0], isVector ? 1 : sizes[1]];
  const count = isArray ? rows * cols : sizes[sizes.length - 1];
  const fault = sizeFault(rows, cols, count);
  if (fault) throw lines.fault(fault);
  if (banner.symmetry !== "general" && rows !== cols) {
    throw lines.fault(`a ${banner.symmetry} matrix must be square, but this one is ${rows}×${cols}`);
  }
  if (isArray) return { format: "mtx", matrix: await readArray(fields, rows, cols, banner, request.threads) };

  const entries = await readEntries(fields, { rows, cols, indexed: true, values, count, threads: request.threads });
  const symmetry = request.symmetric === false ? "general" : banner.symmetry;
  return { format: "mtx", matrix: assemble(rows, cols, entries, symmetry) };
}

export async function readBanner(lines: Lines): Promise<Banner> {
  let text = await lines.nextText();
  while (text !== undefined && !BANNER.test(text) && !/^\s*\d+\s+\d/.test(text)) text = await lines.nextText();
  if (text === undefined || !BANNER.test(text)) {
    throw lines.fault(
      'a Matrix Market file starts with a line like "%%MatrixMarket matrix coordinate real general". For bare entries, add --format triplets',
      1,
    );
  }
  const [object, layout, field, symmetry = "general"] = text.replace(BANNER, "").trim().toLowerCase().split(/\s+/);
  const choose = <Word extends string>(word: string | undefined, choices: Word[]): Word => {
    if (choices.includes(word as Word)) return word as Word;
    throw lines.fault(`the banner has ${word ? quote(word) : "nothing"} where one of ${choices.join(", ")} belongs`);
  };
  const isVector = choose(object, ["matrix", "vector"]) === "vector";
  const isArray = choose(layout, isVector ? ["array"] : ["coordinate", "array"]) === "array";
  const fieldNames = Object.keys(VALUES_PER_ENTRY).filter((name) => !(isArray && name === "pattern"));
  return {
    isVector,
    isArray,
    values: VALUES_PER_ENTRY[choose(field, fieldNames)],
    symmetry: choose(symmetry, SYMMETRIES),
  };
}

/** An array lists whole columns, or under a symmetry their parts in the lower triangle. */
async function readArray(
  fields: Fields,
  rows: number,
  cols: number,
  { values, symmetry }: Banner,
  threads?: number,
): Promise<Dense> {
  const belowDiagonal = symmetry === "skew-symmetric" ? 1 : 0;
  const count = symmetry === "general" ? rows * cols : (rows * (rows + 1)) / 2 - belowDiagonal * rows;
  const { re, im } = await readEntries(fields, { rows, cols, indexed: false, values, count, threads });
  const unpack = (listed: Float64Array, part: number): Float64Array => {
    if (symmetry === "general") return listed.subarray(0, count);
    const data = new Float64Array(rows * cols);
    for (let j = 0, p = 0; j < cols; j++) {
      for (let i = j + belowDiagonal; i < rows; i++, p++) {
        data[j + i * rows] = MIRROR_SIGNS[symmetry][part] * listed[p];
        data[i + j * rows] = listed[p];
      }
    }
    return data;
  };
  return { rows, cols, data: unpack(re, 0), ...(im && { imag: unpack(im, 1) }) };
}
