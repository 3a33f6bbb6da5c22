import { InputError } from "../../runtime/errors.js";
import { type Csr, csrFromDense } from "../../sparse/csr.js";
import { type Dense, isDense } from "../contents.js";
import { guardId } from "../ids.js";
import { type Document, encodeLines, numberText } from "./document.js";

/** A dense matrix becomes a table; a sparse one becomes triplets, or with ids an edge list. */
export function writeCsv({ matrix, ids, vectors }: Document): Iterable<Uint8Array> {
  const { rows, cols, imag } = matrix;
  if ((rows === 0 || cols === 0) && !vectors) throw new InputError(`A CSV file cannot hold a ${rows}×${cols} matrix`);
  const cells = ids?.map(idCell);
  const mark = unicodeMark(ids ?? []);
  if (isDense(matrix) && !imag) return encodeLines(tableLines(matrix, cells, vectors ? "vector" : "column", mark));
  if (ids && rows !== cols) throw new InputError("A sparse matrix with ids must be square to be written as CSV");
  const csr = isDense(matrix) ? csrFromDense(rows, cols, matrix.data, imag) : matrix;
  return encodeLines(entryLines(csr, cells, mark));
}

/** Without the mark, Excel reads UTF-8 as a legacy code page. */
export function unicodeMark(ids: readonly string[]): string {
  return ids.some((id) => /\P{ASCII}/u.test(id)) ? "\ufeff" : "";
}

export function idCell(id: string): string {
  const text = guardId(id);
  return /^[\s#%!/]|[",;|\t\r\n]|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function* tableLines(
  { rows, cols, data }: Dense,
  ids: string[] | undefined,
  heading: string,
  mark: string,
): Generator<string> {
  yield mark + [...(ids ? ["id"] : []), ...Array.from({ length: cols }, (_, j) => `${heading} ${j + 1}`)].join(",");
  for (let i = 0; i < rows && cols > 0; i++) {
    let line = ids ? `${ids[i]},${numberText(data[i])}` : numberText(data[i]);
    for (let j = 1; j < cols; j++) line += `,${numberText(data[i + j * rows])}`;
    yield line;
  }
}

function* entryLines(
  { rows, cols, indptr, indices, values, imag }: Csr,
  ids: string[] | undefined,
  mark: string,
): Generator<string> {
  const place = (row: number, col: number): string => (ids ? `${ids[row]},${ids[col]}` : `${row + 1},${col + 1}`);
  const zero = imag ? "0,0" : "0";
  yield `${mark}${ids ? "source,target" : "row (from 1),column (from 1)"},${imag ? "real,imaginary" : ids ? "weight" : "value"}`;
  const isTarget = new Uint8Array(ids ? cols : 0);
  if (ids) for (const col of indices) isTarget[col] = 1;
  for (let row = 0; row < rows; row++) {
    // A vertex without edges is kept by a loop of no weight.
    if (ids && !isTarget[row] && indptr[row] === indptr[row + 1]) yield `${place(row, row)},${zero}`;
    for (let p = indptr[row]; p < indptr[row + 1]; p++) {
      yield `${place(row, indices[p])},${numberText(values[p])}${imag ? `,${numberText(imag[p])}` : ""}`;
    }
  }
  // A last zero in the corner gives the size, so it follows a stored zero there too.
  const last = indices.length - 1;
  const hasCorner =
    indptr[rows - 1] <= last && indices[last] === cols - 1 && (values[last] !== 0 || Boolean(imag?.[last]));
  if (!ids && !hasCorner) yield `${place(rows - 1, cols - 1)},${zero}`;
}
