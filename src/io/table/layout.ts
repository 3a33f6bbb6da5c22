// Finds, from a sample, how a table is written: its separator, where its data starts, and its header.
import { InputError } from "../../runtime/errors.js";
import { ByteSource } from "../bytes/byte-source.js";
import type { Request } from "../contents.js";
import { BLANKS, Fields } from "../text/fields.js";
import { Lines } from "../text/lines.js";
import { isContent, type Sample } from "../text/sample.js";
import { looksNumeric } from "./cells.js";
import { isKnownHeader } from "./headings.js";

export interface Layout {
  separator: string;
  /** Lines before the data. */
  preamble: number;
  /** The cells of the header row, or none. */
  header: string[];
  /** The first rows of data. */
  rows: string[][];
  /** Whether they are all of it. */
  complete: boolean;
  /** Cells in a row, with the empty ones of `margin`. */
  width: number;
  /** Columns at the left that are empty throughout. */
  margin: number;
  /** Whether each column holds numbers. */
  numeric: boolean[];
  /** Whether rows end in a dictionary of attributes, as NetworkX writes edges. */
  attributes: boolean;
}

interface Row {
  line: number;
  cells: string[];
}

const MOST_ROWS = 200;
const LONGEST_PREAMBLE = 30;
const ATTRIBUTES = /\s\{.*\}\s*$/;
const SEPARATOR_LINE = /^"?sep=(.)"?\s*$/i;

export async function findLayout(sample: Sample, request: Request): Promise<Layout> {
  const content = sample.lines.filter(isContent);
  const attributes = content.length > 0 && ATTRIBUTES.test(content[content.length - 1]);
  const declared = SEPARATOR_LINE.exec(sample.lines[0] ?? "")?.[1];
  const lines = sample.lines.map((line, k) =>
    declared && k === 0 ? "" : attributes ? line.replace(ATTRIBUTES, "") : line,
  );
  const text = lines.join("\n");
  const separator = declared ?? (await findSeparator(text, request));
  const all = await splitRows(text, separator);
  if (all.length === 0 && sample.complete) throw new InputError("the file holds no data");
  if (all.length === 0) throw new InputError("its first line is too long, or it has nothing but comments at its start");

  const width = commonWidth(all);
  const numeric = numericColumns(all);
  const { start, header } = findStart(all, numeric, request);
  const rows = all.slice(start).map((row) => row.cells);
  if (rows.length === 0) throw new InputError("the file holds no data below its header");
  let margin = 0;
  while (rows.every((cells) => cells[margin] === "")) margin++;
  const preamble = all[start].line - 1;
  const complete = sample.complete && all.length < MOST_ROWS;
  return { separator, preamble, header, rows, complete, width, margin, numeric, attributes };
}

async function splitRows(text: string, separator: string): Promise<Row[]> {
  const fields = new Fields(new Lines(new ByteSource([new TextEncoder().encode(text)])), separator);
  const rows: Row[] = [];
  while (rows.length < MOST_ROWS && (await fields.next()))
    rows.push({ line: fields.lines.number, cells: fields.texts() });
  return rows;
}

/** The most frequent width. Rows that start with a number count for more, since titles seldom do. */
function commonWidth(rows: Row[]): number {
  const votes = new Map<number, number>();
  let best = 0;
  for (const { cells } of rows) {
    const count = (votes.get(cells.length) ?? 0) + (looksNumeric(cells[0]) ? 3 : 1);
    votes.set(cells.length, count);
    // Of two rows of numbers that differ, the first sets the width and the second is at fault.
    if (count > (votes.get(best) ?? 0) || (count === votes.get(best) && !looksNumeric(cells[0]))) best = cells.length;
  }
  return best;
}

function regular(rows: Row[]): Row[] {
  const width = commonWidth(rows);
  return rows.filter(({ cells }) => cells.length === width);
}

/** By a vote of the rows, leaving out those that may be headings. */
function numericColumns(rows: Row[]): boolean[] {
  const full = regular(rows).map((row) => row.cells);
  const withNumbers = full.findIndex((cells) => cells.some(looksNumeric));
  const voters = withNumbers >= 0 && withNumbers < LONGEST_PREAMBLE ? full.slice(withNumbers) : full;
  const share = (k: number): number => voters.filter((cells) => looksNumeric(cells[k])).length / voters.length;
  return full[0].map((_, k) => share(k) >= 0.5);
}

async function findSeparator(written: string, { decimal }: Request): Promise<string> {
  const unquoted = written.replace(/"[^"\n]*"/g, "");
  const byBlanks = await splitRows(written, BLANKS);
  for (const separator of [";", "\t", ",", "|"]) {
    if (!unquoted.includes(separator)) continue;
    if (separator === "," && decimal === "comma" && unquoted === written) continue;
    const rows = regular(await splitRows(written, separator));
    const last = rows.at(-1)?.cells ?? [];
    // Several numbers in one cell show that blanks separate them, and that this mark has another job.
    const crowded = last.some(
      (cell) => /\s/.test(cell) && !looksNumeric(cell) && cell.split(/\s+/).every(looksNumeric),
    );
    const endsEveryRow = last.length === 1 && byBlanks.at(-1)?.cells.join(" ") === last[0] + separator;
    if (endsEveryRow && !/\s/.test(last[0])) return separator;
    if (last.length < 2 || crowded) continue;
    const aligns = separator === "\t" && (last.includes("", 1) || regular(byBlanks).length > rows.length);
    if (!aligns || last.some((cell) => cell.includes(" "))) return separator;
  }
  return BLANKS;
}

/** Numbers are headings only if they count the columns or repeat the rows' labels. */
function areHeadings(cells: string[], below: string[][]): boolean {
  const counts = (first: number): boolean => cells.every((cell, k) => cell === String(first + k));
  const repeats = below.length <= cells.length && below.every((row, k) => row[0] === cells[k]);
  return !cells.some(looksNumeric) || counts(0) || counts(1) || repeats;
}

/** Passes over titles and a header. A row that may be damaged data is left for the reader to refuse. */
function findStart(rows: Row[], numeric: boolean[], { header, notes }: Request): { start: number; header: string[] } {
  const early = rows.slice(0, LONGEST_PREAMBLE);
  const cells = rows.map((row) => row.cells);
  const known = early.findIndex((row, k) => isKnownHeader(row.cells, cells.toSpliced(k, 1)));
  const hasNumbers = (row: Row): boolean =>
    numeric.some(Boolean) && numeric.every((is, k) => !is || looksNumeric(row.cells[k] ?? ""));
  if (header !== false && known >= 0 && !early.slice(0, known).some(hasNumbers))
    return { start: known + 1, header: cells[known] };

  const width = numeric.length;
  const isWordy = (row: string[]): boolean => row.some((cell) => cell !== "" && !looksNumeric(cell));
  const namesNumbers = (row: string[]): boolean =>
    numeric.some(Boolean) && numeric.every((is, k) => !is || !looksNumeric(row[k] ?? ""));
  const isTitle = (row: string[]): boolean =>
    row.length !== width && isWordy(row) && !row.slice(0, 2).every(looksNumeric);
  const recurs = (k: number): boolean =>
    width === 2 && cells.some((row, other) => other > k && row.some((cell) => cells[k].includes(cell)));
  // Above a column of row labels, the corner is empty or left out.
  const lacksCorner = (k: number): boolean =>
    k + 1 < rows.length &&
    cells[k + 1][0] !== "" &&
    (cells[k].length === width
      ? cells[k][0] === "" && areHeadings(cells[k].slice(1), cells.slice(k + 1))
      : cells[k].length === width - 1 && !numeric[0] && width > 2 && !cells[k].some(looksNumeric));

  let start = 0;
  let found: string[] = [];
  for (; start < Math.min(early.length, rows.length - 1); start++) {
    const row = cells[start];
    if (header !== false && lacksCorner(start)) found = row.length === width ? row : ["", ...row];
    else if (header !== false && row.length === width && namesNumbers(row) && !recurs(start)) found = row;
    else if (!isTitle(row)) break;
    else if (!numeric[0]) notes.push(`line ${rows[start].line} is taken as a title`);
  }
  return header && found.length === 0 ? { start: start + 1, header: cells[start] } : { start, header: found };
}
