import { laplace } from "../../dist/gallery.js";
import { eigsh } from "../../dist/index.js";
import {
  diagonal,
  expectedCases,
  laplacian,
  matches,
  matrixBytes,
  memoryBound,
  ninePoint,
  readPublic,
  separableSpectrum,
} from "./matrices.js";

const STIFFNESS = [2, -1];
const MASS = [4 / 6, 1 / 6];

/** `build` gives A and the options. `spectrum` holds the wanted values, and maybe more. */
export function eigenWorkload({ k, sigma, build, spectrum, ...rest }) {
  const byDistance = (a, b) => Math.abs(a - sigma) - Math.abs(b - sigma);
  const expected = () =>
    (sigma === undefined ? spectrum() : spectrum().sort(byDistance)).slice(0, k).sort((a, b) => a - b);
  return {
    k,
    build,
    solve: ({ A, ...options }, common) => eigsh(A, { k, sigma, ...options, ...common }),
    isRight: ({ values, verified }) => verified && matches(values, expected()),
    isPeerRight: ({ values }) => matches(values, expected()),
    memoryBound({ decisions }, { A, M }) {
      const factorEntries = Number(/factor of (\d+) entries/.exec(decisions.join())?.[1] ?? 0);
      // The basis is counted as 2k vectors, the least that ritz starts with, and the result as k.
      return memoryBound(matrixBytes(A) + matrixBytes(M) + 8 * factorEntries + 8 * A.rows * 3 * k);
    },
    ...rest,
  };
}

export const grid = (...sides) => ({
  build: () => ({ A: laplace(...sides) }),
  spectrum: () => separableSpectrum(sides),
});

const graph = (file) => ({
  needsMatrices: true,
  build: async () => ({ A: laplacian(await readPublic(file)) }),
  spectrum: () => expectedCases().find(({ matrix }) => matrix === file).values,
});

const squares = () => Float64Array.from({ length: 10_000 }, (_, i) => (i + 1) ** 2);

export const EIGEN_WORKLOADS = {
  squares: eigenWorkload({
    k: 100,
    build: () => ({ A: diagonal(squares()), factorize: false, preconditioner: "none" }),
    spectrum: squares,
    peers: ["slepc", "scipy"],
    mustReach: 5,
  }),
  cube: eigenWorkload({
    k: 20,
    ...grid(30, 30, 30),
    peers: ["slepc", "scipy", "slepc-cholmod", "slepc-amg"],
    mustReach: 4,
  }),
  box: eigenWorkload({ k: 20, ...grid(58, 60, 62), peers: ["slepc", "slepc-amg"], mustReach: 4 }),
  plate: eigenWorkload({
    k: 20,
    build: () => ({
      A: ninePoint(500, 510, (i, j) => STIFFNESS[i] * MASS[j] + MASS[i] * STIFFNESS[j]),
      M: ninePoint(500, 510, (i, j) => MASS[i] * MASS[j]),
    }),
    spectrum: () => separableSpectrum([500, 510], (angle) => (6 - 6 * Math.cos(angle)) / (2 + Math.cos(angle))),
    peers: ["slepc-cholmod", "slepc-mumps"],
    mustReach: 1.5,
  }),
  interior: eigenWorkload({ k: 20, sigma: 1, ...grid(38, 40, 42), peers: ["slepc-mumps"], mustReach: 1.2 }),
  internet: eigenWorkload({
    k: 51,
    ...graph("graph/as-22july06.graph.gz"),
    peers: ["slepc-cholmod", "slepc-mumps"],
    mustReach: 1.5,
  }),
  mesh: eigenWorkload({
    k: 11,
    ...graph("graph/mdual.graph.gz"),
    peers: ["slepc-cholmod", "slepc-mumps"],
    mustReach: 3,
  }),
  // What a JavaScript user has without ritz, at a size that it can finish.
  npm: eigenWorkload({ k: 10, ...grid(31, 33), peers: ["ml-matrix"] }),
};
