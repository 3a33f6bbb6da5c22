import { factorLu, planLu } from "../../factor/lu.js";
import type { Steps } from "../../runtime/driver.js";
import type { Csr } from "../../sparse/csr.js";
import { addMatrices, diagonalMatrix } from "../../sparse/sum.js";
import { type Problem, showValue } from "./problem.js";
import { EXTREMES } from "./ranking.js";
import type { Transform } from "./transform.js";

/** Beside an image this many times larger, the others lose too many digits. */
const DOMINANCE = 1e5;
/** A shift that is too near an eigenvalue moves by this share of the wanted values' spread. */
const SIDESTEP = 1.37e-3;
const MOST_MOVES = 9;

/** (A − shift)⁻¹, for a shift at `target` or `offset` beside it. */
export function* shiftInvert(
  problem: Problem,
  entries: Csr,
  target: number,
  offset: number = 0,
  moves: number = 0,
): Steps<Transform> {
  const { run, space, scale, norm } = problem;
  const [shift, scope] = [target + offset, run.scope.child()];
  const shifted = addMatrices(scale, entries, -shift, diagonalMatrix(new Float64Array(space.rows).fill(1)));
  const plan = yield* run.during("order", planLu(run, shifted));
  const { inverse, zeroPivots } = yield* run.during("factorize", factorLu(space, scope, plan));
  const moveBy = (next: number): Steps<Transform> => {
    scope.release();
    run.decisions.push(`The shift ${showValue(problem, shift)} is too near an eigenvalue, so it was moved`);
    return shiftInvert(problem, entries, target, next, moves + 1);
  };
  const mayMove = moves < MOST_MOVES;
  if (zeroPivots > 0 && mayMove) return yield* moveBy(100 * offset || 1.37e-10 * (norm || 1));

  let spread = Infinity;
  return {
    name: "shift-invert",
    operator: inverse,
    ranking: EXTREMES.magnitude,
    imageLevel: (level) => -1 / (level + Math.abs(offset)),
    tolerance(re, im, goal) {
      // Purifying turns a residual r in the operator into r/|θ|² in the matrix.
      const square = re * re + im * im;
      const modulus = Math.hypot(shift + re / square, im / square);
      return square === 0 ? 0 : Math.min(goal(modulus) * square, 1e-3 * Math.sqrt(square));
    },
    purifies: true,
    review({ ritz: { re, im }, wanted }) {
      const last = Math.min(wanted, re.length) - 1;
      spread = 1 / Math.hypot(re[last], im[last]);
      const isDominated = Math.hypot(re[0], im[0]) * spread > DOMINANCE && spread < Infinity;
      return isDominated && mayMove ? () => moveBy(offset + SIDESTEP * Math.min(spread, norm)) : undefined;
    },
    // Near a defective eigenvalue the inverse is far larger than its eigenvalues show.
    fallback: mayMove ? () => moveBy(Math.max(30 * offset, SIDESTEP * Math.min(spread, norm))) : undefined,
  };
}
