// What the words of a header say about the columns below them.

const ROLES = {
  source: /^(source|src|from|tail|origin|start|sender)_?(node|vertex)?_?(id)?$/,
  target: /^(target|tgt|dst|dest|destination|to|head|end|receiver)_?(node|vertex)?_?(id)?$/,
  row: /^(rows?|i)_?(index|idx|ind)?(\(from[01]\))?$/,
  column: /^(col|cols|columns?|j)_?(index|idx|ind)?(\(from[01]\))?$/,
  value: /^(weight|w|value|values|val|v|data|re|real)$/,
  imaginary: /^(im|imag|imaginary)$/,
};

function normal(cell: string): string {
  return cell.toLowerCase().replace(/\s/g, "");
}

export function columnFor(role: keyof typeof ROLES, header: string[]): number {
  return header.findIndex((cell) => ROLES[role].test(normal(cell)));
}

/** The two columns that hold an edge's ends or an entry's place, if the header names them. */
export function namedPair(header: string[]): { kind: "edges" | "triplets"; columns: [number, number] } | undefined {
  const edge: [number, number] = [columnFor("source", header), columnFor("target", header)];
  if (!edge.includes(-1)) return { kind: "edges", columns: edge };
  const entry: [number, number] = [columnFor("row", header), columnFor("column", header)];
  // The columns of a dense table may be lettered, and then i and j are two of many.
  return entry.includes(-1) || header.length > 5 ? undefined : { kind: "triplets", columns: entry };
}

/** The first index, where a heading such as "row (from 1)" gives it. */
export function namedBase(header: string[]): 0 | 1 | undefined {
  const base = /\(from([01])\)/.exec(normal(header.join("")))?.[1];
  return base === undefined ? undefined : base === "0" ? 0 : 1;
}

/** The headings that ritz writes above columns of numbers. */
export function namesDenseColumns(header: string[]): boolean {
  const columns = header.slice(normal(header[0] ?? "") === "id" ? 1 : 0);
  return columns.length > 0 && columns.every((cell, k) => new RegExp(`^(column|vector) ${k + 1}$`, "i").test(cell));
}

/** Whether a row is a header by its words alone. They must not be ids of the `others`. */
export function isKnownHeader(cells: string[], others: string[][]): boolean {
  if (namesDenseColumns(cells)) return true;
  const pair = namedPair(cells);
  if (pair && cells[pair.columns[0]].length > 1) {
    return (
      pair.kind === "triplets" ||
      !others.some((row) => pair.columns.some((k) => pair.columns.some((c) => row[k] === cells[c])))
    );
  }
  // Such as node1, node2 or gene_a, gene_b.
  const [, stem] = /^([a-z]{2,})(?:[_ ]?1\n\1[_ ]?2|[_ ]a\n\1[_ ]b)$/i.exec(cells.slice(0, 2).join("\n")) ?? [];
  const sharesStem = (cell: string): boolean => cell.toLowerCase().startsWith(stem.toLowerCase());
  return (
    stem !== undefined &&
    others.length > 0 &&
    cells.length <= 3 &&
    !others.some((row) => row.slice(0, 2).some(sharesStem))
  );
}
