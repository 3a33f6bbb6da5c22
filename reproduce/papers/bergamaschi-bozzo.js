import { Graph } from "../../dist/graph.js";
import { eigsh } from "../../dist/index.js";
import { publicMatrix, sequence } from "../support.js";

export const title = "Bergamaschi and Bozzo, Computing the smallest eigenpairs of the graph Laplacian (2017)";

export const setting =
  "Products for the lowest positive values of as-22july06's Laplacian to 1e-6, with IC(0), by DACG, Jacobi-Davidson and implicitly " +
  "restarted Lanczos with inner CG. Counts within a factor of three pass. The paper's Lanczos stops its inner solves at 1e-8, and ritz's at rounding level.";

const TABLE = [
  [1, [93, 159, 1927]],
  [5, [589, 454, 2904]],
  [20, [2701, 1585, 6724]],
  [50, [7591, 4266, 14_578]],
];
const ROUTES = [
  { method: "dacg" },
  { method: "jacobi-davidson" },
  { method: "implicit-restart", transform: "shift-invert" },
];

export async function* reproduce() {
  const adjacency = await publicMatrix("graph/as-22july06.graph.gz");
  const L = adjacency && Graph.fromMatrix(adjacency).laplacian();
  for (const [k, counts] of TABLE) {
    const row = { figure: `${k} pair${k > 1 ? "s" : ""}`, paper: counts.join(", ") };
    if (!L) {
      yield { ...row, skipped: "RITZ_MATRICES" };
      continue;
    }
    const options = {
      k,
      tol: 1e-6,
      deflate: [sequence(L.rows, () => 1)],
      preconditioner: "ic0",
      factorize: false,
      verify: false,
    };
    const ours = [];
    for (const route of ROUTES) ours.push((await eigsh(L, { ...options, ...route })).stats.products);
    const holds = ours.every((count, i) => count < 3 * counts[i] && count > counts[i] / 3);
    yield {
      ...row,
      ours: ours.join(", "),
      holds,
      cause: "other starts, basis sizes and inner tolerances; IC(0) depends on the ordering",
    };
  }
}
