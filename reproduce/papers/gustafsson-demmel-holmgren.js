import { eigsh } from "../../dist/index.js";
import { diagonal, internal, orPartial, sequence } from "../support.js";

export const title =
  "Gustafsson, Demmel and Holmgren, Numerical evaluation of the communication-avoiding Lanczos algorithm (2012)";

export const setting =
  "The relative error of the largest eigenvalue after 480 steps on 500 values evenly spaced from 1 to 100, for s = 1, 4, 8, 12 and 16. " +
  "A row passes if each of our errors is below 1e-12, or at most ten times the paper's. The tables on mesh2e1 and nos5 need matrices " +
  "that are not at hand.";

const CUT_SHORT = "ritz ends a block early when its basis degrades";
const TABLE = [
  ["newton", "local", [8.5e-16, 7.1e-16, 8.8e-15, 3.2e-14, 2.8e-16]],
  ["newton", "full", [2.1e-15, 2.6e-15, 8.7e-15, 7.5e-15, 1.8e-15]],
  ["newton", "periodic", [2.4e-15, 2.3e-15, 2.1e-15, 4.3e-16, 5.4e-15], [21, 19, 17, 16, 15]],
  ["newton", "selective", [1.4e-16, 4.7e-15, 3.9e-2, 2.4e-2, 1.2e-2]],
  ["monomial", "full", [1.3e-15, 5.0e-15, 5.6e-13, 7.4e-10, 2.2e-7]],
  ["monomial", "periodic", [3.4e-15, 5.1e-15, 3.6e-14, 1.5e-4, 5.6e-4]],
];
const show = (errors) => errors.map((error) => (error === 0 ? "0" : error.toExponential(0))).join(", ");
const evenly = (n, top) => sequence(n, (i) => 1 + ((top - 1) * i) / (n - 1));

export async function* reproduce() {
  const { unrestarted } = await internal("reproduce/eigen-parts.js");
  for (const [basis, mode, paper, events] of TABLE) {
    const runs = [];
    for (const s of [1, 4, 8, 12, 16]) runs.push(await unrestarted(evenly(500, 100), 480, s, basis, mode));
    const errors = runs.map(({ largest }) => Math.abs(largest / 100 - 1));
    yield {
      figure: `${basis} basis, ${mode}`,
      paper: show(paper),
      ours: show(errors),
      holds: errors.every((error, i) => error <= Math.max(1e-12, 10 * paper[i])),
      cause:
        basis === "monomial"
          ? `${CUT_SHORT}: s = 16 averaged ${runs[4].meanS.toFixed(1)}`
          : mode === "selective"
            ? "ritz starts projecting sooner for a larger s"
            : "rounding",
    };
    if (!events) continue;
    const counts = runs.map((run) => run.events);
    const holds = counts.every((count, i) => count > events[i] / 3 && count < 3 * events[i]);
    yield {
      figure: "its reorthogonalizations",
      paper: events.join(", "),
      ours: counts.join(", "),
      holds,
      cause: "the paper does not give its model of rounding; a factor of three passes",
    };
  }

  const options = {
    k: 10,
    which: "largest",
    method: "explicit-restart",
    transform: "none",
    basisSize: 60,
    s: 12,
    verify: false,
  };
  const { stats, values, failed } = await orPartial(
    eigsh(diagonal(evenly(5000, 1e4)), { ...options, start: sequence(5000, () => 1) }),
  );
  const holds = !failed && Math.abs(values[0] - evenly(5000, 1e4)[4990]) < 1e-4 && stats.restarts < 3 * 81;
  const cause =
    "the paper does not say which vector starts the next cycle; ritz takes the first unconverged Ritz vector";
  yield {
    figure: "explicit restarts for the 10 largest of 5000, m = 60, s = 12",
    paper: 81,
    ours: stats.restarts,
    holds,
    cause,
  };
}
