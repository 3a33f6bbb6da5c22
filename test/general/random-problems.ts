// Random calls of eigs, each with its whole spectrum from dense LAPACK.
import { convectionDiffusion } from "../../src/gallery/index.js";
import { ConvergenceError, eigs } from "../../src/index.js";
import { callOf } from "../eigen/random-check.js";
import { randomMatrix } from "../eigen/random-matrices.js";
import { atMost } from "../support/differential.js";
import { generalValues } from "../support/lapack.js";
import { directSum, entriesOf, fromEntries, matrixFree, scaled, sequence } from "../support/matrices.js";
import { expectWanted, gauged, withSpectrum } from "./support.js";

/** Beyond this, LAPACK's own values say too little. */
const WORST_CONDITION = 1e4;

const scattered = (n, { below, signed }) =>
  fromEntries(
    n,
    sequence(4 * n, (p) => [p % n, p < n ? p : below(n), signed()]),
  );
const built = (n, { below }, value) => withSpectrum(sequence(Math.ceil(0.7 * n), value), { seed: below(1000) }).A;

const FAMILIES = {
  scattered,
  "equal blocks": (n, dice) => directSum(...Array(3).fill(scattered(Math.ceil(n / 3), dice))),
  "complex pairs": (n, dice) => built(n, dice, (i) => [dice.signed(), (i % 2) * dice.random()]),
  repeated: (n, dice) => built(n, dice, () => [dice.below(n / 4) - 3, dice.pick(0, 0, 1)]),
  clustered: (n, dice) => built(n, dice, () => [dice.below(n / 6) + 10 ** (-9 * dice.random() - 1), 0]),
  graded: (n, dice) => built(n, dice, () => [10 ** (3 * dice.random()), 0]),
  singular: (n, dice) => built(n, dice, (i) => [i < 4 ? 0 : 0.2 + dice.random(), 0]),
  convection(n, { pick }) {
    const side = Math.ceil(Math.sqrt(n));
    return convectionDiffusion([side, side + pick(0, 1)], { peclet: pick(0.05, 0.3, 1.5) }).A;
  },
  "Markov chain": (n, { below }) =>
    fromEntries(
      n,
      sequence(3 * n, (p) => [p % n, p < n ? (p + 1) % n : below(n), 1 / 3]),
    ),
  cycle: (n) =>
    fromEntries(
      n,
      sequence(n, (i) => [i, (i + 1) % n, 1]),
    ),
  skew: (n, dice) =>
    fromEntries(
      n,
      entriesOf(scattered(n, dice)).flatMap(([i, j, a]) => [
        [i, j, a],
        [j, i, -a],
      ]),
    ),
  symmetric: (n, dice) => randomMatrix(n, dice).A,
};

export function randomCall(dice, number) {
  const { pick, sometimes, random, below, signed } = dice;
  const family = pick(...Object.keys(FAMILIES));
  const drawn = FAMILIES[family](pick(3, 8, 20, 35, 50, 80), dice);
  const values = generalValues(drawn);
  const condition = Math.max(...values.map((value) => value.condition));
  if (!(condition < WORST_CONDITION && drawn.csr.values.some(Boolean))) return randomCall(dice, number);

  const [scale, turn] = [pick(1, 1, 1e-200, 1e200), random() < 0.15 ? 6 * random() : undefined];
  const A = turn === undefined ? scaled(scale, drawn) : gauged(scaled(scale, drawn), turn);
  const [c, s] = [scale * Math.cos(turn ?? 0), scale * Math.sin(turn ?? 0)];
  const spectrum = values.map(({ re, im }) => [c * re - s * im, s * re + c * im]);
  const k = Math.min(A.rows, pick(1, 2, 3, 6, 12));
  const [re, im] = spectrum[below(A.rows)].map((part) => part + pick(0, 0.03) * scale * signed());
  const request = pick({}, {}, { which: "largest" }, { which: "smallest" }, { sigma: re }, { sigma: { re, im } });
  const isInterior = "sigma" in request;
  const options = {
    k,
    ...request,
    method: pick("arnoldi", "arnoldi", "arnoldi", "auto"),
    tol: pick(1e-8, 1e-8, 1e-5, 1e-11),
    seed: number,
    ...sometimes({ blockSize: 2 }, { basisSize: 4 * k + 40 }, { start: sequence(A.rows, signed) }),
    ...sometimes({ transform: "none" }, { factorize: false }, isInterior ? { harmonic: true } : {}),
  };
  const isStored = A.isComplex || random() < 0.85;
  const description = `${family}, order ${A.rows}, scale ${scale}${A.isComplex ? ", complex" : isStored ? "" : ", matrix-free"}`;
  return {
    ...callOf(eigs, isStored ? A : matrixFree(A), options, description),
    check(result) {
      if (!result.verified) throw new ConvergenceError("The probe could not decide", "stagnation", result);
      expectWanted(A, result, spectrum, options, 4 * options.tol, condition);
      // A symmetric or skew matrix must raise no warning.
      if (["symmetric", "skew", "cycle"].includes(family)) atMost("The condition number", result.condition, 100);
    },
  };
}
