import { InputError } from "../runtime/errors.js";
import { checkOptions, integerFrom } from "../runtime/options.js";
import type { Csr } from "../sparse/csr.js";
import { componentOf } from "./adjacency.js";
import { checkGraph, type Graph } from "./graph.js";
import { LAPLACIAN_CHECKS, type LaplacianOptions, lowestPairs, onVertices } from "./spectrum.js";

/**
 * The vertices in the order of the Fiedler vector, which keeps neighbours close and so narrows a matrix's profile.
 * Components follow one another, the largest first, each in its own order.
 *
 * @example
 * const names = Array.from(await spectralOrder(graph), (vertex) => graph.ids[vertex]);
 */
export async function spectralOrder(graph: Graph, options: LaplacianOptions = {}): Promise<Int32Array> {
  const whole = checkGraph(graph);
  checkOptions("spectralOrder", options, LAPLACIAN_CHECKS);
  const [order, numbers] = [new Int32Array(whole.rows), new Int32Array(whole.rows)];
  let placed = 0;
  for (const vertices of graph.components) {
    const local = vertices.map((_, i) => i);
    if (vertices.length > 2) {
      const component = componentOf(whole, vertices, numbers);
      const { vectors } = await lowestPairs(component, [local], 2, options);
      const [places] = onVertices(component, [vectors[1]], options.normalized);
      local.sort((i, j) => places[i] - places[j] || i - j);
    }
    for (const i of local) order[placed++] = vertices[i];
  }
  return order;
}

export interface Partition {
  /** Each vertex's part, counting from 0. */
  parts: Int32Array;
  /** The weight of the edges between different parts. */
  cut: number;
}

/**
 * Splits the spectral order into two parts of the given sizes, by default halves. Of the two ends that the first part
 * can take, it takes the one with the lighter cut.
 *
 * @example
 * const { parts, cut } = await bisect(graph, { sizes: [16, 18] });
 */
export async function bisect(
  graph: Graph,
  options: LaplacianOptions & { sizes?: readonly number[] } = {},
): Promise<Partition> {
  const adjacency = checkGraph(graph);
  const isPair = (value: unknown): boolean => Array.isArray(value) && value.length === 2 && !value.some(integerFrom(1));
  checkOptions("bisect", options, {
    sizes: (value) => (isPair(value) ? undefined : "two positive integers"),
    ...LAPLACIAN_CHECKS,
  });
  const n = adjacency.rows;
  const { sizes = [Math.floor(n / 2), Math.ceil(n / 2)], ...rest } = options;
  if (sizes[0] + sizes[1] !== n)
    throw new InputError(`The sizes ${sizes[0]} and ${sizes[1]} must add up to the graph's ${n} vertices`);
  const order = await spectralOrder(graph, rest);
  const [forward, backward] = [order, order.toReversed()].map((vertices) => {
    const parts = new Int32Array(n);
    for (const vertex of vertices.subarray(sizes[0])) parts[vertex] = 1;
    return { parts, cut: leavingWeights(adjacency, parts, 2)[0] };
  });
  return backward.cut < forward.cut ? backward : forward;
}

/** @internal The weight of the edges that leave each part. */
export function leavingWeights({ rows, indptr, indices, values }: Csr, parts: Int32Array, count: number): Float64Array {
  const leaving = new Float64Array(count);
  for (let row = 0; row < rows; row++) {
    for (let p = indptr[row]; p < indptr[row + 1]; p++)
      if (parts[indices[p]] !== parts[row]) leaving[parts[row]] += values[p];
  }
  return leaving;
}
