// A coarse space Z of vectors that are constant on one piece of one rank (Nicolaides, 1987), joined to a preconditioner M
// by balancing (Mandel, 1993): Q + (I − Q·A)·M·(I − A·Q), with Q = Z·(Zᵀ·A·Z)⁻¹·Zᵀ.
import { identity, multiply } from "../dense/small.js";
import { solveSmall, transposeSmall } from "../linear/small-systems.js";
import type { Site } from "../precondition/preconditioner.js";
import { InputError } from "../runtime/errors.js";
import { withScope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import { type DenseMatrix, zeros } from "../space/dense-matrix.js";
import { applyStep, type Operator } from "../space/operator.js";
import { largestMagnitude } from "../space/scaling.js";
import { type Transposable, withTranspose } from "../space/transposable.js";
import type { Csr } from "../sparse/csr.js";
import { Layout } from "./layout.js";
import { cutIntoPieces } from "./partition.js";

/** Every rank holds the coarse matrix's inverse. */
const MOST_UNKNOWNS = 1024;
/** Added to its diagonal, relative to its largest entry, since it is singular where A annihilates the constant vector. */
const SHIFT = 1e-10;
const RESIDUAL = { product: -1, current: 0, previous: 1 };

export function withCoarseCorrection(
  block: Csr,
  { space, subject }: Site,
  M: Transposable,
  perRank: number,
): Transposable {
  const unknowns = Layout.of(Math.min(perRank, block.rows));
  const size = unknowns.dimension;
  if (size > MOST_UNKNOWNS)
    throw new InputError(`coarse gives ${size} unknowns on all ranks together, but the limit is ${MOST_UNKNOWNS}`);
  const pieceOf = cutIntoPieces(block, unknowns.rows, space.run.threads).map((piece) => unknowns.firstRow + piece);

  /** Adds this rank's share of Zᵀ·x to `sums`. */
  const collect = (x: Float64Array, sums: Float64Array): void => {
    for (let i = 0; i < x.length; i++) sums[pieceOf[i]] += x[i];
  };
  const E = zeros(size, size);
  withScope((scope) => {
    const [z, Az] = [space.block(1, scope), space.block(1, scope)];
    for (let j = 0; j < size; j++) {
      z.entries(0).set(pieceOf.map((piece) => Number(piece === j)));
      subject.operator.apply(z, Az);
      collect(Az.entries(0), E.data.subarray(j * size));
    }
  });
  const shift = SHIFT * (largestMagnitude(space.sum(E.data)) || 1);
  for (let j = 0; j < size; j++) E.data[j * (size + 1)] += shift;
  const inverse = solveSmall(E, identity(size));
  if (!inverse) throw new InputError("The coarse matrix is singular: leave coarse out");

  const balanced = (A: Operator, fine: Operator, coarse: DenseMatrix): Operator => {
    /** Y += Q·X */
    const correct = (X: Block, Y: Block): void => {
      const sums = zeros(size, X.cols);
      for (let j = 0; j < X.cols; j++) collect(X.entries(j), sums.data.subarray(j * size));
      space.sum(sums.data);
      const { data } = multiply(coarse, sums);
      for (let j = 0; j < X.cols; j++) {
        const y = Y.entries(j);
        for (let i = 0; i < y.length; i++) y[i] += data[j * size + pieceOf[i]];
      }
    };
    return {
      space,
      cost: fine.cost + 2 * A.cost + 12 * space.share,
      apply: (X, Y) =>
        withScope((scope) => {
          const [R, Z] = [space.block(X.cols, scope), space.block(X.cols, scope)];
          space.clear(Y);
          correct(X, Y);
          applyStep(A, RESIDUAL, Y, X, R);
          fine.apply(R, Z);
          space.combine(Y, [1, Y], [1, Z]);
          applyStep(A, RESIDUAL, Y, X, R);
          correct(R, Y);
        }),
    };
  };
  const A = subject.operator;
  return withTranspose(balanced(A, M, inverse), () =>
    balanced(A.transposed(), M.transposed(), transposeSmall(inverse)),
  );
}
