// Tables with a row for each entry: triplets, whose first two columns are indices, and edges, where they are ids.
import { MAX_DIMENSION } from "../../sparse/validate.js";
import { assemble } from "../assemble.js";
import type { Contents, Request } from "../contents.js";
import { IdKeys, numberDistinct } from "../ids.js";
import { checkSize } from "../limits.js";
import { quote } from "../text/encoding.js";
import type { Fields } from "../text/fields.js";
import { parseNumber } from "../text/numbers.js";
import { Doubles, Triplets } from "../triplets.js";
import { ambiguous, type CellReader } from "./cells.js";
import { namedBase } from "./headings.js";
import type { Layout } from "./layout.js";

export interface ListColumns {
  from: number;
  to: number;
  value?: number;
  imaginary?: number;
}

/** The two ends of each entry alternate in `ends`. */
interface List {
  ends: Float64Array;
  re: Float64Array;
  im?: Float64Array;
}

export async function readList(
  fields: Fields,
  cells: CellReader,
  layout: Layout,
  { from, to, value, imaginary }: ListColumns,
  kind: "edges" | "triplets" | "list",
  request: Request,
): Promise<Contents> {
  const base = request.base ?? namedBase(layout.header);
  const ids = new IdKeys();
  const [ends, re, im] = [new Doubles(), new Doubles(), new Doubles()];
  const needed = Math.max(from, to, value ?? 0, imaginary ?? 0) + 1;
  const width = Math.max(layout.width, needed);
  const widest = layout.attributes ? Number.POSITIVE_INFINITY : Math.max(layout.width, layout.header.length);
  let firstWord: Error | undefined;
  const endAt = (k: number): number => {
    if (kind === "triplets") return fields.integer(k, "index", base ?? 0, MAX_DIMENSION);
    const key = ids.keyOf(fields, k);
    if (key < 0)
      firstWord ??= fields.fault(`${quote(fields.text(k))} is not an index. Add --format edges if it is an id`);
    return key;
  };
  await fields.each(() => {
    if (fields.count < needed || fields.count > widest) fields.expect(width, `${width} cells`);
    ends.push(endAt(from));
    ends.push(endAt(to));
    re.push(value !== undefined ? cells.number(value) : layout.attributes ? weightAttribute(fields) : 1);
    if (imaginary !== undefined) im.push(cells.number(imaginary));
  });
  const list: List = { ends: ends.view(), re: re.view(), im: imaginary === undefined ? undefined : im.view() };
  if (request.header === undefined && layout.header.length === 0 && !ids.hasWords) refuseSizeLine(list, layout);

  if (kind === "triplets" || (kind === "list" && hasDiagonal(list))) {
    if (firstWord) throw firstWord;
    if (kind === "list") checkGaps(list, request);
    return { format: "triplets", matrix: placeTriplets(list, base, kind === "triplets", request) };
  }
  if (ids.hasWords && fields.comments > 0) {
    request.notes.push(
      "lines among the edges are taken as comments. Put quotes round an id that starts with #, % or !",
    );
  }
  const names = ids.number(list.ends);
  const matrix = assemble(names.length, names.length, Triplets.fromPairs(list.ends, list.re, list.im));
  // Without weights, an edge is there or not, however often it is listed.
  if (value === undefined && list.re.every((weight) => weight === 1)) matrix.values.fill(1);
  if (kind === "list" && Number(names.at(-1)) > names.length) {
    request.notes.push(
      "the table is read as weighted edges, with a row for each id. Add --format triplets if they are indices",
    );
  }
  return { format: "edges", matrix, ids: names };
}

function weightAttribute(fields: Fields): number {
  const text = /['"]weight['"]: (?:np\.\w+\()?([^,})]*)/.exec(fields.texts().slice(2).join(" "))?.[1] ?? "1";
  if (!Number.isFinite(parseNumber(text))) throw fields.fault(`the weight ${quote(text)} is not a finite number`);
  return parseNumber(text);
}

/** A first row that counts the others, and bounds their indices, is probably not an entry. */
function refuseSizeLine({ ends, re }: List, { width, margin }: Layout): void {
  const [first, second, rest] = [ends[0], ends[1], re.length - 1];
  const others = ends.subarray(2);
  const countsEntries = width - margin === 3 && re[0] === rest && others.every((index, t) => index <= ends[t % 2]);
  const countsEdges =
    width - margin === 2 &&
    second === rest &&
    others.every((id) => id <= first) &&
    numberDistinct(others.slice()).length === first;
  if (rest > 1 && (countsEntries || countsEdges)) {
    throw ambiguous(
      "the first row may give the size and not be an entry",
      "--header to pass over it, or --no-header to keep it",
    );
  }
}

/** Matrices nearly always have entries on the diagonal, and graphs seldom do. */
function hasDiagonal({ ends, re }: List): boolean {
  return re.some((_, t) => ends[2 * t] === ends[2 * t + 1]);
}

function checkGaps({ ends }: List, { notes }: Request): void {
  const used = numberDistinct(ends.slice());
  const span = used[used.length - 1] + (used[0] === 0 ? 1 : 0);
  if (2 * used.length < span) {
    const cause = `the first two columns use only ${used.length} of the numbers up to ${used[used.length - 1]}`;
    throw ambiguous(
      `${cause}, so they may be ids or indices`,
      "--format edges for ids, or --base 0 or --base 1 for indices",
    );
  }
  if (used.length < span)
    notes.push("the table is read as triplets, with empty rows for unused indices. Add --format edges if they are ids");
}

function placeTriplets(
  list: List,
  statedBase: 0 | 1 | undefined,
  stated: boolean,
  request: Request,
): Contents["matrix"] {
  const { ends, re, im } = list;
  const base = statedBase ?? guessBase(ends, request);
  for (let t = 0; t < ends.length; t++) ends[t] -= base;
  const order = ends.reduce((most, index) => Math.max(most, index + 1), 0);
  checkSize(order, order, re.length);
  const entries = Triplets.fromPairs(ends, re, im);
  let [rows, cols] = entries.extent();
  // As for MATLAB's spconvert, a last entry of zero in the corner only gives the size.
  const last = entries.count - 1;
  const sized = re[last] === 0 && !im?.[last] && entries.i[last] === rows - 1 && entries.j[last] === cols - 1;
  if (sized) entries.count--;
  else if (request.symmetric) rows = cols = Math.max(rows, cols);
  else if (rows !== cols && !stated) {
    request.notes.push(
      `the largest indices make the matrix ${rows}×${cols}. Add --format edges if it is a square graph`,
    );
  }
  return assemble(rows, cols, entries);
}

function guessBase(ends: Float64Array, { notes }: Request): 0 | 1 {
  if (ends.includes(0)) return 0;
  if (ends.length > 0 && !ends.includes(1)) {
    throw ambiguous("no index is 0 or 1, so the triplets may be zero-based or one-based", "--base 0 or --base 1");
  }
  notes.push(
    "no index is 0, so the triplets are read as one-based. Add --base 0 if they are zero-based, or --base 1 to confirm",
  );
  return 1;
}
