import { Graph, type GraphOptions, type PointOptions } from "../graph/graph.js";
import { READ_CHECKS } from "../io/options.js";
import { decodeColumns, decodeGraph } from "../io/read.js";
import { fileChunks } from "../node/files.js";
import { InputError } from "../runtime/errors.js";
import { checkOptions } from "../runtime/options.js";
import type { DenseMatrix } from "../space/dense-matrix.js";
import { type InputFlags, loadNamed, readOptions, standardInput, storedMatrix } from "./input.js";

export interface GraphInputFlags extends InputFlags, Omit<GraphOptions & PointOptions, "ids"> {
  points?: boolean;
}

/** Reads a graph with the file's own ids: those of an edge list, or else its row numbers. Notes go to standard error. */
export async function loadGraph(source: string, flags: GraphInputFlags): Promise<Graph> {
  const { points, neighbours, bandwidth, weighted, largestComponent } = flags;
  if (!points && (neighbours ?? bandwidth) !== undefined)
    throw new InputError("--neighbours and --bandwidth are for a table of points: add --points");
  if (points && weighted)
    throw new InputError("Points have no weights of their own: --bandwidth weights them by distance");
  const named = await loadNamed(source, flags);
  const { path, options } = readOptions(source, flags);
  checkOptions("reading a graph", options, READ_CHECKS);
  const chunks = (): AsyncIterable<Uint8Array> => (path === "-" ? standardInput() : fileChunks(path));
  const numbered = (count: number): string[] =>
    Array.from({ length: count }, (_, i) => String((options.base ?? 1) + i));
  const report = (notes: readonly string[]): void => {
    for (const note of notes) console.error(`ritz: ${options.name}: ${note}`);
  };

  let graph: Graph;
  if (points) {
    const table: (DenseMatrix & { ids?: string[]; imag?: unknown }) | undefined = named
      ? named.coordinates
      : await decodeColumns(chunks(), options);
    if (!table || table.imag) throw new InputError(`${options.name} has no real coordinates`);
    graph = Graph.fromPoints(table, {
      ids: table.ids ?? numbered(table.rows),
      neighbours,
      bandwidth,
      largestComponent,
    });
  } else {
    const { matrix, ids, notes } = named
      ? { matrix: named.graph?.adjacency ?? storedMatrix(named, source), ids: named.ids, notes: [] }
      : await decodeGraph(chunks(), options);
    report(notes);
    graph = Graph.fromMatrix(matrix, { ids: ids ?? numbered(matrix.rows), weighted, largestComponent });
  }
  report(graph.notes);
  return graph;
}
