import { solve } from "../../src/index.js";
import { atMost, denseTimes, differentialTest, inForm, SCALES } from "../support/differential.js";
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

differentialTest("solve", 200, [], (dice) => {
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
});
