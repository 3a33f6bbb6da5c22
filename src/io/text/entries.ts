import { availableCores } from "../../runtime/host.js";
import { Scope } from "../../runtime/scope.js";
import { Triplets } from "../triplets.js";
import type { Fields } from "./fields.js";
import type { EntryScanner } from "./scanner.js";

/** What lines of the form "row column [real [imaginary]]", counting from 1, must keep to. */
export interface EntryLayout {
  rows: number;
  cols: number;
  /** False where the lines hold values alone. */
  indexed: boolean;
  /** Numbers after the indices: 0 for a pattern, 2 for complex entries. */
  values: number;
  /** How many entries a header has promised. */
  count?: number;
  threads?: number;
}

const LINE_SHAPES = ["a row and a column", "a row, a column and a value", "a row, a column and two parts of a value"];
const VALUE_SHAPES = ["", "one value", "a real and an imaginary part"];
/** Less text is parsed in the time that it takes to set up the kernel, and fewer entries in that of starting a thread. */
const KERNEL_FROM_BYTES = 1 << 17;
const THREADS_FROM_ENTRIES = 2_000_000;
/** One thread copies the text in and the entries out, so more than these would wait for it. */
const MOST_THREADS = 4;

/** Reads entries up to the end of the text. */
export async function readEntries(fields: Fields, layout: EntryLayout): Promise<Triplets> {
  const { rows, cols, indexed, values, count } = layout;
  const { lines } = fields;
  const entries = new Triplets(values === 2, count);
  const first = indexed ? 2 : 0;
  const addLine = (): void => {
    if (entries.count === count) throw fields.fault(`there are more entries than the ${count} that the header gives`);
    fields.expect(first + values, (indexed ? LINE_SHAPES : VALUE_SHAPES)[values]);
    const row = indexed ? fields.integer(0, "row", 1, rows) : 1;
    const col = indexed ? fields.integer(1, "column", 1, cols) : 1;
    entries.add(row - 1, col - 1, values > 0 ? fields.number(first) : 1, values > 1 ? fields.number(first + 1) : 0);
  };

  const scope = new Scope();
  try {
    let scanner: EntryScanner | undefined;
    for (let seen = 0; await lines.more(); ) {
      seen += lines.bytes.length - lines.position;
      if (seen >= KERNEL_FROM_BYTES) {
        scanner ??= new (await import("./scanner.js")).EntryScanner(scope, fields, entries, layout, addLine);
      }
      const large = (count ?? entries.count) >= THREADS_FROM_ENTRIES;
      if (scanner) scanner.scan(large ? Math.min(layout.threads ?? availableCores(), MOST_THREADS) : 1);
      else fields.eachBefore(lines.bytes.length, addLine);
    }
  } finally {
    scope.release();
  }
  if (count !== undefined && entries.count < count) {
    throw fields.fault(`the file is cut short: it ends after ${entries.count} of ${count} entries`);
  }
  return entries;
}
