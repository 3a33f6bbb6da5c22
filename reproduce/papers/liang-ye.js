import { eigsh } from "../../dist/index.js";
import { diagonal, orPartial, sequence } from "../support.js";

export const title =
  "Liang and Ye, Deflation by restriction for the inverse-free preconditioned Krylov subspace method (2016)";

export const setting =
  "The paper's mesh is not given, so its theorem is tested on diag(1, …, 2000) with m = 20: with the first ℓ pairs deflated, the " +
  "error of the next value falls in each outer step, and in the end by at least the bound 1/Tₘ((1 + ψ)/(1 − ψ))².";

const [N, M] = [2000, 20];

export async function* reproduce() {
  const A = diagonal(sequence(N, (i) => i + 1));
  for (const known of [0, 1, 2]) {
    const deflate = sequence(known, (j) => sequence(N, (i) => (i === j ? 1 : 0)));
    const options = { k: 1, deflate, method: "inverse-free", preconditioner: "none", basisSize: M + 1, verify: false };
    const errors = [];
    for (let steps = 1; !(errors.at(-1) < 1e-9); steps++) {
      errors.push((await orPartial(eigsh(A, { ...options, maxIterations: steps }))).values[0] - (known + 1));
    }
    const ratios = errors.slice(1).map((error, i) => error / errors[i]);
    const gap = 1 / (N - known - 1);
    const bound = Math.cosh(M * Math.acosh((1 + gap) / (1 - gap))) ** -2;
    const last = Math.max(...ratios.slice(-5));
    yield {
      figure: `ℓ = ${known}, worst of the last five ratios`,
      paper: `at most ${bound.toFixed(3)}`,
      ours: last.toFixed(3),
      holds: last <= bound && Math.max(...ratios) < 1,
    };
  }
}
