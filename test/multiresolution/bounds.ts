// The quantities in the paper's theorems, measured by plain Lanczos and complete factors. `npm run reproduce` uses it too.
import { tridiagonalEigen } from "../../src/dense/symmetric-eigen.js";
import { massMatrices } from "../../src/eigen/methods/multiresolution/compressed.js";
import { factorize } from "../../src/factor/factorize.js";
import { decompose } from "../../src/precondition/multiresolution/decomposition.js";
import { Energy } from "../../src/precondition/multiresolution/energy.js";
import { drive } from "../../src/runtime/driver.js";
import { Space } from "../../src/space/space.js";
import { transpose } from "../../src/sparse/csr.js";
import { SparseMatrix } from "../../src/sparse/sparse-matrix.js";
import { dot, times } from "../support/matrices.js";
import { randomStream, randomVector } from "../support/random.js";

const by = (csr) => (x) => times({ rows: csr.rows, csr, toCSR: () => csr }, x);
const minus = (x, y, factor = 1) => x.map((entry, i) => entry - factor * y[i]);

/** The extreme eigenvalues of a symmetric map, on the range of `confine`. */
function extremes(n, apply, steps, confine = (x) => x) {
  const [alpha, beta] = [[], []];
  let [v, previous] = [confine(randomVector(n, randomStream(1))), new Float64Array(n)];
  for (let length = Math.sqrt(dot(v, v)); alpha.length < steps && length > 1e-10 * Math.abs(alpha[0] ?? 0); ) {
    const unit = v.map((entry) => entry / length);
    const w = minus(apply(unit), previous, length);
    alpha.push(dot(w, unit));
    [v, previous] = [confine(minus(w, unit, alpha.at(-1))), unit];
    length = Math.sqrt(dot(v, v));
    beta.push(length);
  }
  const { values } = tridiagonalEigen(alpha, beta, [0]);
  return [values[0], values.at(-1)];
}

/** For each compressed level of a definite matrix. Each `error` is ‖A⁻¹ − Θ‖. */
export async function measureLevels(matrix, resolution) {
  const [levels, masses] = await drive({ threads: 1 }, function* (run) {
    const built = yield* decompose(new Space(run, matrix.rows), matrix, run.scope, resolution);
    return [built, yield* massMatrices(built)];
  });
  const energy = new Energy(matrix);
  const exact = await factorize(SparseMatrix.adopt(matrix), { threads: 1 });
  const measured = [];
  let [prolong, restrict] = [(x) => x, (x) => x];
  for (const [finer, { matrix: stiffness, patches, epsilon }] of levels.slice(1).entries()) {
    const { Psi, splitting } = levels[finer].descent;
    const [up, down, stepDown] = [prolong, restrict, by(transpose(Psi))];
    [prolong, restrict] = [(z) => up(by(Psi)(z)), (x) => stepDown(down(x))];
    const coarse = await factorize(SparseMatrix.adopt(stiffness), { threads: 1 });
    const difference = (x) => minus(exact.solve(x, { tol: 1e-6 }), prolong(coarse.solve(restrict(x), { tol: 1e-6 })));
    const withoutPhi = (x) => {
      const along = patches.map(({ members }) => members.reduce((sum, i) => sum + splitting.phi[i] * x[i], 0));
      return x.map((entry, i) => entry - along[splitting.patchOf[i]] * splitting.phi[i]);
    };
    measured.push({
      rows: stiffness.rows,
      patches,
      epsilon,
      delta: patches.reduce((most, { rows }) => Math.max(most, energy.conditionFactor(rows)), 0),
      error: extremes(matrix.rows, difference, 20)[1],
      mass: extremes(stiffness.rows, by(masses[finer + 1]), 40),
      stiffest: extremes(stiffness.rows, by(stiffness), 40)[1],
      detail: extremes(Psi.rows, by(levels[finer].matrix), 80, withoutPhi),
    });
    coarse.dispose();
  }
  exact.dispose();
  return measured;
}
