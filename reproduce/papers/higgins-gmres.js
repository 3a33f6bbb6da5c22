import { laplace } from "../../dist/gallery.js";
import { solve } from "../../dist/index.js";
import { times } from "../support.js";

export const title =
  "Higgins, Analysis and implementation considerations of Krylov subspace methods on modern heterogeneous computing architectures (2024): s-step GMRES";

export const setting =
  "Iterations to a residual of 1e-6 on the 100³ Laplacian with b = A·1, restarted every 60 steps. The s-step forms have a monomial basis and s = 5.";

const sStep = (orthogonalization) => ({ method: "s-step-gmres", s: 5, basis: "monomial", orthogonalization });
const COUNTS = [
  ["GMRES", { method: "gmres" }, 454],
  ["BCGS2", sStep("bcgs2"), 455],
  ["BCGS-PIP2", sStep("bcgs-pip2"), 455],
  ["two-stage", sStep("two-stage"), 480],
];

export async function* reproduce() {
  const A = laplace(100, 100, 100);
  const b = times(A, new Float64Array(A.rows).fill(1));
  for (const [figure, options, count] of COUNTS) {
    const { iterations, stats } = await solve(A, b, { tol: 1e-6, restart: 60, preconditioner: "none", ...options });
    yield {
      figure,
      paper: count,
      ours: `${iterations}, with ${stats.reductions} global sums`,
      holds: iterations === count,
    };
  }
}
