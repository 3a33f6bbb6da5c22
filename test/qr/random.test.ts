import { qr } from "../../src/index.js";
import {
  atMost,
  denseTimes,
  departureFromOrthonormal,
  differentialTest,
  drawSpectrum,
  PATTERNS,
  SCALES,
  SPECTRA,
  withSpectrum,
} from "../support/differential.js";
import { lapack } from "../support/lapack.js";
import { norm, sequence } from "../support/matrices.js";

/** The digits of the condition number that the manual gives each method, less a margin, and the power of it that Q loses. */
const METHODS = {
  auto: [20, 0],
  householder: [20, 0],
  tsqr: [20, 0],
  mgs: [12, 1],
  cgs: [5, 2],
  cgs2: [14, 0],
  cholqr: [6, 2],
  cholqr2: [7, 0],
  "shifted-cholqr3": [11, 0],
  "cholqr-iterated": [16, 0],
  "dd-cholqr": [16, 0],
  svqr: [16, 0],
  "rand-cholqr": [14, 0],
};

const columnsOf = ({ rows, cols, data }) => sequence(cols, (j) => data.subarray(j * rows, (j + 1) * rows));

/** The columns of LAPACK's R, with a positive diagonal. */
function triangleOf({ rows, cols, data }) {
  const factored = data.slice();
  lapack("dgeqr2", rows, cols, factored, rows, new Float64Array(cols), new Float64Array(cols));
  const sign = (i) => (factored[i + i * rows] < 0 ? -1 : 1);
  return sequence(cols, (j) => sequence(cols, (i) => (i > j ? 0 : sign(i) * factored[i + j * rows])));
}

differentialTest("qr", 300, [], (dice) => {
  const { pick, integer, random, sometimes } = dice;
  const method = pick("auto", "auto", "auto", ...Object.keys(METHODS));
  const [digits, lossPower] = METHODS[method];
  const cols = integer(1, pick(4, 20, 40));
  const rows = cols + integer(0, random() < 0.02 ? 5000 : pick(2, 30, 200));
  const [kind, pattern] = [pick(...SPECTRA), pick(...PATTERNS)];
  const nullity = digits === 20 ? (sometimes(1, integer(1, cols)) ?? 0) : 0;
  const spectrum = drawSpectrum(dice, kind, cols, 10 ** (digits * random())).fill(0, 0, nullity);
  const condition = Math.max(...spectrum) / Math.min(...spectrum);
  const V = withSpectrum(dice, rows, cols, spectrum, pattern);
  const common = pick(...SCALES, undefined);
  const scales = sequence(cols, () => common ?? pick(...SCALES));
  const input = { rows, cols, data: V.data.map((entry, at) => entry * scales[Math.floor(at / rows)]) };
  const sketch = method === "rand-cholqr" ? sometimes("gaussian", "countsketch") : undefined;
  const options = { method, sketch, seed: integer(0, 99), threads: 1 };
  return {
    label: `${rows}×${cols} ${kind} ${pattern}, κ ${condition.toExponential(0)}, scale ${common}, ${JSON.stringify(options)}`,
    run: () => qr(input, options),
    check({ Q, R, orthogonalityError }) {
      const loss = departureFromOrthonormal(columnsOf(Q));
      atMost("The loss of orthogonality", loss, 1e-13 + (lossPower && 1e-14 * cols * condition ** lossPower));
      atMost("What orthogonalityError hides", loss - orthogonalityError, 2e-14);
      const expected = triangleOf(V);
      for (const [j, v] of columnsOf(V).entries()) {
        const r = columnsOf(R)[j].map((entry) => entry / scales[j]);
        atMost("R below its diagonal, or a negative pivot", norm(r.subarray(j + 1)) - Math.min(0, r[j]), 0);
        atMost("A column's backward error", norm(denseTimes(Q, r).map((entry, i) => entry - v[i])), 1e-13 * norm(v));
        if (!(condition < 1e10)) continue;
        const allowed = 1e-13 * condition ** Math.max(1, lossPower) * Math.max(...spectrum);
        atMost("The distance from LAPACK's R", norm(r.map((entry, i) => entry - expected[j][i])), allowed);
      }
    },
  };
});
