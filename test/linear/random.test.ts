import { expect } from "vitest";
import { ConvergenceError, SparseMatrix, solve } from "../../src/index.js";
import {
  atMost,
  denseTimes,
  differentialTest,
  drawSpectrum,
  inForm,
  PATTERNS,
  SCALES,
  SPECTRA,
  withSpectrum,
} from "../support/differential.js";
import { leastSquares, singularValues } from "../support/lapack.js";
import { norm } from "../support/matrices.js";
import { randomVector } from "../support/random.js";
import { randomSystem } from "./random-problems.js";
import { difference, ones } from "./support.js";

const SHIFTS = [0, -0.01, -3];
const RANK_CUT = 1e-11;
const scaled = (vector, factor) => Float64Array.from(vector, (entry) => entry * factor);
const shifted = (A, shift) => ({ ...A, data: A.data.map((a, at) => (at % (A.rows + 1) === 0 ? a - shift : a)) });

/** x meets the criterion, and is as near to LAPACK's solution as that implies. */
function checkSolution(A, b, x, reported, { tol, criterion }, isShortest) {
  const values = singularValues(A);
  const [size, least] = [values[0], values.findLast((value) => value > RANK_CUT * values[0])];
  const r = difference(b, denseTimes(A, x));
  const rounding = 2e-15 * (size * norm(x) + norm(b));
  atMost("The error of the reported residual", Math.abs(reported * norm(b) - norm(r)), rounding);

  if (criterion === "componentwise") {
    const bound = denseTimes({ ...A, data: A.data.map(Math.abs) }, x.map(Math.abs));
    for (const [i, entry] of r.entries())
      atMost("A residual's entry", Math.abs(entry), 1.001 * tol * (bound[i] + Math.abs(b[i])));
  } else if (A.rows === A.cols || norm(denseTimes(A, r, true)) > size * (tol * norm(r) + rounding)) {
    atMost("The residual", norm(r), tol * (norm(b) + (criterion === "normwise" ? size * norm(x) : 0)) + rounding);
  }

  const exact = leastSquares(A, b, RANK_CUT);
  const error = difference(x, exact);
  const allowed = A.rows === A.cols ? norm(r) : tol * Math.max(norm(b), (size / least) * norm(r));
  const slack = 100 * (rounding + (1e-15 * size * norm(r)) / least);
  atMost("The distance of A·x from LAPACK's", norm(denseTimes(A, error)), allowed + slack);
  if (isShortest) atMost("The distance from LAPACK's solution", norm(error), (allowed + slack) / least);
}

function ordinaryProblem(dice) {
  const { A, sides, kind, form, condition, options, extra } = randomSystem(dice);
  const [scale, unit] = [dice.pick(...SCALES), dice.pick(1, 1, 1e-90, 1e90)];
  const more = {
    start: () => sides.map(() => scaled(randomVector(A.cols, dice.random), unit)),
    nullSpace: () => ones(A.cols),
    deflate: () => randomVector(A.cols, dice.random),
    shifts: () => scaled(SHIFTS, scale),
  };
  const isUnique = !/singular|floating|deficient/.test(kind) && A.rows >= A.cols;
  const isPlainLsqr = options.method === "lsqr" && options.preconditioner !== "jacobi" && !extra;
  return {
    label: `${A.rows}×${A.cols} ${kind} ${form}, κ ${condition.toExponential(0)}, scale ${scale}, ${sides.length} sides, ${extra}, ${JSON.stringify(options)}`,
    run() {
      const b = sides.map((side) => scaled(side, scale * unit));
      return solve(inForm(form, A, scale), b, { ...options, ...(extra && { [extra]: more[extra]() }) });
    },
    check({ x, residuals, method }) {
      if (options.method !== "auto" && method !== options.method) throw new Error(`The method was ${method}`);
      const systems =
        extra === "shifts" ? SHIFTS.map((shift) => [shifted(A, shift), sides[0]]) : sides.map((b) => [A, b]);
      for (const [j, [matrix, b]] of systems.entries()) {
        const isShortest = isUnique || isPlainLsqr || extra === "nullSpace";
        checkSolution(matrix, b, scaled(x[j], 1 / unit), residuals[j], options, isShortest);
      }
    },
  };
}

/** Nearly singular, or with rows and columns of very different sizes. Only a backward error can be asked for. */
function stiffProblem(dice) {
  const { pick, integer, random } = dice;
  const [n, isSymmetric, condition] = [integer(2, 50), random() < 0.5, 10 ** (6 + 8 * random())];
  const values = drawSpectrum(dice, pick(...SPECTRA), n, condition);
  const signed = random() < 0.3 ? values.map((value) => pick(value, -value)) : values;
  const B = withSpectrum(dice, n, n, signed, pick(...PATTERNS), isSymmetric);
  const spread = pick(0, 0, 4);
  const [left, right] = [0, 1].map(() => randomVector(n, random).map((power) => 10 ** (spread * power)));
  const factor = (at) => left[at % n] * (isSymmetric ? left : right)[Math.floor(at / n)];
  const A = { ...B, data: B.data.map((entry, at) => entry * factor(at)) };
  const criterion = pick("residual", "normwise");
  const b = criterion === "residual" ? denseTimes(A, randomVector(n, random)) : randomVector(n, random);
  const [scale, options] = [
    pick(...SCALES),
    { method: pick("auto", "auto", "direct"), tol: 1e-8, criterion, threads: 1 },
  ];
  return {
    label: `stiff, order ${n}, symmetric: ${isSymmetric}, κ ${condition.toExponential(0)}, spread ${spread}, ${JSON.stringify(options)}`,
    run: () => solve(inForm("sparse", A, scale), scaled(b, scale), options),
    check({ x }) {
      const allowed = 1.01e-8 * (norm(b) + (criterion === "normwise" ? singularValues(A)[0] * norm(x) : 0));
      atMost("The residual", norm(difference(b, denseTimes(A, x))), allowed);
    },
  };
}

/** The one right outcome is an error, whose x is no worse than zero. */
function inconsistentProblem(dice) {
  const { pick, integer, random } = dice;
  const method = pick("auto", "auto", "direct", "gmres", "bicgstab", "lsqr", "cg", "minres");
  const [n, isSymmetric] = [integer(2, 30), method === "cg" || method === "minres" || random() < 0.5];
  const values = drawSpectrum(dice, pick(...SPECTRA), n, 1e3).fill(0, 0, Math.min(n - 1, integer(1, 3)));
  const A = withSpectrum(dice, n, n, values, pick(...PATTERNS), isSymmetric);
  const [b, scale] = [randomVector(n, random), pick(...SCALES)];
  return {
    label: `inconsistent, order ${n}, symmetric: ${isSymmetric}, ${method}`,
    run: () => solve(inForm("sparse", A, scale), scaled(b, scale), { method, threads: 1 }).catch((error) => error),
    check(outcome) {
      expect(outcome).toBeInstanceOf(ConvergenceError);
      const { x, residual } = outcome.partial;
      const least = norm(difference(b, denseTimes(A, leastSquares(A, b, RANK_CUT))));
      atMost("LAPACK's least residual", least - 2e-15 * norm(x), 1.001 * residual * norm(b));
      atMost("The partial residual", norm(difference(b, denseTimes(A, x))), norm(b) * (1 + 1e-12) + 2e-15 * norm(x));
    },
  };
}

/** Checked through the real matrix of twice the order. */
function complexProblem(dice) {
  const { pick, integer, random } = dice;
  const [n, method] = [integer(1, 25), pick("auto", "auto", "direct", "gmres", "cocg")];
  const part = () =>
    withSpectrum(dice, n, n, drawSpectrum(dice, pick(...SPECTRA), n, 100), pick(...PATTERNS), true).data;
  const [re, im, b, scale] = [part(), part(), randomVector(2 * n, random), pick(...SCALES)];
  const data = Float64Array.from({ length: 4 * n * n }, (_, at) => {
    const [i, j] = [at % (2 * n), Math.floor(at / (2 * n))];
    const place = (i % n) + (j % n) * n;
    return i < n === j < n ? re[place] : i < n ? -im[place] : im[place];
  });
  const A = SparseMatrix.fromDense(n, n, { re: scaled(re, scale), im: scaled(im, scale) });
  const side = { re: scaled(b.subarray(0, n), scale), im: scaled(b.subarray(n), scale) };
  return {
    label: `complex, order ${n}, scale ${scale}, ${method}`,
    run: () => solve(A, side, { method, threads: 1 }),
    check: ({ x, residual }) =>
      checkSolution(
        { rows: 2 * n, cols: 2 * n, data },
        b,
        Float64Array.of(...x.re, ...x.im),
        residual,
        { tol: 1e-8 },
        true,
      ),
  };
}

const OTHERS = [stiffProblem, stiffProblem, inconsistentProblem, complexProblem];

differentialTest("solve", 200, [], (dice, number) => (OTHERS[number % 20] ?? ordinaryProblem)(dice));
