// The problems of expected.json: how ritz is called on each, and what a right answer is.
import { Graph, spectrum } from "../../dist/graph.js";
import { eigsh, solve, svds } from "../../dist/index.js";
import { matches, readPublic } from "../workloads/matrices.js";

export function titleOf({ kind, matrix, k, which, sigma, interval }) {
  const name = matrix.replace(/^.*\//, "").replace(/\..*$/, "");
  if (kind !== "eigs") return `${kind} ${name}`;
  return `${name}, ${interval ? "an interval" : `${k} ${which ?? `nearest ${sigma}`}`}`;
}

/** Gives the matrices as SciPy should see them, ritz's call, and the check of its result. */
export async function prepare({ kind, matrix, mass, values, ...request }) {
  const A = await readPublic(matrix);
  const isRight = (result) => result.verified && matches(result.values, values);
  if (kind === "svds") return { A, isRight, call: (common) => svds(A, { ...request, ...common }) };
  if (kind === "graph") {
    const graph = Graph.fromMatrix(A, { largestComponent: true });
    const laplacian = graph.laplacian({ normalized: request.normalized });
    return { A: laplacian, isRight, call: (common) => spectrum(graph, { ...request, ...common }) };
  }
  if (kind === "solve") {
    const b = times(A, new Float64Array(A.cols).fill(1));
    const solves = ({ x }) => length(times(A, x).map((entry, i) => entry - b[i])) <= 1e-8 * length(b);
    return { A, isRight: solves, call: (common) => solve(A, b, common) };
  }
  const M = mass && (await readPublic(mass));
  return { A, M, isRight, call: (common) => eigsh(A, { ...request, M, ...common }) };
}

const length = (x) => Math.sqrt(x.reduce((sum, entry) => sum + entry * entry, 0));

function times(A, x) {
  const { indptr, indices, values } = A.toCSR();
  const y = new Float64Array(A.rows);
  for (let row = 0; row < A.rows; row++) {
    for (let p = indptr[row]; p < indptr[row + 1]; p++) y[row] += values[p] * x[indices[p]];
  }
  return y;
}
