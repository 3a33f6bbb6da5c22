import { range } from "../dense/small.js";
import type { EigshResult } from "../eigen/result.js";
import { embed, Graph } from "../graph/index.js";
import type { RunOptions } from "../runtime/driver.js";
import { ConvergenceError } from "../runtime/errors.js";
import type { DenseMatrix } from "../space/dense-matrix.js";
import { describeValues, type Findings } from "./describe.js";
import { type Axes, axesOf, MOST_POINTS, placePoints, relative, spread } from "./geometry.js";
import type { Field, Scene } from "./model.js";
import { digits, grouped, tabulate } from "./words.js";

/** An answer about a graph: `columns` have a row for each vertex, or else for each of `pairs`. */
export interface GraphAnswer {
  spectrum?: EigshResult;
  columns?: Record<string, Float64Array | Int32Array>;
  pairs?: string[][];
  summary?: string;
}

const MOST_EDGES = 30_000;
const MOST_VECTORS = 12;
/** A picture is not worth a longer wait, nor more digits. */
const LAYOUT = { tol: 1e-5, timeLimit: 60, normalized: true };

export async function describeGraph(
  graph: Graph,
  answer: GraphAnswer,
  options: Pick<RunOptions, "threads" | "signal">,
  coordinates?: DenseMatrix,
): Promise<Findings> {
  const { spectrum, columns, pairs, summary } = answer;
  const { ids, edges, components } = graph;
  const findings = spectrum
    ? describeValues(spectrum, "eigenvalue", spectrum.values, "‖Lx − λx‖")
    : { headline: "The vertices are ordered by the Fiedler vector", check: "", tables: [] };
  const cells = Object.entries(columns ?? {}).map(([name, column]) => [
    name,
    (i: number) => (column instanceof Int32Array ? String(column[i]) : digits(column[i])),
  ]);
  const names = pairs
    ? { from: (i: number) => pairs[i][0], to: (i: number) => pairs[i][1] }
    : { id: (i: number) => ids[i] };
  const table = tabulate(pairs ? "Pairs" : "Vertices", (pairs ?? ids).length, {
    ...names,
    ...Object.fromEntries(cells),
  });
  return {
    ...findings,
    title: "Graph",
    headline: summary ?? findings.headline,
    facts: [
      ["Vertices", grouped(ids.length)],
      ["Edges", grouped(edges)],
      ["Components", grouped(components.length)],
    ],
    tables: [...(columns ? [table] : []), ...findings.tables],
    scene: await graphScene(graph, answer, options, coordinates),
  };
}

async function graphScene(
  graph: Graph,
  answer: GraphAnswer,
  options: RunOptions,
  given?: DenseMatrix,
): Promise<Scene | undefined> {
  const { x1, x2, x3 } = (answer.columns ?? {}) as Record<string, Float64Array | undefined>;
  const known = given ? axesOf(given) : x1 && x2 && [x1, x2, ...(x3 ? [x3] : [])];
  const axes = known ?? (await layOut(graph, options));
  if (!axes) return undefined;
  // A layout covers the largest component, whose vertices keep their order in it.
  const component = known ? range(0, graph.ids.length) : graph.components[0];
  const places = spread(component.length, MOST_POINTS);
  const shown = places.map((place) => component[place]);
  const drawnAs = new Map(shown.map((vertex, index) => [vertex, index]));
  const { indptr, indices } = graph.adjacency.csr;
  const edges = shown.flatMap((vertex, from) =>
    Array.from(indices.subarray(indptr[vertex], indptr[vertex + 1]), (other) => drawnAs.get(other) ?? -1)
      .filter((to) => to > from)
      .map((to) => [from, to]),
  );
  const source = given ? "the given coordinates" : "the lowest eigenvectors of the Laplacian that are not constant";
  const part =
    shown.length < graph.ids.length ? ` ${grouped(shown.length)} of ${grouped(graph.ids.length)} are drawn.` : "";
  return {
    title: answer.columns?.part ? "Partition" : "Embedding",
    caption: `The vertices${component.length < graph.ids.length ? " of the largest component" : ""} are placed by ${source}.${part}`,
    points: placePoints(axes, places, !given),
    edges: spread(edges.length, MOST_EDGES).flatMap((edge) => edges[edge]),
    faces: [],
    labels: shown.map((vertex) => graph.ids[vertex]),
    fields: fieldsOf(graph, answer, shown),
  };
}

async function layOut({ adjacency, components }: Graph, options: RunOptions): Promise<Axes | undefined> {
  const largest = Graph.fromMatrix(adjacency, { weighted: true, largestComponent: true });
  try {
    const dimensions = Math.min(2, components[0].length - 1);
    return (await embed(largest, { ...options, ...LAYOUT, dimensions })).coordinates;
  } catch (error) {
    if (error instanceof ConvergenceError) return undefined;
    throw error;
  }
}

function fieldsOf({ components }: Graph, { columns, pairs, spectrum }: GraphAnswer, shown: number[]): Field[] {
  const vectors = (spectrum?.vectors ?? []).map((vector, i) => [`Eigenvector ${i + 1}`, vector] as const);
  const named = columns && !pairs ? Object.entries(columns) : vectors.slice(components.length).slice(0, MOST_VECTORS);
  if (named.length === 0) return [{ name: "Vertices", values: shown.map(() => 0), scale: "part" }];
  return named.map(([name, column]) =>
    name === "part"
      ? { name, values: shown.map((vertex) => column[vertex]), scale: "part" }
      : {
          name,
          values: relative(Float64Array.from(column), shown),
          scale: column.some((value) => value < 0) ? "signed" : "size",
        },
  );
}
