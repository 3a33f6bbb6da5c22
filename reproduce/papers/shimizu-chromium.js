import { eigh } from "../../dist/dense.js";
import { shellModel } from "../../dist/gallery.js";
import { eigsh } from "../../dist/index.js";
import { publicInteraction } from "./shimizu.js";

export const title = "Shimizu, Mizusaki, Utsuno and Tsunoda: the ground state of ⁴⁸Cr";

export const setting =
  "A long run, made only when named: `npm run reproduce -- chromium`. It is plain Lanczos from a random start, with the " +
  "GXPF1A interaction of Honma, Otsuka, Brown and Mizusaki, on 1,963,461 states. The paper stops once a step moves the energy " +
  "by less than 1e-6 MeV. ritz stops on the true residual, so the step at which that rule would have stopped is read off the " +
  "same run's products.";

const PAPER_STEPS = 44;

export async function* reproduce() {
  const interaction = publicInteraction("gxpf1a.snt");
  if (!interaction) {
    yield { figure: "steps to the ground state", paper: `${PAPER_STEPS}`, skipped: "RITZ_MATRICES" };
    return;
  }
  const { A, spin } = shellModel(4, 4, { interaction });
  const { operator, energies } = watchLanczos(A);
  // This method keeps its basis size, so it converges before its first restart.
  const options = { k: 1, method: "implicit-restart", transform: "none", basisSize: 80, tol: 1e-5, verify: false };
  const { values, vectors, stats } = await eigsh(operator, options);
  const history = energies();
  const steps = 1 + history.findIndex((energy, step) => history[step - 1] - energy < 1e-6);
  yield {
    figure: "steps until the energy settles",
    paper: `${PAPER_STEPS}`,
    ours: `${steps}; ${stats.products} products in all for a residual of 1e-5`,
    holds: Math.abs(steps / PAPER_STEPS - 1) < 0.2 && Math.abs(history[steps - 1] - values[0]) < 1e-4,
    cause: "another random start",
  };
  const J = spin(vectors[0]);
  yield {
    figure: "ground state",
    paper: "spin 0",
    ours: `${values[0].toFixed(5)} MeV, spin ${J.toFixed(3)}`,
    holds: J < 1e-3,
  };
}

/** Rebuilds the tridiagonal matrix from the vectors that A is applied to. `energies` is its lowest value step by step. */
function watchLanczos(A) {
  const dot = (x, y) => x.reduce((sum, entry, i) => sum + entry * y[i], 0);
  const runs = [];
  let last;
  const apply = (x, y) => {
    A.apply(x, y);
    const length = Math.sqrt(dot(x, x));
    const coupling = last ? dot(x, last.image) / length : 0;
    // A Lanczos vector is orthogonal to the one before, and coupled to it. Any other product starts a new run.
    if (!(Math.abs(coupling) > 0.1 && Math.abs(dot(x, last.vector)) < 1e-6 * length)) runs.push([]);
    runs.at(-1).push({ diagonal: dot(x, y) / length ** 2, coupling });
    last = { vector: x.map((entry) => entry / length), image: y.map((entry) => entry / length) };
  };
  const energies = () => {
    const [run] = runs.toSorted((a, b) => b.length - a.length);
    return run.map((_, step) => {
      const n = step + 1;
      const data = new Float64Array(n * n);
      for (const [i, { diagonal, coupling }] of run.slice(0, n).entries()) {
        data[i * (n + 1)] = diagonal;
        if (i > 0) data[i * (n + 1) - 1] = data[i * (n + 1) - n] = coupling;
      }
      return eigh({ rows: n, cols: n, data }).values[0];
    });
  };
  return { operator: { rows: A.rows, cols: A.cols, apply }, energies };
}
