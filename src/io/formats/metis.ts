// Karypis, METIS: a software package for partitioning unstructured graphs, version 5, 2013: the graph file.
import { type Csr, entryAt } from "../../sparse/csr.js";
import { assemble } from "../assemble.js";
import type { Contents, Request } from "../contents.js";
import { sizeFault } from "../limits.js";
import { Fields } from "../text/fields.js";
import type { Lines } from "../text/lines.js";
import { isContent, type Sample } from "../text/sample.js";
import { Doubles, Triplets } from "../triplets.js";

/** How a vertex's line is laid out: its size and weights, then its neighbours, perhaps each with a weight. */
function layoutOf(code = 0, vertexWeights = 1): { skipped: number; step: number } | undefined {
  if (!/^[01]{1,3}$/.test(String(code))) return undefined;
  return {
    skipped: (code >= 100 ? 1 : 0) + (code % 100 >= 10 ? Math.max(vertexWeights, 1) : 0),
    step: 1 + (code % 10),
  };
}

/**
 * "certain" when the lines are lists of neighbours that name each other and could be no table; "likely" when they
 * have a header and uneven lengths, as a damaged graph has.
 */
export function metisEvidence({ lines, complete }: Sample): "certain" | "likely" | undefined {
  const kept = lines.slice(lines.findIndex(isContent)).filter((line) => isContent(line) || line.trim() === "");
  const [header = [], ...lists] = kept.map((line) => (line.match(/\S+/g) ?? []).map(Number));
  const [n, m, code, vertexWeights] = header;
  const layout = layoutOf(code, vertexWeights);
  if (header.length < 2 || header.length > 4 || !header.every(Number.isInteger) || !layout) return undefined;
  const widths = lists.filter((list) => list.length > 0).map((list) => list.length);
  const neighbours = (widths.length === n ? lists.filter((list) => list.length > 0) : lists).map(
    (list) => new Set(list.slice(layout.skipped).filter((_, k) => k % layout.step === 0)),
  );
  let [listed, answered, consistent] = [0, 0, widths.length <= n];
  for (const [vertex, set] of neighbours.entries()) {
    for (const other of set) {
      listed++;
      if (!Number.isInteger(other) || other < 1 || other > n) consistent = false;
      else if (other <= neighbours.length && !neighbours[other - 1].has(vertex + 1)) consistent = false;
      else if (other <= neighbours.length && other !== vertex + 1) answered++;
    }
  }
  const uneven = widths.filter((width) => width !== header.length).length;
  if (consistent && (complete ? listed === 2 * m && m > 0 : answered > 0 || uneven > 0)) return "certain";
  return uneven > widths.length / 4 && new Set(widths).size > 1 && lists.flat().every(Number.isInteger)
    ? "likely"
    : undefined;
}

export async function readMetis(lines: Lines, request: Request): Promise<Contents> {
  const fields = new Fields(lines);
  if (!(await fields.next()) || fields.count < 2 || fields.count > 4) {
    throw lines.fault("a METIS graph starts with its numbers of vertices and edges, and at most two codes");
  }
  const headerLine = lines.number;
  const [n, m, code, vertexWeights] = fields.texts().map((_, k) => fields.integer(k, "the header's field"));
  const layout = layoutOf(code, vertexWeights);
  const fault = sizeFault(n, n, 2 * m);
  if (fault || !layout) throw lines.fault(fault ?? `the format code ${code} must be up to three digits, each 0 or 1`);

  // A blank line is a vertex without neighbours, unless the other lines are already one a vertex.
  const entries = new Triplets(false, 2 * m);
  const [lineNumbers, vertexIfBlanksCount] = [new Doubles(), new Doubles()];
  let allLines = 0;
  const { skipped, step } = layout;
  const addVertex = (): void => {
    if (lineNumbers.count === n) throw lines.fault(`there are more vertices than the ${n} that the header gives`);
    if (fields.count < skipped || (fields.count - skipped) % step !== 0) throw lines.fault("a weight is missing");
    for (let k = 0; k < skipped; k++) fields.number(k);
    for (let k = skipped; k < fields.count; k += step) {
      entries.add(lineNumbers.count, fields.integer(k, "vertex", 1, n) - 1, step === 2 ? fields.number(k + 1) : 1);
    }
    lineNumbers.push(lines.number);
    vertexIfBlanksCount.push(allLines);
  };
  while (await lines.more()) {
    while (lines.position < lines.bytes.length) {
      if (fields.split() > 0) addVertex();
      if (!fields.isComment) allLines++;
    }
  }
  const vertexOf = vertexIfBlanksCount.view().map((vertex, k) => (lineNumbers.count === n ? k : vertex));
  const beyond = vertexOf.findIndex((vertex) => vertex >= n);
  if (beyond >= 0)
    throw lines.fault(`with its blank lines, the file has more than ${n} vertices`, lineNumbers.view()[beyond]);
  let loops = 0;
  for (let t = 0; t < entries.count; t++) {
    entries.i[t] = vertexOf[entries.i[t]];
    if (entries.i[t] === entries.j[t]) loops++;
  }
  if (entries.count !== 2 * m && entries.count + loops !== 2 * m) {
    if (allLines < n) throw lines.fault(`the file is cut short: it ends after ${allLines} of ${n} vertices`);
    throw lines.fault(`the header's ${m} edges make ${2 * m} neighbours, but ${entries.count} are listed`, headerLine);
  }
  const matrix = assemble(n, n, entries);
  const [from, to] = (request.symmetric === undefined && unansweredEdge(matrix)) || [];
  if (from !== undefined && to !== undefined) {
    const message = `vertex ${from + 1} lists ${to + 1}, which does not list it back with the same weight`;
    throw lines.fault(
      `${message}. Add --no-symmetric for a directed graph`,
      lineNumbers.view()[vertexOf.indexOf(from)],
    );
  }
  return { format: "metis", matrix };
}

function unansweredEdge(matrix: Csr): [number, number] | undefined {
  const { rows, indptr, indices, values } = matrix;
  for (let row = 0; row < rows; row++) {
    for (let p = indptr[row]; p < indptr[row + 1]; p++) {
      if (entryAt(matrix, indices[p], row) !== values[p]) return [row, indices[p]];
    }
  }
  return undefined;
}
