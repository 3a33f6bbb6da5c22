// Sleijpen and van der Vorst, A Jacobi-Davidson iteration method for linear eigenvalue problems, 1996. For pencils, as in
// Arbenz and Geus, Parallel solvers for large eigenvalue problems originating from Maxwell's equations, 1998.
import { addInto, columnNorm, identity, multiply, range, selectColumns } from "../../dense/small.js";
import { symmetricEigen } from "../../dense/symmetric-eigen.js";
import type { Steps } from "../../runtime/driver.js";
import { withScope } from "../../runtime/scope.js";
import { type DenseMatrix, zeros } from "../../space/dense-matrix.js";
import type { Operator } from "../../space/operator.js";
import { EPSILON } from "../../space/scaling.js";
import { expandByCorrections } from "./davidson.js";
import { solveCorrection } from "./descent/correction.js";
import type { Descent } from "./descent/descent.js";
import { orthonormalColumns, type Subspace } from "./descent/subspace.js";

const INNER_TOL = 1e-2;
/** Until the residual is this small beside the distance from the target, the Rayleigh quotient would lead astray. */
const TRACKING = 0.05;
/** Harmonic vectors come from squares. Over this range of those they lose the digits that Ritz vectors keep. */
const BLURRED = 1e-8;

export function* jacobiDavidson(descent: Descent): Steps<void> {
  const { tuning, tools, wanted } = descent.round;
  const isInterior = wanted.kind === "nearest";
  const T = yield* tools.preconditioning().fixed();
  const target = descent.sign * T.shift;
  const massInverse = isInterior ? (yield* tools.planner.standardForm()).massInverse : undefined;
  const solver = {
    method: tuning.inner ?? (isInterior ? "symmlq" : "cg"),
    tol: INNER_TOL,
    mostSteps: isInterior ? 100 : 20,
  };
  yield* expandByCorrections(descent, {
    basisSize: tuning.basisSize ?? (isInterior ? 30 : 16),
    extract: (basis) => (isInterior ? harmonicVectors(descent, basis, target, massInverse) : basis.ritz().vectors),
    correct: ({ value, error }, u, r, t) =>
      solveCorrection(
        descent,
        { ...solver, T, shift: error < TRACKING * Math.abs(value - target) ? value : target },
        u,
        r,
        t,
      ),
  });
}

/**
 * A Ritz value near the target may belong to a mix of vectors from far on either side. Harmonic Ritz vectors, those of
 * (A − target·M)⁻¹ on the space W = (A − target·M)·V, have no such fault. They are ranked by the length of W·s.
 */
function harmonicVectors(
  descent: Descent,
  basis: Subspace,
  target: number,
  massInverse: Operator | undefined,
): DenseMatrix {
  const { space } = descent;
  const { size } = basis;
  const G = withScope((scope) => {
    const W = space.block(size, scope);
    space.combine(W, [1, basis.AV], [-target, descent.weigh(basis.V, W)]);
    if (!massInverse) return space.gram(W, W);
    const solved = space.block(size, scope);
    massInverse.apply(W, solved);
    return space.gram(W, solved);
  });
  const { values: squares, vectors: U } = symmetricEigen(G);
  const least = Math.max(size * EPSILON * squares[size - 1], 1e-200);
  const whitening = {
    ...U,
    data: U.data.map((entry, i) => entry / Math.sqrt(Math.max(least, squares[Math.floor(i / size)]))),
  };
  const shifted = { ...basis.projected, data: basis.projected.data.slice() };
  addInto(shifted, 0, 0, identity(size), -target);
  const S = multiply(whitening, symmetricEigen(multiply(whitening, multiply(shifted, whitening), true)).vectors);
  // Each column has sᵀ·G·s = 1, so the longest is the one that A − target·M shrinks most.
  const order = range(0, size).sort((i, j) => columnNorm(S, j) - columnNorm(S, i));
  // An eigenvector at the target itself leaves no trace in W. It is then the one that is shrunk most of all.
  const isOnTarget = 4 * squares[0] * columnNorm(S, order[0]) ** 2 < 1;
  const ranked = zeros(size, size + 1);
  if (isOnTarget) addInto(ranked, 0, 0, selectColumns(U, [0]));
  addInto(ranked, 0, 1, selectColumns(S, order));
  const harmonic = orthonormalColumns(ranked);
  return squares[0] > BLURRED * squares[size - 1] ? harmonic : withRitzVectorFirst(basis, harmonic);
}

/** Puts the Ritz vector that nearly equals the first column, if there is one, in its place. */
function withRitzVectorFirst(basis: Subspace, S: DenseMatrix): DenseMatrix {
  const { vectors } = basis.ritz();
  const twin = multiply(vectors, selectColumns(S, [0]), true).data.findIndex((overlap) => Math.abs(overlap) > 0.9);
  if (twin >= 0) S.data.set(selectColumns(vectors, [twin]).data);
  return orthonormalColumns(S);
}
