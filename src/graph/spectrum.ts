import { eigsh } from "../eigen/eigsh.js";
import type { EigshOptions } from "../eigen/options.js";
import { collectResult, type EigshResult } from "../eigen/result.js";
import { DEFAULT_K } from "../eigen/setup.js";
import { ARENA_LIMIT } from "../runtime/arena.js";
import { defaultThreads, RUN_CHECKS, type RunOptions } from "../runtime/driver.js";
import { ConvergenceError, InputError } from "../runtime/errors.js";
import { type Checks, checkedLater, checkOptions, flag, fraction, integerFrom } from "../runtime/options.js";
import { Run } from "../runtime/run.js";
import { largestMagnitude } from "../space/scaling.js";
import type { Csr } from "../sparse/csr.js";
import { SparseMatrix } from "../sparse/sparse-matrix.js";
import { degreesOf, laplacianOf } from "./adjacency.js";
import { checkConnected, checkGraph, type Graph } from "./graph.js";

/** What every call on a graph passes to `eigsh`. */
export interface SolverOptions extends RunOptions, Pick<EigshOptions, "tol" | "method" | "preconditioner"> {}

export interface LaplacianOptions extends SolverOptions {
  /** Uses I − D^−½·W·D^−½ in place of D − W. */
  normalized?: boolean;
}

/** @internal */
export const SOLVER_CHECKS: Checks<SolverOptions> = {
  tol: fraction,
  method: checkedLater,
  preconditioner: checkedLater,
  ...RUN_CHECKS,
};
/** @internal */
export const LAPLACIAN_CHECKS: Checks<LaplacianOptions> = { normalized: flag, ...SOLVER_CHECKS };

/**
 * The k smallest eigenpairs of the Laplacian, by default 6. Each component gives an exact zero, whose vector is known
 * and is kept out of the search.
 *
 * @example
 * const { values } = await spectrum(graph, { k: 10, normalized: true });
 */
export async function spectrum(graph: Graph, options: LaplacianOptions & { k?: number } = {}): Promise<EigshResult> {
  const adjacency = checkGraph(graph);
  checkOptions("spectrum", options, { k: integerFrom(1), ...LAPLACIAN_CHECKS });
  const { k = Math.min(DEFAULT_K, adjacency.rows), ...rest } = options;
  return lowestPairs(adjacency, graph.components, k, rest);
}

/** @internal */
export async function lowestPairs(
  adjacency: Csr,
  components: readonly Int32Array[],
  k: number,
  { normalized = false, ...solver }: LaplacianOptions,
): Promise<EigshResult> {
  const n = adjacency.rows;
  if (k > n) throw new InputError(`That takes ${k} eigenvalues, but the graph has only ${n} vertices`);
  if (8 * k * n > ARENA_LIMIT) throw new InputError(`${k} vectors of ${n} entries are more than the 4 GiB arena holds`);
  const L = laplacianOf(adjacency, normalized);
  const roots = normalized ? degreesOf(adjacency).map((degree) => Math.sqrt(degree) || 1) : undefined;
  const zeros = components.slice(0, k).map((vertices) => nullPair(L, vertices, roots));
  const withZeros = (rest: EigshResult): EigshResult => ({
    ...rest,
    // The matrix is semidefinite, so only rounding can make a value negative.
    values: Float64Array.from([...zeros.map(() => 0), ...rest.values.map((value) => Math.max(0, value))]),
    vectors: [...zeros.map(({ vector }) => vector), ...rest.vectors],
    residuals: Float64Array.from([...zeros.map(({ residual }) => residual), ...rest.residuals]),
    convergedBy: [...zeros.map(() => "rounding" as const), ...rest.convergedBy],
  });
  if (k === zeros.length) {
    const run = new Run(solver.threads ?? defaultThreads(), 0);
    run.decisions.push(`No iteration: the graph's ${components.length} components give every wanted value`);
    // The count of components is the Laplacian's inertia.
    return withZeros({ ...collectResult(run), verified: "inertia" });
  }
  try {
    const deflate = zeros.map(({ vector }) => vector);
    return withZeros(await eigsh(SparseMatrix.adopt(L), { ...solver, k: k - zeros.length, deflate }));
  } catch (error) {
    if (!(error instanceof ConvergenceError)) throw error;
    throw new ConvergenceError(error.message, error.reason, withZeros(error.partial as EigshResult), {
      cause: error.cause,
    });
  }
}

/** The unit vector that is constant on one component, or there follows the `roots` of the degrees. */
function nullPair(L: Csr, vertices: Int32Array, roots?: Float64Array): { vector: Float64Array; residual: number } {
  const entries = new Float64Array(vertices.length).map((_, i) => roots?.[vertices[i]] ?? 1);
  const [vector, length] = [new Float64Array(L.rows), norm(entries)];
  for (let i = 0; i < vertices.length; i++) vector[vertices[i]] = entries[i] / length;
  const image = entries.map((_, i) => {
    let sum = 0;
    for (let p = L.indptr[vertices[i]]; p < L.indptr[vertices[i] + 1]; p++) sum += L.values[p] * vector[L.indices[p]];
    return sum;
  });
  return { vector, residual: norm(image) };
}

function norm(x: Float64Array): number {
  const largest = largestMagnitude(x);
  return largest && largest * Math.sqrt(x.reduce((sum, entry) => sum + (entry / largest) ** 2, 0));
}

/** @internal The eigenvectors as functions on the vertices: for the normalized Laplacian, those of L·x = λ·D·x. */
export function onVertices(adjacency: Csr, vectors: readonly Float64Array[], normalized?: boolean): Float64Array[] {
  if (!normalized) return [...vectors];
  const roots = degreesOf(adjacency).map((degree) => Math.sqrt(degree) || 1);
  return vectors.map((vector) => vector.map((entry, i) => entry / roots[i]));
}

/** Each result says from which eigenpairs it was made. */
export interface FromSpectrum {
  spectrum: EigshResult;
}

/**
 * Places the vertices of a connected graph so that neighbours lie close: `coordinates[d][i]` is vertex i along axis d.
 * The axes are the eigenvectors after the first, divided by the roots of the degrees when `normalized`. Default 2 axes.
 *
 * @example
 * const { coordinates: [x, y] } = await embed(graph);
 */
export async function embed(
  graph: Graph,
  options: LaplacianOptions & { dimensions?: number } = {},
): Promise<FromSpectrum & { coordinates: Float64Array[] }> {
  const adjacency = checkConnected(graph, "An embedding");
  checkOptions("embed", options, { dimensions: integerFrom(1), ...LAPLACIAN_CHECKS });
  const { dimensions = 2, ...rest } = options;
  const pairs = await lowestPairs(adjacency, graph.components, dimensions + 1, rest);
  return { coordinates: onVertices(adjacency, pairs.vectors.slice(1), rest.normalized), spectrum: pairs };
}

/**
 * The Fiedler vector of a connected graph, which is its embedding on a line, and its algebraic connectivity.
 *
 * @example
 * const { value, vector } = await fiedler(graph);
 */
export async function fiedler(
  graph: Graph,
  options: LaplacianOptions = {},
): Promise<FromSpectrum & { value: number; vector: Float64Array }> {
  checkConnected(graph, "A Fiedler vector");
  checkOptions("fiedler", options, LAPLACIAN_CHECKS);
  const { coordinates, spectrum: pairs } = await embed(graph, { ...options, dimensions: 1 });
  return { value: pairs.values[1], vector: coordinates[0], spectrum: pairs };
}
