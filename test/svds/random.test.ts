import { svds } from "../../src/index.js";
import {
  atMost,
  denseTimes,
  departureFromOrthonormal,
  differentialTest,
  drawSpectrum,
  inForm,
  PATTERNS,
  SCALES,
  SPECTRA,
  withSpectrum,
} from "../support/differential.js";
import { singularValues } from "../support/lapack.js";
import { norm, sequence } from "../support/matrices.js";

function centred({ rows, cols, data }) {
  const means = sequence(cols, (j) => data.subarray(j * rows, (j + 1) * rows).reduce((sum, a) => sum + a / rows, 0));
  return { rows, cols, data: data.map((entry, at) => entry - means[Math.floor(at / rows)]) };
}

/** Repeated zeros of a square matrix; a probe in a graded spectrum; a callback that was handed unwritten memory. */
const ONCE_FAILED = [2093, 4426, 8125, 5935, 6810, 5234];

differentialTest("svds", 100, ONCE_FAILED, (dice) => {
  const { pick, integer, random, sometimes } = dice;
  const short = integer(1, pick(8, 60, 90));
  const long = short + pick(0, integer(1, 60));
  const [rows, cols] = pick([long, short], [short, long]);
  const [kind, pattern, form] = [pick(...SPECTRA), pick(...PATTERNS), pick("sparse", "sparse", "dense", "free")];
  const method = pick("auto", "golub-kahan", "golub-kahan", "golub-kahan", "inverse-free");
  const which = method === "inverse-free" ? "smallest" : pick("largest", "largest", "smallest");
  const k = random() < 0.05 ? integer(1, short) : integer(1, Math.min(short, 8));
  // A basis that may not grow is for values that converge quickly.
  const basisSize = which === "largest" ? sometimes(2 * k + 4, 2 * k + 15) : undefined;
  const nullity = sometimes(1, 3, integer(1, short)) ?? 0;
  const condition = 10 ** (pick(2, 6, 12) * random());
  const A = withSpectrum(dice, rows, cols, drawSpectrum(dice, kind, short, condition).fill(0, 0, nullity), pattern);
  const [scale, tol, center] = [pick(...SCALES), pick(1e-8, 1e-8, 1e-4, 1e-11), random() < 0.15];
  const options = { k, which, method, basisSize, tol, center, seed: integer(0, 99), threads: 1 };
  return {
    label: `${rows}×${cols} ${kind} ${pattern} ${form}, κ ${condition.toExponential(0)}, nullity ${nullity}, scale ${scale}, ${JSON.stringify(options)}`,
    run: () => svds(inForm(form, A, scale), options),
    check({ values, u, v, verified }) {
      const C = center ? centred(A) : A;
      const [all, size] = [singularValues(C), singularValues(A)[0]];
      const expected = which === "largest" ? all.slice(0, k) : all.slice(-k);
      if (!verified || values.length !== k) throw new Error(`${values.length} values, verified: ${verified}`);
      atMost("The loss of orthogonality", Math.max(...[u, v].map(departureFromOrthonormal)), 1e-11);
      for (const [i, exact] of expected.entries()) {
        const value = values[i] / scale;
        atMost(`The error of value ${i}`, Math.abs(value - exact), 4 * tol * exact + 5e-13 * size);
        const forward = denseTimes(C, v[i]).map((entry, t) => entry - value * u[i][t]);
        const backward = denseTimes(C, u[i], true).map((entry, t) => entry - value * v[i][t]);
        atMost(`Residual ${i}`, Math.max(norm(forward), norm(backward)), 1.001 * tol * value + 1.1e-13 * size);
      }
    },
  };
});
