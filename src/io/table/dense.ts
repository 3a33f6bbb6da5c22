import { columnMajor } from "../bytes/numbers.js";
import type { Contents } from "../contents.js";
import { unguardId } from "../ids.js";
import type { Fields } from "../text/fields.js";
import { Doubles } from "../triplets.js";
import type { CellReader } from "./cells.js";
import type { Layout } from "./layout.js";

/** Reads the numbers from column `first` on. A column before it, past the margin, holds the rows' ids. */
export async function readDenseTable(
  fields: Fields,
  cells: CellReader,
  { width, margin }: Layout,
  first: number,
): Promise<Contents> {
  const values = new Doubles();
  const ids: string[] | undefined = first > margin ? [] : undefined;
  await fields.each(() => {
    fields.expect(width, `${width} cell${width === 1 ? "" : "s"}`);
    ids?.push(unguardId(fields.text(margin)));
    for (let k = first; k < width; k++) values.push(cells.number(k));
  });
  const cols = width - first;
  const rows = values.count / cols;
  return { format: "dense", matrix: { rows, cols, data: columnMajor(values.view(), rows, cols) }, ...(ids && { ids }) };
}
