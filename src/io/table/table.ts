// A table of text is a dense matrix, an edge list or triplets. This file decides which.
import type { Contents, Request } from "../contents.js";
import { Fields } from "../text/fields.js";
import type { Lines } from "../text/lines.js";
import { isContent, type Sample } from "../text/sample.js";
import { ambiguous, CellReader, looseNumber, provenMark } from "./cells.js";
import { readDenseTable } from "./dense.js";
import { columnFor, namedPair, namesDenseColumns } from "./headings.js";
import { findLayout, type Layout } from "./layout.js";
import { type ListColumns, readList } from "./list.js";

/** "list" is three columns that are triplets or weighted edges: only all of the rows can tell. */
type Kind = "dense" | "edges" | "triplets" | "list";

const KIND_BY_EXTENSION: Record<string, Kind> = {
  edges: "edges",
  edgelist: "edges",
  el: "edges",
  ncol: "edges",
  coo: "triplets",
  ijv: "triplets",
  triplets: "triplets",
};
const EITHER_LIST = "--format edges or --format triplets";

export async function readTable(lines: Lines, request: Request, sample: Sample, extension: string): Promise<Contents> {
  const layout = await findLayout(sample, request);
  while (lines.number < layout.preamble && (await lines.more())) lines.take();
  const kind = statedKind(layout, request, sample, extension) ?? guessKind(layout, request);
  const fields = new Fields(lines, layout.separator);
  const cellsOf = (isValue: (k: number) => boolean): CellReader => {
    const values = layout.rows.flatMap((row) => row.filter((_, k) => isValue(k)));
    return new CellReader(fields, request.decimal ?? provenMark(values), layout.separator);
  };
  let contents: Contents;
  if (kind === "dense") {
    const first = layout.margin + (hasRowLabels(layout) ? 1 : 0);
    contents = await readDenseTable(
      fields,
      cellsOf((k) => k >= first),
      layout,
      first,
    );
  } else {
    const columns = listColumns(layout, kind, request);
    contents = await readList(
      fields,
      cellsOf((k) => k === columns.value || k === columns.imaginary),
      layout,
      columns,
      kind,
      request,
    );
  }
  if (fields.guessedEncoding && contents.ids) {
    request.notes.push("the text is not UTF-8, so ids are read as Windows-1252. Add --encoding for another code page");
  }
  return contents;
}

/** What the caller, the header, a comment in its place, or the file's name says. */
function statedKind(
  { header, attributes }: Layout,
  request: Request,
  sample: Sample,
  extension: string,
): Kind | undefined {
  if (request.format === "dense" || request.format === "edges" || request.format === "triplets") return request.format;
  if (request.vectors || namesDenseColumns(header)) return "dense";
  if (request.base !== undefined) return "triplets";
  const comment = sample.lines[sample.lines.findIndex(isContent) - 1] ?? "";
  const named =
    namedPair(header) ??
    namedPair(
      comment
        .split(/[#%!,;\s]+/)
        .filter(Boolean)
        .slice(0, 2),
    );
  return (
    named?.kind ??
    (attributes ? "edges" : Object.hasOwn(KIND_BY_EXTENSION, extension) ? KIND_BY_EXTENSION[extension] : undefined)
  );
}

function hasRowLabels({ header, margin, numeric, width }: Layout): boolean {
  if (width - margin < 2) return false;
  return (
    !numeric[margin] || header[margin] === "" || (header[margin]?.toLowerCase() === "id" && namesDenseColumns(header))
  );
}

function guessKind(layout: Layout, { notes, graph }: Request): Kind {
  const { rows, complete, margin, header } = layout;
  const width = layout.width - margin;
  const numeric = layout.numeric.slice(margin);
  if (width === 1) return "dense";
  if (hasRowLabels(layout) && numeric.slice(1).every(Boolean)) {
    const labelsMatch = width > 2 && rows.every((row, k) => row[margin] === header[margin + k + 1]);
    if (width > 3 || labelsMatch || header[margin] === "") return "dense";
  }
  if (!numeric[0] || !numeric[1] || (width === 3 && !numeric[2])) return "edges";

  const [from, to] = [0, 1].map((k) => rows.map((row) => looseNumber(row[margin + k] ?? "")));
  // A word among the numbers is an id or a fault, and says nothing here.
  const indexLike = [...from, ...to].every((value) => Number.isNaN(value) || (Number.isInteger(value) && value >= 0));
  const square = complete && rows.length === width;
  if (width > 4 || (square && (width === 4 || !indexLike)) || (width === 4 && !indexLike)) return "dense";
  if (square || width === 4) {
    const size = complete ? `${rows.length}×${width} table` : `table of ${width} columns`;
    throw ambiguous(
      `this ${size} may be a dense matrix, or a list with indices in its first two columns`,
      `--format dense, ${EITHER_LIST}`,
    );
  }
  if (indexLike) return width === 2 || graph ? "edges" : "list";
  if (2 * from.filter((id) => to.includes(id)).length <= from.length) {
    throw ambiguous(
      "this table may be a dense matrix that is not square, or edges between numbers",
      "--format dense or --format edges",
    );
  }
  notes.push("the table is read as an edge list. Add --format dense if it is a matrix");
  return "edges";
}

function listColumns({ header, margin, width, numeric }: Layout, kind: Kind, { notes }: Request): ListColumns {
  const named = namedPair(header);
  const first = margin + (header[margin] === "" ? 1 : 0);
  const [from, to] = named?.columns ?? [first, first + 1];
  if (to >= width)
    throw ambiguous("a list of entries or edges needs two columns, but this table has one", "--format dense");
  const others = [...numeric.keys()].filter((k) => k >= first && k !== from && k !== to);
  const headed = (role: "value" | "imaginary"): number | undefined =>
    [columnFor(role, header)].find((k) => k >= first && k !== from && k !== to);
  // Among the many columns of an exported graph, only a heading can say which is the weight.
  const unnamed = named && others.length > 1 && kind === "edges" ? undefined : others[0];
  const value =
    headed("value") ?? (unnamed !== undefined && (kind !== "edges" || numeric[unnamed]) ? unnamed : undefined);
  const imaginary =
    headed("imaginary") ?? (kind === "triplets" && !named && others.length === 2 ? others[1] : undefined);
  const unused = others.filter((k) => k !== value && k !== imaginary);
  if (unused.length > 0 && kind === "triplets" && headed("value") === undefined)
    throw ambiguous(`triplets have no use for column ${unused[0] + 1}`, "--format dense or --format edges");
  if (unused.length > 0) notes.push(`the table is read without column ${unused.map((k) => k + 1).join(", ")}`);
  return { from, to, value, imaginary };
}
