// What CalculiX writes for *FREQUENCY, SOLVER=MATRIXSTORAGE: a triangle in .sti and .mas, and the rows' meaning in .dof.
import { MAX_DIMENSION } from "../../sparse/validate.js";
import { assemble } from "../assemble.js";
import type { Contents, Request } from "../contents.js";
import { quote } from "../text/encoding.js";
import { readEntries } from "../text/entries.js";
import { Fields } from "../text/fields.js";
import type { Lines } from "../text/lines.js";
import { isContent, type Sample } from "../text/sample.js";

/** CalculiX prints 13 decimals in a field of 20, from the first diagonal entry on, and only the upper triangle. */
export function looksLikeCalculix({ lines }: Sample): boolean {
  const entries = lines.filter(isContent).map((line) => /^(\d+) (\d+) [ -]\d\.\d{13}e[+-]\d+\s*$/.exec(line));
  return entries[0]?.[2] === "1" && entries.every((entry) => entry && Number(entry[1]) <= Number(entry[2]));
}

export async function readCalculix(lines: Lines, { symmetric, threads }: Request): Promise<Contents> {
  const entries = await readEntries(new Fields(lines), {
    rows: MAX_DIMENSION,
    cols: MAX_DIMENSION,
    indexed: true,
    values: 1,
    threads,
  });
  if (entries.count === 0) throw lines.fault("the file holds no entries");
  const order = Math.max(...entries.extent());
  return { format: "calculix", matrix: assemble(order, order, entries, symmetric === false ? "general" : "symmetric") };
}

/** The label "node.direction" of each row. */
export async function readDofMap(lines: Lines): Promise<string[]> {
  const fields = new Fields(lines);
  const labels: string[] = [];
  await fields.each(() => {
    fields.expect(1, "node.direction");
    const label = fields.text(0);
    if (!/^\d+\.\d+$/.test(label)) throw fields.fault(`expected node.direction, such as 12.3, not ${quote(label)}`);
    labels.push(label);
  });
  return labels;
}
