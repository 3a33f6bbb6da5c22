// The papers' experiments fix things that eigsh chooses for itself, so some run on its parts, with no check above them.
import { importDeflation } from "../src/eigen/deflate.ts";
import { Found } from "../src/eigen/found.ts";
import { lanczos } from "../src/eigen/methods/lanczos.ts";
import { METHODS } from "../src/eigen/methods/table.ts";
import { Planner } from "../src/eigen/plan/planner.ts";
import { setUpProblem } from "../src/eigen/setup.ts";
import { untransformed } from "../src/eigen/transforms/standard.ts";
import { EXTREMES } from "../src/eigen/wanted.ts";
import { LanczosFactorization } from "../src/krylov/lanczos-factorization.ts";
import { lejaOrder } from "../src/krylov/leja.ts";
import { reorthogonalization } from "../src/krylov/reorthogonalization.ts";
import { drive } from "../src/runtime/driver.ts";
import { diagonalOperator } from "../src/space/transposable.ts";
import { importDirections } from "../src/space/vectors.ts";
import { SparseMatrix } from "../src/sparse/sparse-matrix.ts";

/** Runs `work(round, transform)` for the k lowest values of a diagonal matrix, and reports what it found and took. */
function onDiagonal(values, { k = 1, tol = 1e-8, start, tuning = {} }, work) {
  const indices = values.map((_, i) => i);
  const A = SparseMatrix.fromTriplets(values.length, values.length, indices, indices, values);
  return drive({}, function* (run) {
    const problem = yield* setUpProblem(run, A, {});
    const planner = new Planner(problem, { factorize: false });
    const found = new Found(problem, tol, importDeflation(problem, []));
    const [wanted, tools] = [EXTREMES.smallest, { planner }];
    const round = { problem, found, wanted, k, atLeast: 0, beyond: Infinity, tol, tuning, tools };
    round.start = start && importDirections(problem.space, [start]);
    run.products = 0;
    const outcome = yield* work(round, untransformed(yield* planner.standardForm(), wanted));
    const stats = run.stats();
    found.measure(0);
    const pairs = found.best(wanted, k).map((i) => found.pairs[i]);
    const unscaled = (name) => pairs.map((pair) => pair[name] / problem.A.scale);
    return { ...stats, ...outcome, values: unscaled("value"), residuals: unscaled("residual") };
  });
}

/** Thick-restart Lanczos with no transform. `fixed` is the size of every basis; without it, the size adapts. */
export function thickRestart(values, { fixed, ...settings }) {
  return onDiagonal(values, settings, (round, transform) => lanczos({ ...round, transform }, fixed));
}

/** A method whose preconditioner at the shift ρ is |diag(approximation) − ρ|. `trace` has ρ and the products at each use. */
export function withShiftedDiagonal(values, approximation, method, settings) {
  return onDiagonal(values, settings, function* (round) {
    const { space, run, A } = round.problem;
    const trace = [];
    function* following(shift) {
      yield;
      trace.push({ shift: shift / A.scale, products: run.products });
      const pivots = Float64Array.from(approximation, (entry) => Math.abs(A.scale * entry - shift));
      const [inverse, operator] = [pivots, pivots.map((pivot) => 1 / pivot)].map((d) =>
        diagonalOperator(space, d, run.scope),
      );
      return { shift, operator, inverse };
    }
    round.tools.preconditioning = () => ({ base: 0, following });
    yield* METHODS[method].run(round);
    return { trace };
  });
}

/** `steps` Lanczos steps from a start of ones, with no restart. Gives the largest Ritz value and the reorthogonalizations. */
export function unrestarted(values, steps, s, basis, mode) {
  return onDiagonal(values, { start: values.map(() => 1) }, function* ({ problem, start }, { sample }) {
    const { geometry, run, A } = problem;
    const setup = { geometry, operator: A.operator, locked: () => [], sample };
    const warmUp = new LanczosFactorization(setup, start, 2 * s, run.scope);
    while (warmUp.size < 2 * s) warmUp.expand();
    const ritz = warmUp.ritzPairs(false).values;
    const shifts = basis === "newton" ? lejaOrder(ritz, s) : Array(s).fill(0);
    const scale = basis === "newton" ? (ritz.at(-1) - ritz[0]) / 4 : ritz.at(-1);

    const factorization = new LanczosFactorization({ ...setup, isLocal: mode !== "full" }, start, steps, run.scope);
    const guard = reorthogonalization(mode, geometry, steps, run.scope);
    let blocks = 0;
    for (; factorization.size < steps; blocks++) {
      guard.follow(factorization, factorization.expand({ shifts: shifts.slice(0, steps - factorization.size), scale }));
      yield;
    }
    return {
      largest: factorization.ritzPairs(false).values.at(-1) / A.scale,
      events: guard.events,
      meanS: steps / blocks,
    };
  });
}
