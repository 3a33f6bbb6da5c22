// The decomposition's sum over the levels, as a preconditioner and as a solver.
import type { Steps } from "../../runtime/driver.js";
import { InputError } from "../../runtime/errors.js";
import { type Scope, withScope } from "../../runtime/scope.js";
import type { Block } from "../../space/block.js";
import { applyStep, type Operator } from "../../space/operator.js";
import { diagonalOperator, productOf, withTranspose } from "../../space/transposable.js";
import type { Csr } from "../../sparse/csr.js";
import { diagonalOf, scaleEntries } from "../../sparse/rows.js";
import { safeDiagonal } from "../jacobi.js";
import { COARSEST_ROWS, coarsestInverse, NULL_LEVEL } from "../multilevel.js";
import { entriesAt, type Preconditioner, type Site } from "../preconditioner.js";
import { decompose, type Level } from "./decomposition.js";
import { findUndominatedRow, madeDominant } from "./energy.js";
import { inverseByPcg } from "./pcg.js";

/** The eigensolver takes the levels from its preconditioner, so that they are built once. */
export interface Multiresolution extends Preconditioner {
  levels: Level[];
}

/** Makes U(UᵀAU)⁻¹Uᵀ from A and its relaxation. */
type DetailSolver = (A: Operator, relax: Operator) => Operator;

const POWER_STEPS = 10;
/** An odd degree keeps the polynomial positive even beyond the estimated spectrum. */
const DEGREE = 3;
const DAMPED_FROM = 0.12;

/** A fixed polynomial on each level, so that the sum is linear and definite. */
export function multiresolution(site: Site): Steps<Preconditioner> {
  return inverseOf(site, byChebyshev, (matrix) => {
    site.space.run.decisions.push(
      "multiresolution: the diagonal was raised to dominance, which weakens the preconditioner",
    );
    return madeDominant(matrix);
  });
}

/** The paper's solver: conjugate gradients on each level, where the condition number is bounded. */
export function multiresolutionSolver(site: Site): Steps<Preconditioner> {
  const byPcg: DetailSolver = (A, T) => inverseByPcg({ A, T, tol: 0.03, mostSteps: 200 });
  return inverseOf(site, byPcg, () => {
    throw new InputError(
      `The method "multiresolution" needs a diagonally dominant matrix, but row ${findUndominatedRow(entriesAt(site))}, ` +
        "counting from 0, is not. Use cg, minres or direct",
    );
  });
}

/** A matrix that is not dominant may be so with a unit diagonal. If not, `mend` has the last word. */
function* inverseOf(
  site: Site,
  solveDetail: DetailSolver,
  mend: (matrix: Csr) => Csr,
): Steps<Preconditioner | Multiresolution> {
  const { space, scope } = site;
  const matrix = entriesAt(site);
  if (findUndominatedRow(matrix) < 0) {
    const levels = yield* decompose(space, matrix, scope);
    return Object.assign(withTranspose(sumOverLevels(levels, solveDetail, scope)), { levels });
  }
  const scale = safeDiagonal(site).map((entry) => 1 / Math.sqrt(entry));
  const [scaled, scaling] = [scaleEntries(matrix, scale, scale), diagonalOperator(space, scale, scope)];
  const levels = yield* decompose(space, findUndominatedRow(scaled) < 0 ? scaled : mend(scaled), scope);
  return productOf(scaling, withTranspose(sumOverLevels(levels, solveDetail, scope)), scaling);
}

function sumOverLevels(levels: readonly Level[], solveDetail: DetailSolver, scope: Scope, depth: number = 0): Operator {
  const { space, A, descent } = levels[depth];
  if (!descent) return solveCoarsest(levels, solveDetail, scope);
  const { relax, restrict, prolong } = descent;
  const [detail, coarse] = [solveDetail(A, relax), sumOverLevels(levels, solveDetail, scope, depth + 1)];
  const apply = (B: Block, X: Block): void =>
    withScope((passing) => {
      const [restricted, solved] = [0, 1].map(() => coarse.space.block(B.cols, passing));
      detail.apply(B, X);
      restrict.apply(B, restricted);
      coarse.apply(restricted, solved);
      applyStep(prolong, { product: 1, current: 0, previous: 1 }, solved, X, X);
    });
  return { space, cost: detail.cost + restrict.cost + coarse.cost + prolong.cost, apply };
}

/** A matrix that would not coarsen leaves a large last level, which is treated like the others. */
function solveCoarsest(levels: readonly Level[], solveDetail: DetailSolver, scope: Scope): Operator {
  const { space, matrix, A, patches } = levels[levels.length - 1];
  // An entry is the rounding of a zero if it is that small beside the entries that it was summed from.
  const finest = diagonalOf(levels[0].matrix);
  const sizes = Float64Array.from(patches, ({ rows }) => rows.reduce((sum, row) => sum + finest[row], 0) / rows.length);
  if (space.rows > COARSEST_ROWS) {
    const inverses = diagonalOf(matrix).map((entry, i) => (entry > NULL_LEVEL * sizes[i] ? 1 / entry : 0));
    return solveDetail(A, diagonalOperator(space, inverses, scope));
  }
  const scale = sizes.map((size) => size && 1 / Math.sqrt(size));
  const scaling = diagonalOperator(space, scale, scope);
  return productOf(scaling, withTranspose(coarsestInverse(space, scaleEntries(matrix, scale, scale), scope)), scaling);
}

function byChebyshev(A: Operator, relax: Operator): Operator {
  const { space } = A;
  const high = 1.15 * largestValue(A, relax);
  const [middle, radius] = [(high * (1 + DAMPED_FROM)) / 2, (high * (1 - DAMPED_FROM)) / 2];
  const apply = (B: Block, X: Block): void =>
    withScope((scope) => {
      const R = space.block(B.cols, scope);
      for (let i = 0; i < DEGREE; i++) {
        const root = middle + radius * Math.cos((Math.PI * (i + 0.5)) / DEGREE);
        if (i > 0) applyStep(A, { product: -1, current: 0, previous: 1 }, X, B, R);
        applyStep(relax, { product: 1 / root, current: 0, previous: i > 0 ? 1 : 0 }, i > 0 ? R : B, X, X);
      }
    });
  return { space, cost: (DEGREE - 1) * A.cost + DEGREE * relax.cost, apply };
}

/** Of relax·A, by the power method. It is at least one, as the relaxation is exact within a patch. */
function largestValue(A: Operator, relax: Operator): number {
  const { space } = A;
  return withScope((scope) => {
    const [x, Ax] = [space.block(1, scope), space.block(1, scope)];
    space.randomize(x);
    let value = 1;
    for (let step = 0; step < POWER_STEPS; step++) {
      A.apply(x, Ax);
      const [energy] = space.dots([x, Ax]);
      relax.apply(Ax, x);
      value = space.dots([x, Ax])[0] / energy;
    }
    return Math.max(value || 1, 1);
  });
}
