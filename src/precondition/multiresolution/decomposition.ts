// The multiresolution matrix decomposition: A⁻¹ = U(UᵀAU)⁻¹Uᵀ + Ψ(ΨᵀAΨ)⁻¹Ψᵀ, and the same again for ΨᵀAΨ.
// Hou, Huang, Lam and Zhang, A Fast Hierarchically Preconditioned Eigensolver Based on Multiresolution Matrix
// Decomposition, 2019.
import type { Steps } from "../../runtime/driver.js";
import type { Scope } from "../../runtime/scope.js";
import type { Operator } from "../../space/operator.js";
import { Space } from "../../space/space.js";
import { type Csr, transpose } from "../../sparse/csr.js";
import { StoredOperator } from "../../sparse/stored-operator.js";
import { COARSEST_ROWS } from "../multilevel.js";
import { galerkin, localizedBasis, restoreSum, type Splitting, split } from "./compression.js";
import { Energy } from "./energy.js";
import { CONDITION_BOUND, type Patch, partition } from "./patches.js";
import { pcg } from "./pcg.js";

export interface Level {
  space: Space;
  /** ΨᵀAΨ, for the product Ψ of the bases down to here. */
  matrix: Csr;
  A: Operator;
  /** One for each unknown. */
  patches: readonly Patch[];
  /** The error factor: a bound on ‖A⁻¹ − Ψ(ΨᵀAΨ)⁻¹Ψᵀ‖ for the exact Ψ. It is zero on the finest level. */
  epsilon: number;
  /** The way to the next level. The coarsest has none. */
  descent?: { splitting: Splitting; Psi: Csr; relax: Operator; prolong: Operator; restrict: Operator };
}

export interface Resolution {
  /** The paper's η: a level's ε over the next one's. */
  ratio?: number;
  /** How early the columns of Ψ are cut short. See `localizedBasis`. */
  cutoff?: number;
}

const RATIO = 0.1;
const CUTOFF = 0.02;
/** A level must have at most this share of the rows before it. Otherwise its ε is raised. */
const LEAST_COMPRESSION = 0.6;
const MOST_RAISES = 30;
/** Hubs make ΨᵀAΨ dense. A level is given up past this many entries in it for each of the finest matrix. */
const MOST_FILL = 50;

/** The levels of a diagonally dominant matrix, finest first. */
export function* decompose(space: Space, matrix: Csr, scope: Scope, resolution: Resolution = {}): Steps<Level[]> {
  const { ratio = RATIO, cutoff = CUTOFF } = resolution;
  const energy = new Energy(matrix);
  const singles = Array.from({ length: matrix.rows }, (_, index) => ({ rows: [index], members: [] }));
  const levels: Level[] = [
    { space, matrix, A: new StoredOperator(space, matrix, { scope }), patches: singles, epsilon: 0 },
  ];
  // No δ exceeds the norm, so the first level meets ε·δ ≤ c whatever its patches are.
  let epsilon = CONDITION_BOUND / (energy.norm || 1);
  let [level, smooth] = [levels[0], energy.signs];
  for (let raises = 0; level.space.rows > COARSEST_ROWS && raises < MOST_RAISES; raises++, epsilon /= ratio) {
    const { patches, isHeldBack } = yield* partition(energy, level.patches, epsilon);
    if (patches.length > LEAST_COMPRESSION * level.space.rows) {
      if (isHeldBack) continue;
      break;
    }
    const splitting = split(level.matrix, patches, smooth, epsilon);
    const relax = new StoredOperator(level.space, splitting.relaxation, { scope });
    const weights = Float64Array.from(patches, ({ rows }) => Math.sqrt(rows.length));
    const basis = yield* localizedBasis(level.matrix, splitting, epsilon, cutoff);
    restoreSum(basis, splitting, weights, yield* leastEnergy(level.A, relax, smooth));
    const Psi = transpose(basis);
    if (longestRow(Psi) ** 2 > MOST_FILL * matrix.indices.length + 1e6) break;

    const coarse = new Space(space.run, patches.length);
    const stiffness = yield* galerkin(Psi, level.matrix, space.run.threads);
    const prolong = new StoredOperator(level.space, Psi, { scope });
    level.descent = { splitting, Psi, relax, prolong, restrict: new StoredOperator(coarse, basis, { scope }) };
    level = { space: coarse, matrix: stiffness, A: new StoredOperator(coarse, stiffness, { scope }), patches, epsilon };
    levels.push(level);
    smooth = weights;
  }
  space.run.decisions.push(`multiresolution: levels of ${levels.map((each) => each.space.rows).join(", ")} rows`);
  return levels;
}

/** Ψ·Φᵀ·x for the exact Ψ. */
function* leastEnergy(A: Operator, relax: Operator, x: Float64Array): Steps<Float64Array> {
  const { space } = A;
  const scope = space.run.scope.child();
  const [zero, X] = [space.block(1, scope), space.block(1, scope)];
  space.clear(zero);
  X.entries(0).set(x);
  yield* pcg({ A, T: relax, tol: 1e-6, mostSteps: 100 }, zero, X);
  const least = X.entries(0).slice();
  scope.release();
  return least;
}

function longestRow({ indptr }: Csr): number {
  return indptr.reduce((most, end, row) => (row > 0 ? Math.max(most, end - indptr[row - 1]) : 0), 0);
}
