// Times the first reading and embedding of a graph in a fresh process, and then checks the answer.
import { embed, Graph } from "../dist/graph.js";
import { readMatrixFile } from "../dist/node.js";

const threads = Number(process.argv[3]);
const start = performance.now();
const { matrix, ids } = await readMatrixFile(process.argv[2], { threads });
const graph = Graph.fromMatrix(matrix, { ids, largestComponent: true });
const { coordinates, spectrum } = await embed(graph, { threads });
const seconds = (performance.now() - start) / 1000;
const peak = 1024 * process.resourceUsage().maxRSS;

const { indptr, indices } = graph.adjacency.toCSR();
const isEigenvector = (x, value) => {
  const residual = x.map((entry, row) =>
    indices.subarray(indptr[row], indptr[row + 1]).reduce((sum, other) => sum + (entry - x[other]), -value * entry),
  );
  const length = (vector) => Math.sqrt(vector.reduce((sum, entry) => sum + entry * entry, 0));
  return length(residual) < 2e-8 * value * length(x);
};
if (!spectrum.verified || !coordinates.every((x, axis) => isEigenvector(x, spectrum.values[axis + 1])))
  throw new Error("The embedding is wrong");
console.log(
  JSON.stringify({ seconds, peak, edges: graph.edges, stats: spectrum.stats, decisions: spectrum.decisions }),
);
