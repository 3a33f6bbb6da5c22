import { laplace } from "../../dist/gallery.js";
import { solve } from "../../dist/index.js";
import { times } from "../support.js";

export const title =
  "Computing low-rank approximation of a dense matrix on multicore CPUs with a GPU and its application to solving a hierarchically semiseparable linear system of equations";

export const setting =
  "FGMRES(30) with the `hss` preconditioner on the seven-point Poisson problem, to a residual of 1e-6. The paper has a 100³ grid and " +
  "gives no counts. Ours has 40³, and sets the numbers stored against the entries of the exact Cholesky factor.";

export async function* reproduce() {
  const A = laplace(40, 40, 40);
  for (const drop of [0.5, 0.1]) {
    const options = { method: "fgmres", restart: 30, tol: 1e-6, preconditioner: { name: "hss", drop } };
    const { iterations, decisions } = await solve(A, times(A, new Float64Array(A.rows).fill(1)), options);
    const [stored, exact] = /(\d+) numbers stored, against (\d+)/.exec(decisions.join()).slice(1).map(Number);
    yield {
      figure: `compression tolerance ${drop}`,
      paper: drop === 0.5 ? "converges" : "not run",
      ours: `${iterations} iterations; ${stored.toLocaleString("en")} of ${exact.toLocaleString("en")}`,
      holds: stored < exact,
    };
  }
}
