import { ThreeTermLanczos } from "../krylov/three-term-lanczos.js";
import type { Geometry } from "../ortho/orthonormalize.js";
import { InputError } from "../runtime/errors.js";
import type { Run } from "../runtime/run.js";
import { withScope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import type { LinearOperator } from "../space/callback-operator.js";
import type { Operator } from "../space/operator.js";
import type { Space } from "../space/space.js";
import { type LoadedMatrix, loadMatrix } from "../sparse/matrix-argument.js";
import { SparseMatrix } from "../sparse/sparse-matrix.js";
import { requireSymmetric } from "../sparse/symmetry.js";

/** A symmetric matrix scaled to a norm of about one. Its `entries` are exactly symmetric. */
export interface SymmetricMatrix extends LoadedMatrix {
  /** A close estimate of the operator's 2-norm, never above it. */
  norm: number;
  /** The extreme Ritz values behind that estimate. */
  lowest: number;
  highest: number;
}

/** A·x = λ·M·x, after scaling. Everything inside the eigensolvers is in these units. */
export interface Problem {
  run: Run;
  space: Space;
  A: SymmetricMatrix;
  M?: SymmetricMatrix | undefined;
  /** What is known of the matrix behind the inner product: M, or A under the buckling transform. */
  weight?: Weight | undefined;
  /** The inner product in which eigenvectors are orthonormal. */
  geometry: Geometry;
  /** Whether this is the real form of a Hermitian problem, in which each eigenvalue occurs twice. */
  hasTwins?: boolean;
}

/** A positive semidefinite matrix W that has been looked into. */
export interface Weight {
  /** The square roots of W's diagonal, or ones where that is unknown. */
  roots: Block;
  /** A bound on the largest eigenvalue of W once its diagonal is scaled to one. */
  scaledNorm: number;
  /** The ratio of that to the smallest, where it was found. */
  condition: number;
  rank: number;
  /** Whether W is singular in more ways than by rows of zeros. */
  hasHiddenNullSpace: boolean;
  isDiagonal: boolean;
}

const NORM_STEPS = 8;
/** A callback may hide an inner solve, so its asymmetry need not be as small as rounding. */
const CALLBACK_ASYMMETRY = 1e-6;
const ADVICE = "eigsh takes symmetric matrices only; eigs is the solver for the others";

export function loadSymmetric(
  space: Space,
  matrix: SparseMatrix | LinearOperator,
  name: string,
  counted: boolean,
): SymmetricMatrix {
  const entries = matrix instanceof SparseMatrix ? requireSymmetric(matrix.csr, name, ADVICE) : undefined;
  const loaded = loadMatrix(space, matrix, name, counted);
  const fault = loaded.spread?.asymmetry();
  if (fault) throw new InputError(`${name} is not symmetric: ${fault}. ${ADVICE}`);
  if (!entries && !loaded.spread) requireSymmetricAction(loaded.operator, name, ADVICE);
  const [lowest, highest] = estimateRange(loaded.operator);
  return { ...loaded, entries, lowest, highest, norm: Math.max(-lowest, highest, 0) };
}

/** A value of the caller's, in the problem's units. */
export function toInternal({ A, M }: Problem, value: number): number {
  return (value * A.scale) / (M?.scale ?? 1);
}

export function toExternal({ A, M }: Problem, value: number): number {
  return (value * (M?.scale ?? 1)) / A.scale;
}

export function requireSymmetricAction(operator: Operator, name: string, advice: string): void {
  const { space } = operator;
  withScope((scope) => {
    const [X, AX] = [space.block(2, scope), space.block(2, scope)];
    space.randomize(X);
    operator.apply(X, AX);
    const { data } = space.gram(X, AX);
    if (Math.abs(data[1] - data[2]) > CALLBACK_ASYMMETRY * Math.hypot(...space.norms(AX))) {
      throw new InputError(
        `${name} is not symmetric: xᵀ·${name}·y differs from yᵀ·${name}·x for random x and y. ${advice}`,
      );
    }
  });
}

function estimateRange(operator: Operator): [number, number] {
  const { space } = operator;
  return withScope((scope) => {
    const start = space.block(1, scope);
    space.randomize(start);
    const lanczos = new ThreeTermLanczos({ space, dimension: space.dimension }, operator, start, [], scope);
    while (lanczos.steps < NORM_STEPS && !lanczos.exhausted) lanczos.step();
    const { values } = lanczos.ritzValues();
    return [values[0], values[values.length - 1]];
  });
}

/** A value in the caller's units, for a message. */
export function showValue(problem: Problem, value: number): string {
  return String(Number(toExternal(problem, value).toPrecision(4)));
}
