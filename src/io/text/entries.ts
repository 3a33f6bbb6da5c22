import { Triplets } from "../triplets.js";
import type { Fields } from "./fields.js";

/** What lines of the form "row column [real [imaginary]]", counting from 1, must keep to. */
export interface EntryLayout {
  rows: number;
  cols: number;
  /** Numbers after the indices: 0 for a pattern, 2 for complex entries. */
  values: number;
  /** How many entries a header has promised. */
  count?: number;
  threads?: number;
}

const LINE_SHAPES = ["a row and a column", "a row, a column and a value", "a row, a column and two parts of a value"];

/** Reads entries up to the end of the text. */
export async function readEntries(fields: Fields, layout: EntryLayout): Promise<Triplets> {
  const { rows, cols, values, count } = layout;
  const entries = new Triplets(values === 2, count);
  const addLine = (): void => {
    if (entries.count === count) throw fields.fault(`there are more entries than the ${count} that the header gives`);
    fields.expect(2 + values, LINE_SHAPES[values]);
    const row = fields.integer(0, "row", 1, rows);
    const col = fields.integer(1, "column", 1, cols);
    entries.add(row - 1, col - 1, values > 0 ? fields.number(2) : 1, values > 1 ? fields.number(3) : 0);
  };
  await fields.each(addLine);
  if (count !== undefined && entries.count < count) {
    throw fields.fault(`the file is cut short: it ends after ${entries.count} of ${count} entries`);
  }
  return entries;
}
