import { InputError } from "../runtime/errors.js";
import { checkOptions, integerFrom } from "../runtime/options.js";
import { largestMagnitude, unitScale } from "../space/scaling.js";
import type { Csr } from "../sparse/csr.js";
import { degreesOf } from "./adjacency.js";
import { afterSpectrum } from "./after-spectrum.js";
import { checkGraph, type Graph } from "./graph.js";
import { kMeans } from "./k-means.js";
import { leavingWeights, type Partition } from "./order.js";
import { uniformStream } from "./random.js";
import { type FromSpectrum, lowestPairs, onVertices, SOLVER_CHECKS, type SolverOptions } from "./spectrum.js";

export interface Clustering extends Partition, FromSpectrum {
  /** The sum over the parts of the weight that leaves each, divided by the sum of its degrees. */
  normalizedCut: number;
}

const STARTS = 8;

/**
 * Clusters with a small normalized cut: k-means on the lowest vectors of L·x = λ·D·x, from several seeded starts.
 * Parts are numbered in the order of their first vertices. Default 2 clusters.
 *
 * @example
 * const { parts } = await cluster(graph, { clusters: 5 });
 */
export async function cluster(graph: Graph, options: SolverOptions & { clusters?: number } = {}): Promise<Clustering> {
  const adjacency = checkGraph(graph);
  checkOptions("cluster", options, { clusters: integerFrom(1), ...SOLVER_CHECKS });
  const { clusters = 2, ...solver } = options;
  if (graph.components.length > clusters) {
    throw new InputError(
      `The graph falls apart into ${graph.components.length} components, more than the ${clusters} clusters wanted. ` +
        "Add --largest-component, or ask for more clusters",
    );
  }
  const spectrum = await lowestPairs(adjacency, graph.components, clusters, { ...solver, normalized: true });
  const axes = onVertices(adjacency, spectrum.vectors, true);
  const scale = unitScale(Math.max(...axes.map(largestMagnitude)));
  const places = new Float64Array(adjacency.rows * clusters).map(
    (_, t) => scale * axes[t % clusters][Math.floor(t / clusters)],
  );
  const uniform = uniformStream(solver.seed ?? 0);
  return afterSpectrum(spectrum, solver, function* () {
    let best: Omit<Clustering, "spectrum"> | undefined;
    for (let start = 0; start < STARTS; start++) {
      const next = measure(adjacency, yield* kMeans(places, clusters, clusters, uniform), clusters);
      if (!best || next.normalizedCut < best.normalizedCut) best = next;
    }
    return { ...(best as Omit<Clustering, "spectrum">), spectrum };
  });
}

function measure(adjacency: Csr, labels: Int32Array, count: number): Omit<Clustering, "spectrum"> {
  const inOrder = [...new Set(labels)];
  const parts = labels.map((label) => inOrder.indexOf(label));
  const [leaving, volumes] = [leavingWeights(adjacency, parts, count), new Float64Array(count)];
  degreesOf(adjacency).forEach((degree, i) => {
    volumes[parts[i]] += degree;
  });
  return {
    parts,
    cut: leaving.reduce((sum, weight) => sum + weight / 2, 0),
    normalizedCut: leaving.reduce((sum, weight, part) => sum + (weight && weight / volumes[part]), 0),
  };
}
