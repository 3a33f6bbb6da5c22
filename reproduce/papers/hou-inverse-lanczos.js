import { swissRoll } from "../../dist/gallery.js";
import { eigsh } from "../../dist/index.js";

export const title = "Hou, Huang, Lam and Zhang: the Swiss roll against inverse Lanczos";

export const setting =
  "The 100 lowest pairs of the Swiss roll of 20,000 points, on one thread, without the check and with the decomposition's time " +
  "included. The ratios are of one run each, and vary with the machine.";

const PAIRS = 100;
const RIVALS = [
  ["CG", "none", "1.6×"],
  ["incomplete Cholesky", "ic0", "2.9×"],
];

export async function* reproduce() {
  const { A } = swissRoll();
  const run = (options) => eigsh(A, { k: PAIRS, tol: 1e-3, verify: false, threads: 1, ...options });
  const inverseLanczos = { method: "implicit-restart", transform: "shift-invert", factorize: false };
  const exact = await run({ tol: 1e-10, verify: true });
  const ours = await run({ method: "multiresolution" });
  const errorOf = ({ values }) => Math.max(...values.map((value, i) => Math.abs(1 / value - 1 / exact.values[i])));
  yield {
    figure: `largest error in 1/λ, ${PAIRS} pairs at tol 1e-3`,
    paper: "at most 1e-5",
    ours: errorOf(ours).toExponential(0),
    holds: errorOf(ours) <= 1e-5,
  };
  for (const [name, preconditioner, paper] of RIVALS) {
    const rival = await run({ ...inverseLanczos, preconditioner });
    const ratio = rival.stats.seconds.total / ours.stats.seconds.total;
    yield {
      figure: `time of inverse Lanczos with ${name}, over this method's`,
      paper,
      ours: `${ratio.toFixed(1)}×`,
      holds: errorOf(rival) <= 1e-5 && ratio > 1,
    };
  }
}
