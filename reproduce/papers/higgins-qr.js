import { ConvergenceError, qr } from "../../dist/index.js";
import { plain, show } from "../tall-matrices.js";

export const title =
  "Higgins, Analysis and implementation considerations of Krylov subspace methods on modern heterogeneous computing architectures, 2024: tall-skinny QR";

export const setting =
  "Matrices of 20,000×20 with singular values spaced logarithmically; the thesis does not give its size. " +
  "Ours is the larger of ‖I − QᵀQ‖ and ‖V − QR‖/‖V‖, in the Frobenius norm, at κ = 1, 1e2, 1e4, 1e6, 1e8, 1e9, 1e10, 1e12, 1e14 and 1e15.";

const EXPONENTS = [0, 2, 4, 6, 8, 9, 10, 12, 14, 15];

export async function* reproduce() {
  const { flip, graded, minus, orthogonalityError, orthonormal, scaleColumns, size, times } = plain;
  const [left, right] = [orthonormal(20_000, 20, 1), flip(orthonormal(20, 20, 2))];
  const matrices = EXPONENTS.map((exponent) => times(scaleColumns(left, graded(20, 10 ** exponent)), right));
  const errorOf = (V, options) =>
    qr(V, options).then(
      ({ Q, R }) => Math.max(orthogonalityError(Q), size(minus(V, times(Q, R))) / size(V)),
      (error) => (error instanceof ConvergenceError ? Infinity : Promise.reject(error)),
    );

  for (const [figure, options, paper, holdsTo] of [
    ["CholQR2", { method: "cholqr2" }, "fails past 1e8", 8],
    ["shifted CholQR3", { method: "shifted-cholqr3" }, "fails past 1e12", 12],
    ["rand-cholqr, multisketch", { method: "rand-cholqr" }, "holds to 1e15"],
    ["rand-cholqr, CountSketch", { method: "rand-cholqr", sketch: "countsketch" }, "holds to 1e15"],
    ["rand-cholqr, Gaussian", { method: "rand-cholqr", sketch: "gaussian" }, "holds to 1e15"],
    ["Householder", { method: "householder" }, "always holds"],
  ]) {
    const errors = [];
    for (const V of matrices) errors.push(await errorOf(V, options));
    const firstFailure = EXPONENTS.find((_, i) => !(errors[i] < 1e-13));
    const holds = paper.startsWith("fails")
      ? firstFailure > holdsTo && firstFailure <= holdsTo + 2
      : firstFailure === undefined;
    yield {
      figure,
      paper,
      ours: errors.map((error) => (error === Infinity ? "fails" : show(error))).join(", "),
      holds,
    };
  }
}
