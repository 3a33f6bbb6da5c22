// The graph as a network of resistors, through a few eigenpairs of its Laplacian's pseudo-inverse (Bergamaschi and
// Bozzo, Computing the smallest eigenpairs of the graph Laplacian, 2017).
import { eigsh } from "../eigen/eigsh.js";
import type { EigshResult } from "../eigen/result.js";
import type { Steps } from "../runtime/driver.js";
import { InputError } from "../runtime/errors.js";
import { type Checks, checkOptions, describe, integerFrom, oneOf } from "../runtime/options.js";
import type { Csr } from "../sparse/csr.js";
import { afterSpectrum } from "./after-spectrum.js";
import { checkConnected, type Graph } from "./graph.js";
import { uniformStream } from "./random.js";
import { type FromSpectrum, lowestPairs, SOLVER_CHECKS, type SolverOptions } from "./spectrum.js";

const TAILS = ["last", "middle", "none"];

export interface CurrentOptions extends SolverOptions {
  /** How many eigenpairs, the zero included. With as many as vertices the result is exact. Default 50. */
  k?: number;
  /**
   * What stands for the eigenvalues beyond the k-th: that last one, the middle between it and the largest (the default),
   * or nothing. With `"none"` a resistance is a lower bound, and with `"last"` an upper bound.
   */
  tail?: "last" | "middle" | "none";
}

const DEFAULT_K = 50;
const CHECKS: Checks<CurrentOptions> = { k: integerFrom(2), tail: oneOf(TAILS), ...SOLVER_CHECKS };

/** L⁺ ≈ identity·I + Σ weights[j]·vectors[j]·vectors[j]ᵀ, up to a constant, which no voltage difference sees. */
interface PseudoInverse {
  identity: number;
  weights: Float64Array;
  vectors: Float64Array[];
  spectrum: EigshResult;
}

async function pseudoInverse(graph: Graph, options: CurrentOptions): Promise<PseudoInverse> {
  const n = graph.ids.length;
  const { k = Math.min(DEFAULT_K, n), tail = "middle", ...solver } = options;
  const spectrum = await lowestPairs(graph.adjacency.csr, graph.components, k, solver);
  if (spectrum.values[1] <= spectrum.residuals[1])
    throw new InputError(
      "Parts of the graph are joined by weights so small that rounding hides the current between them",
    );
  let sigma = tail === "none" || k === n ? Infinity : spectrum.values[k - 1];
  if (tail === "middle" && k < n) {
    const { seed, threads } = solver;
    const largest = await eigsh(graph.laplacian(), { seed, threads, k: 1, which: "largest", tol: 1e-4, verify: false });
    sigma = (sigma + largest.values[0]) / 2;
  }
  const weights = spectrum.values.slice(1).map((value) => 1 / value - 1 / sigma);
  return { identity: 1 / sigma, weights, vectors: spectrum.vectors.slice(1), spectrum };
}

/**
 * The effective resistance between each pair of ids, with the weights as conductances.
 *
 * @example
 * const { resistances } = await resistance(graph, [["Ann", "Bob"]], { k: 100 });
 */
export async function resistance(
  graph: Graph,
  pairs: readonly (readonly string[])[],
  options: CurrentOptions = {},
): Promise<FromSpectrum & { resistances: Float64Array }> {
  checkConnected(graph, "A resistance");
  checkOptions("resistance", options, CHECKS);
  if (!Array.isArray(pairs) || !pairs.every((pair) => Array.isArray(pair) && pair.length === 2))
    throw new InputError('resistance takes a list of pairs of ids, as in [["1", "2"]]');
  const vertexOf = new Map(graph.ids.map((id, vertex) => [id, vertex]));
  const ends = pairs.map((pair: readonly string[]) =>
    pair.map((id) => {
      const vertex = vertexOf.get(String(id));
      if (vertex === undefined) throw new InputError(`The graph has no vertex ${describe(id)}`);
      return vertex;
    }),
  );
  const { identity, weights, vectors, spectrum } = await pseudoInverse(graph, options);
  const between = ([a, b]: number[]): number =>
    a === b ? 0 : vectors.reduce((sum, vector, j) => sum + weights[j] * (vector[a] - vector[b]) ** 2, 2 * identity);
  return { resistances: Float64Array.from(ends, between), spectrum };
}

/**
 * Current-flow betweenness: the current through a vertex when a unit flows between two others, averaged over all such
 * pairs. It takes a sort of the vertices for each edge; `samples` keeps to the pairs among so many random vertices.
 *
 * @example
 * const { centralities } = await betweenness(graph, { k: 100 });
 */
export async function betweenness(
  graph: Graph,
  options: CurrentOptions & { samples?: number } = {},
): Promise<FromSpectrum & { centralities: Float64Array }> {
  const adjacency = checkConnected(graph, "Betweenness");
  checkOptions("betweenness", options, { ...CHECKS, samples: integerFrom(3) });
  const { samples = Infinity, ...rest } = options;
  const inverse = await pseudoInverse(graph, rest);
  const terminals = sample(adjacency.rows, samples, uniformStream(rest.seed ?? 0));
  const centralities = await afterSpectrum(inverse.spectrum, rest, () => meanThroughput(adjacency, inverse, terminals));
  return { centralities, spectrum: inverse.spectrum };
}

/** `count` of the integers below n, or all of them. */
function sample(n: number, count: number, uniform: () => number): Int32Array {
  const all = new Int32Array(n).map((_, i) => i);
  for (let i = 0; i < count && count < n; i++) {
    const other = i + Math.floor(uniform() * (n - i));
    [all[i], all[other]] = [all[other], all[i]];
  }
  return all.slice(0, count);
}

/**
 * With F[s] the current in an edge when a unit enters at s, the pair (s, t) drives F[s] − F[t] through it.
 * Once F is sorted, the sum of the magnitudes over all pairs is one pass.
 */
function* meanThroughput(adjacency: Csr, inverse: PseudoInverse, terminals: Int32Array): Steps<Float64Array> {
  const { rows, indptr, indices, values } = adjacency;
  const count = terminals.length;
  const placeOf = new Int32Array(rows).fill(-1);
  for (const [place, vertex] of terminals.entries()) placeOf[vertex] = place;
  const atTerminals = inverse.vectors.map((vector) => Float64Array.from(terminals, (vertex) => vector[vertex]));
  const [totals, currents] = [new Float64Array(rows), new Float64Array(count)];
  for (let u = 0; u < rows; u++) {
    for (let p = indptr[u]; p < indptr[u + 1] && indices[p] < u; p++) {
      const v = indices[p];
      currents.fill(0);
      inverse.vectors.forEach((vector, j) => {
        addMultiple(currents, values[p] * inverse.weights[j] * (vector[u] - vector[v]), atTerminals[j]);
      });
      if (placeOf[u] >= 0) currents[placeOf[u]] += values[p] * inverse.identity;
      if (placeOf[v] >= 0) currents[placeOf[v]] -= values[p] * inverse.identity;
      // A vertex gets no credit for the pairs that it is an end of.
      const own = [u, v].map((end) => (placeOf[end] < 0 ? 0 : distanceSum(currents, currents[placeOf[end]])));
      const all = pairwiseSum(currents.sort());
      totals[u] += all - own[0];
      totals[v] += all - own[1];
      yield;
    }
  }
  // Each unit through a vertex was counted on its way in and on its way out.
  return totals.map((total, vertex) => {
    const others = count - (placeOf[vertex] < 0 ? 0 : 1);
    return others < 2 ? 0 : Math.max(0, total) / (others * (others - 1));
  });
}

function addMultiple(y: Float64Array, factor: number, x: Float64Array): void {
  for (let i = 0; i < y.length; i++) y[i] += factor * x[i];
}

function distanceSum(numbers: Float64Array, from: number): number {
  let sum = 0;
  for (let i = 0; i < numbers.length; i++) sum += Math.abs(numbers[i] - from);
  return sum;
}

function pairwiseSum(sorted: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < sorted.length; i++) sum += (2 * i + 1 - sorted.length) * sorted[i];
  return sum;
}
