import { solve } from "../../dist/index.js";
import { diagonal, orPartial, randomStream, randomVector, sequence, times } from "../support.js";

export const title =
  "Implementation and experimental comparison between the communication avoiding-generalized minimal residual method and standard GMRES (thesis, University of Vienna)";

export const setting =
  "Diagonal matrices of order 10,000 with eigenvalues spaced logarithmically from 1 to 1/κ, restarted every 60 steps. The thesis only " +
  "plots them. Ours gives the residual after 300 steps as a multiple of that of GMRES, and the s that the basis could carry.";

const N = 10_000;

export async function* reproduce() {
  const exact = randomVector(N, randomStream(1)).map((entry, k) => entry + Math.sin((2 * Math.PI * (k + 1)) / N));
  for (const exponent of [5, 10, 15]) {
    const A = diagonal(sequence(N, (i) => 10 ** ((-exponent * i) / (N - 1))));
    const run = (options) =>
      orPartial(
        solve(A, times(A, exact), { preconditioner: "none", restart: 60, tol: 1e-14, maxIterations: 300, ...options }),
      );
    const gmres = await run({ method: "gmres" });
    for (const [basis, s] of [
      ["monomial", 5],
      ["monomial", 20],
      ["newton", 20],
    ]) {
      const { residual, decisions } = await run({ method: "s-step-gmres", orthogonalization: "bcgs2", basis, s });
      const carried = Number(/shortened from \d+ to (\d+)/.exec(decisions.join())?.[1] ?? s);
      const [fails, ratio] = [basis === "monomial" && s === 20, residual / gmres.residual];
      yield {
        figure: `κ = 1e${exponent}, ${basis} basis, s = ${s}`,
        paper: fails ? "fails to converge" : "converges like GMRES",
        ours: `${ratio.toFixed(2)}×, s = ${carried}`,
        holds: ratio < 1.1 && carried < s === fails,
        cause: fails ? "the basis loses rank here too, but ritz then shortens s" : "",
      };
    }
  }
}
