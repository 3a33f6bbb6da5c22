import { InputError } from "../runtime/errors.js";
import { type Checks, checkOptions, describe, flag, integerFrom, positive } from "../runtime/options.js";
import type { DenseMatrix } from "../space/dense-matrix.js";
import { type Csr, canonicalize, entryAt } from "../sparse/csr.js";
import { SparseMatrix } from "../sparse/sparse-matrix.js";
import { checkDense } from "../sparse/validate.js";
import { componentOf, degreesOf, findComponents, laplacianOf, undirected } from "./adjacency.js";
import { nearestNeighbours } from "./neighbours.js";

interface VertexOptions {
  /** A name for each row. By default, its number, counting from 0. */
  ids?: readonly string[];
  /** Keeps only the connected component with the most vertices. */
  largestComponent?: boolean;
}

export interface GraphOptions extends VertexOptions {
  /** Takes the entries as weights. By default every edge has weight 1. */
  weighted?: boolean;
}

export interface PointOptions extends VertexOptions {
  /** How many of its nearest points each point is joined to. Default 10, or all the others if that is fewer. */
  neighbours?: number;
  /** Gives an edge of length r the weight exp(−r²/bandwidth). By default every edge has weight 1. */
  bandwidth?: number;
}

const VERTEX_CHECKS: Checks<VertexOptions> = {
  ids: (value) =>
    Array.isArray(value) && value.every((id) => typeof id === "string") ? undefined : "an array of strings",
  largestComponent: flag,
};
const DEFAULT_NEIGHBOURS = 10;
const MOST_EDGES = 2 ** 27;

/**
 * An undirected graph with positive weights and no self-loops. Entry i of every result belongs to `ids[i]`.
 *
 * @example
 * const { matrix, ids } = await readMatrixFile("friends.csv");
 * const graph = Graph.fromMatrix(matrix, { ids, largestComponent: true });
 */
export class Graph {
  /** The symmetric matrix of weights. */
  readonly adjacency: SparseMatrix;
  readonly ids: readonly string[];
  readonly edges: number;
  /** The vertices of each connected component, the largest component first. */
  readonly components: readonly Int32Array[];
  /** What was left out of the input, for people to read. The wording may change. */
  readonly notes: readonly string[];

  private constructor(whole: Csr, ids: readonly string[], largestComponent: boolean, notes: string[]) {
    if (whole.indices.length === 0) throw new InputError("The graph is empty: no edge joins two different vertices");
    if (degreesOf(whole).includes(Infinity))
      throw new InputError("A vertex's weights add up to more than a double can hold: scale them down");
    const components = findComponents(whole);
    const [largest] = components;
    const isCut = largestComponent && components.length > 1;
    if (isCut) {
      notes.push(`kept the largest of ${components.length} components: ${largest.length} of ${whole.rows} vertices`);
    }
    this.adjacency = SparseMatrix.adopt(isCut ? componentOf(whole, largest) : whole);
    this.ids = isCut ? Array.from(largest, (vertex) => ids[vertex]) : ids;
    this.edges = this.adjacency.nnz / 2;
    this.components = isCut ? [largest.map((_, i) => i)] : components;
    this.notes = notes;
  }

  /** Joins i and j where entry (i, j) or (j, i) is not zero. Where their weights differ, the larger counts. */
  static fromMatrix(matrix: SparseMatrix, options: GraphOptions = {}): Graph {
    checkOptions("Graph.fromMatrix", options, { ...VERTEX_CHECKS, weighted: flag });
    const { weighted = false, largestComponent = false } = options;
    if (!(matrix instanceof SparseMatrix))
      throw new InputError(`A graph needs a SparseMatrix, not ${describe(matrix)}`);
    if (matrix.isComplex) throw new InputError("A graph needs real weights, but this matrix is complex");
    if (matrix.rows !== matrix.cols) {
      throw new InputError(
        `A graph's matrix has a row and a column for each vertex, but this one is ${matrix.rows}×${matrix.cols}`,
      );
    }
    const ids = idsFor(matrix.rows, options.ids);
    const notes = examineWeights(matrix.csr, ids, weighted);
    const { adjacency, oneWay, unequal } = undirected(matrix.csr, weighted);
    if (oneWay > 0) notes.push(`directions are ignored: edges listed one way only (${oneWay}) count both ways`);
    if (weighted && unequal > 0)
      notes.push(`directions are ignored: edges with a different weight each way (${unequal}) take the larger`);
    const loops = ids.reduce((count, _, i) => count + (entryAt(matrix.csr, i, i) === 0 ? 0 : 1), 0);
    if (loops > 0) notes.push(`self-loops (${loops}) are dropped`);
    return new Graph(adjacency, ids, largestComponent, notes);
  }

  /** The nearest-neighbour graph of the rows of a table: two points are joined when either is among the other's nearest. */
  static fromPoints(points: DenseMatrix, options: PointOptions = {}): Graph {
    checkOptions("Graph.fromPoints", options, { ...VERTEX_CHECKS, neighbours: integerFrom(1), bandwidth: positive });
    const { rows, cols, data } = checkDense(points);
    const { neighbours = Math.min(DEFAULT_NEIGHBOURS, rows - 1), bandwidth, largestComponent = false } = options;
    const ids = idsFor(rows, options.ids);
    if (rows < 2 || cols < 1)
      throw new InputError(`A graph needs two points or more, one a row, but the table is ${rows}×${cols}`);
    if (neighbours >= rows)
      throw new InputError(`neighbours is ${neighbours}, but each point has only ${rows - 1} others`);
    if (rows * neighbours > MOST_EDGES)
      throw new InputError(`${rows} points with ${neighbours} neighbours each make too many edges`);
    const bad = data.findIndex((value) => !Number.isFinite(value));
    if (bad >= 0) throw new InputError(`Point ${describe(ids[bad % rows])} has the coordinate ${describe(data[bad])}`);

    const { indices, distances } = nearestNeighbours(points, neighbours);
    const values = distances.map((r) => (bandwidth === undefined ? 1 : Math.exp((-r / bandwidth) * r)));
    const lost = values.reduce((count, weight) => count + (weight === 0 ? 1 : 0), 0);
    if (lost === values.length) throw new InputError(`bandwidth ${bandwidth} is so small that every weight is zero`);
    const notes = lost > 0 ? [`neighbours so far away that their weight is zero (${lost}) are dropped`] : [];
    const indptr = new Int32Array(rows + 1).map((_, row) => row * neighbours);
    const { adjacency } = undirected(canonicalize({ rows, cols: rows, indptr, indices, values }), true);
    return new Graph(adjacency, ids, largestComponent, notes);
  }

  /** D − W, or when `normalized` I − D^−½·W·D^−½, with W the weights and D their sums. */
  laplacian(options: { normalized?: boolean } = {}): SparseMatrix {
    checkOptions("laplacian", options, { normalized: flag });
    return SparseMatrix.adopt(laplacianOf(this.adjacency.csr, options.normalized ?? false));
  }
}

function idsFor(count: number, ids: readonly string[] | undefined): readonly string[] {
  if (ids && ids.length !== count) throw new InputError(`There are ${count} vertices, but ${ids.length} ids`);
  return ids?.slice() ?? Array.from({ length: count }, (_, i) => String(i));
}

/** Refuses a negative weight that would be used, and describes weights that will not be. */
function examineWeights({ rows, indptr, indices, values }: Csr, ids: readonly string[], weighted: boolean): string[] {
  let [hasWeights, negative] = [false, 0];
  for (let row = 0; row < rows; row++) {
    for (let p = indptr[row]; p < indptr[row + 1]; p++) {
      if (values[p] === 1 || values[p] === 0 || indices[p] === row) continue;
      hasWeights = true;
      if (values[p] > 0) continue;
      negative++;
      if (!weighted) continue;
      throw new InputError(
        `The edge from ${describe(ids[row])} to ${describe(ids[indices[p]])} has the negative weight ${values[p]}. ` +
          "Weights are strengths of connection, so none can be negative",
      );
    }
  }
  if (weighted || !hasWeights) return [];
  return negative > 0
    ? [`weights are ignored, negative ones (${negative}) included: every edge counts as 1`]
    : ["weights are ignored: every edge counts as 1. Add --weighted to use them"];
}

/** @internal */
export function checkGraph(graph: Graph): Csr {
  if (graph instanceof Graph) return graph.adjacency.csr;
  throw new InputError(`Expected a Graph, not ${describe(graph)}: make one with Graph.fromMatrix or Graph.fromPoints`);
}

/** @internal `subject` names what has no meaning across components, as in "An embedding". */
export function checkConnected(graph: Graph, subject: string): Csr {
  const adjacency = checkGraph(graph);
  if (graph.components.length === 1) return adjacency;
  throw new InputError(
    `${subject} needs a connected graph, but this one has ${graph.components.length} components. ` +
      `Add --largest-component to keep the largest, with ${graph.components[0].length} of ${adjacency.rows} vertices`,
  );
}
