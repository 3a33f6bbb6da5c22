import { laplace } from "../../dist/gallery.js";
import { SparseMatrix, solve } from "../../dist/index.js";
import { orPartial, randomStream, randomVector, sequence } from "../support.js";

export const title = "Eijkhout, The truth about conjugate gradients";

export const setting =
  "The monograph has identities and no experiments. Ours is the largest relative difference between the two sides over 40 steps, on " +
  "the 20×20 Laplacian or that matrix with convection added.";

const STEPS = 40;

export async function* reproduce() {
  const symmetric = laplace(20, 20);
  const { indptr, indices, values } = symmetric.toCSR();
  const windy = SparseMatrix.fromCSR(
    400,
    400,
    indptr,
    indices,
    values.map((value, p) =>
      indices[p + 1] === indices[p] + 1 && values[p + 1] > 0 ? 1.5 * value : value > 0 ? 4.5 : value,
    ),
  );
  const b = randomVector(400, randomStream(1));
  const historyOf = async (A, method) => (await solve(A, b, { method, preconditioner: "none" })).history;
  const identity = (figure, left, right) => {
    const gap = Math.max(...sequence(STEPS, (k) => Math.abs(left[k] / right[k] - 1)));
    return {
      figure,
      paper: "equal",
      ours: gap < 1e-12 ? "below 1e-12" : gap.toExponential(0),
      holds: gap < 1e-9,
      cause: "rounding",
    };
  };

  const gmres = await historyOf(windy, "gmres");
  yield identity("residuals of GCR and GMRES", await historyOf(windy, "gcr"), gmres);
  const predicted = gmres.map((residual, k) => residual / Math.sqrt(1 - (residual / (gmres[k - 1] ?? 1)) ** 2));
  yield identity("FOM's residual and gₖ/√(1 − (gₖ/gₖ₋₁)²), with GMRES's g", await historyOf(windy, "fom"), predicted);
  yield identity(
    "residuals of BiCG and CG on a symmetric matrix",
    await historyOf(symmetric, "bicg"),
    await historyOf(symmetric, "cg"),
  );

  const skew = { rows: 2, cols: 2, data: Float64Array.of(0, -1, 1, 0) };
  const outcomes = [];
  for (const method of ["gcr", "gmres"])
    outcomes.push(await orPartial(solve(skew, [1, 1], { method, preconditioner: "none" })));
  yield {
    figure: "GCR and GMRES on [0 1; −1 0]",
    paper: "breaks down, solves",
    ours: outcomes.map(({ failed }) => (failed ? "breaks down" : "solves")).join(", "),
    holds: outcomes[0].failed && !outcomes[1].failed,
  };
}
