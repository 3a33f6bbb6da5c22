import { eigsh, SparseMatrix } from "../../dist/index.js";
import { internal, publicMatrix, randomStream, sequence } from "../support.js";

export const title =
  "Morgan and Scott, Preconditioning the Lanczos algorithm for sparse symmetric eigenvalue problems (1993)";

export const setting =
  "The lowest value of a diagonal matrix, preconditioned by diag(10 + 0.1·i) − ρ, from the start 1/i, to a residual of 1e-8. " +
  "PL is preconditioned-lanczos and GD is davidson. The first example must match; otherwise their counts pass below twice the paper's.";

const EXAMPLE = [
  [3, "1.67"],
  [8, "1.064"],
  [13, "1.00035"],
  [25, "1.0000000058"],
  [39, "1.0000000000"],
];
const CLUSTERED = [
  [1, [88, 69, 99]],
  [0.1, [247, 309, 333]],
  [0.01, [555, 1584, 582]],
];
const isNear = (ours, paper) => ours.every((count, i) => count < 2 * paper[i] && count > paper[i] / 2);

export async function* reproduce() {
  const { withShiftedDiagonal } = await internal("reproduce/eigen-parts.js");
  const solveBy = (method, delta) => {
    const values = sequence(1000, (i) => (i < 100 ? 1 + i * delta : i - 98 + 99 * delta));
    // The methods aim at half the relative tolerance.
    const settings = {
      tol: 2e-8,
      start: sequence(1000, (i) => 1 / (i + 1)),
      tuning: method === "davidson" ? {} : { basisSize: 350 },
    };
    return withShiftedDiagonal(
      values,
      sequence(1000, (i) => 10.1 + 0.1 * i),
      method,
      settings,
    );
  };

  const { trace } = await solveBy("preconditioned-lanczos", 1);
  for (const [i, [steps, value]] of EXAMPLE.entries()) {
    // One product of each outer step gives the new Rayleigh quotient.
    const ours = trace[i + 1]
      ? `${trace[i + 1].products - trace[i].products - 1}, ${trace[i + 1].shift.toFixed(value.length - 2)}`
      : "none";
    yield {
      figure: `example 1, outer step ${i + 1}: inner steps, ρ`,
      paper: `${steps}, ${value}`,
      ours,
      holds: ours === `${steps}, ${value}`,
    };
  }
  const total = trace.at(-1).products - trace.length;
  yield { figure: "example 1, all inner steps", paper: 88, ours: total, holds: total === 88 };

  for (const [delta, paper] of CLUSTERED) {
    const runs = [];
    for (const method of ["preconditioned-lanczos", "davidson", "rqi"]) runs.push(await solveBy(method, delta));
    const ours = runs.map((run) => run.products);
    const cause = `ritz restarts Davidson thickly. RQI's count is not comparable: from this start it goes to the value ${runs[2].values[0].toFixed(2)}, and the paper gives no other`;
    const holds = runs
      .slice(0, 2)
      .every((run, i) => Math.abs(run.values[0] - 1) < 1e-10 && run.products < 2 * paper[i]);
    yield {
      figure: `clustered, δ = ${delta}: products of PL, GD, RQI`,
      paper: paper.join(", "),
      ours: ours.join(", "),
      holds,
      cause,
    };
  }
  yield* sherman();
}

async function* sherman() {
  const stored = await publicMatrix("unsym/sherman1.mtx.gz");
  for (const [k, paper] of [
    [1, [61, 39]],
    [5, [487, 149]],
  ]) {
    const row = { figure: `SHERMAN1, ${k} lowest: products of PL, GD`, paper: paper.join(", ") };
    if (!stored) {
      yield { ...row, skipped: "RITZ_MATRICES" };
      continue;
    }
    // The file holds the negative of the paper's matrix.
    const { indptr, indices, values } = stored.toCSR();
    const A = SparseMatrix.fromCSR(
      1000,
      1000,
      indptr,
      indices,
      values.map((value) => -value),
    );
    const options = {
      k,
      tol: 2e-8 / (k === 1 ? 0.000323 : 0.001),
      start: sequence(1000, randomStream(1)),
      preconditioner: "ic0",
      verify: false,
    };
    const runs = await Promise.all(
      ["preconditioned-lanczos", "davidson"].map((method) => eigsh(A, { ...options, method })),
    );
    const ours = runs.map(({ stats }) => stats.products);
    const isRight = runs.every((run) =>
      [0.000323, 0.00102, 0.00111, 0.00151, 0.00192]
        .slice(0, k)
        .every((value, i) => Math.abs(run.values[i] / value - 1) < 0.005),
    );
    yield {
      ...row,
      ours: ours.join(", "),
      holds: isRight && isNear(ours, paper),
      cause: "another start; ritz's counts include its estimate of the norm and the final residuals",
    };
  }
}
