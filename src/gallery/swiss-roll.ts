// Hou, Huang, Lam and Zhang, A Fast Hierarchically Preconditioned Eigensolver Based on Multiresolution Matrix
// Decomposition, 2019.
import { Graph } from "../graph/graph.js";
import { uniformStream } from "../graph/random.js";
import { checkOptions, integerFrom } from "../runtime/options.js";
import { type DenseMatrix, zeros } from "../space/dense-matrix.js";
import { SparseMatrix } from "../sparse/sparse-matrix.js";
import { addMatrices, diagonalMatrix } from "../sparse/sum.js";
import { checkCounts, checkRoom, type GalleryProblem } from "./problem.js";

export interface SwissRoll extends GalleryProblem {
  coordinates: DenseMatrix;
  /** Each point joined to its ten nearest, with Gaussian weights. */
  graph: Graph;
}

const [PAPER_POINTS, PAPER_BANDWIDTH] = [20_000, 0.1];
/** The paper prints this as a variance, but only as a standard deviation does it give the paper's count of edges. */
const NOISE = 0.05;
/** The Laplacian is multiplied by this for each point, which brings its second eigenvalue near one. */
const SCALE_PER_POINT = 5;

/**
 * Noisy points on a rolled-up sheet, their nearest-neighbour graph, and as A its scaled Laplacian plus the identity.
 *
 * @example
 * const { A, graph, coordinates } = swissRoll(20_000);
 */
export function swissRoll(points: number = PAPER_POINTS, options: { seed?: number } = {}): SwissRoll {
  checkCounts("swissRoll", [points], [1], 2, "a number of points");
  checkOptions("swissRoll", options, { seed: integerFrom(0) });
  checkRoom("swissRoll", 60 * points);
  const uniform = uniformStream(options.seed ?? 0);
  const noise = (): number => NOISE * Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  const coordinates = zeros(points, 3);
  for (let i = 0; i < points; i++) {
    const turn = Math.PI * (1.5 + 3 * uniform());
    const place = [turn * Math.cos(turn), 20 * uniform(), turn * Math.sin(turn)];
    for (let axis = 0; axis < 3; axis++) coordinates.data[i + axis * points] = place[axis] + noise();
  }
  // Fewer points lie farther apart, and would otherwise be all but disconnected.
  const graph = Graph.fromPoints(coordinates, { bandwidth: PAPER_BANDWIDTH * Math.max(1, PAPER_POINTS / points) });
  const identity = diagonalMatrix(new Float64Array(points).fill(1));
  const A = SparseMatrix.adopt(addMatrices(SCALE_PER_POINT * points, graph.laplacian().csr, 1, identity));
  return { A, coordinates, graph };
}
