import { eigsh, SparseMatrix } from "../../dist/index.js";
import { sequence } from "../support.js";

export const title =
  "Yu and Axelsson, A process for solving a few extreme eigenpairs of large sparse positive definite generalized eigenvalue problem";

export const setting =
  "The worst error of lanczos-rqi against the closed form: absolute in example 1, relative in example 2. Errors no larger than the " +
  "paper's, or below 1e-13, pass. The paper also counts the copies that it computed; ritz deflates, so it has none.";

const WILKINSON = [
  7.00395179861637, 7.00395220952868, 8.03894111581427, 8.03894112282902, 9.21067864730492, 9.21067864736133,
  10.74619418290332, 10.74619418290339,
];

function tridiagonal(n, middle, beside) {
  const entries = sequence(n, (i) => [
    [i, i, middle(i)],
    ...(i > 0
      ? [
          [i, i - 1, beside],
          [i - 1, i, beside],
        ]
      : []),
  ]).flat();
  return SparseMatrix.fromTriplets(n, n, ...[0, 1, 2].map((part) => entries.map((entry) => entry[part])));
}

async function row(figure, paper, A, spectrum, options, isRelative) {
  const { values } = await eigsh(A, { ...options, method: "lanczos-rqi" });
  const exact = options.which === "largest" ? spectrum.slice(-options.k) : spectrum;
  const error = Math.max(...values.map((value, i) => Math.abs(value - exact[i]) / (isRelative ? exact[i] : 1)));
  return {
    figure: `${figure}, ${options.k} ${options.which}`,
    paper: paper.toExponential(1),
    ours: error.toExponential(1),
    holds: error <= Math.max(paper, 1e-13),
  };
}

export async function* reproduce() {
  for (const [n, which, k, paper] of [
    [128, "largest", 7, 1.38e-14],
    [256, "largest", 15, 2.42e-13],
    [256, "smallest", 15, 1.52e-12],
    [400, "largest", 10, 3.53e-13],
  ]) {
    const spectrum = sequence(n, (j) => -4 * Math.sin(((n - j) * Math.PI) / (2 * n + 2)) ** 2);
    yield row(
      `example 1, n = ${n}`,
      paper,
      tridiagonal(n, () => -2, 1),
      spectrum,
      { k, which },
      false,
    );
  }
  for (const [n, which, k, paper] of [
    [16, "largest", 6, 1.58e-12],
    [64, "smallest", 10, 1.52e-12],
    [256, "largest", 10, 6.1e-12],
    [256, "smallest", 12, 7.81e-10],
  ]) {
    const [A, M] = [
      tridiagonal(n, (i) => (i === 0 ? n : 2 * n), -n),
      tridiagonal(n, (i) => (i === 0 ? 1 : 2) / (3 * n), 1 / (6 * n)),
    ];
    const angles = sequence(n, (j) => ((j + 0.5) * Math.PI) / n);
    const spectrum = angles.map((angle) => (12 * (n * Math.sin(angle / 2)) ** 2) / (2 + Math.cos(angle)));
    yield row(`example 2, 1/h = ${n}`, paper, A, spectrum, { k, which, M }, true);
  }
  const { values } = await eigsh(
    tridiagonal(21, (i) => Math.abs(10 - i), 1),
    { k: 8, which: "largest", method: "lanczos-rqi", tol: 1e-14 },
  );
  const error = Math.max(...WILKINSON.map((value, i) => Math.abs(values[i] - value)));
  yield {
    figure: "example 3, Wilkinson's W₂₁⁺",
    paper: "all 8 largest, to 14 places",
    ours: `all 8, within ${error.toExponential(0)}`,
    holds: error < 1e-13,
  };
}
