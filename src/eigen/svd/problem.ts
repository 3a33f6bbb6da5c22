// The caller's matrix as a pair of operators: scaled to about one, centred on request, and turned so as not to be wide.

import type { OperatorPair } from "../../krylov/golub-kahan.js";
import { project } from "../../ortho/orthonormalize.js";
import { InputError } from "../../runtime/errors.js";
import type { Run } from "../../runtime/run.js";
import { withScope } from "../../runtime/scope.js";
import type { Block } from "../../space/block.js";
import { CallbackOperator, type LinearOperator } from "../../space/callback-operator.js";
import type { Operator } from "../../space/operator.js";
import { largestMagnitude, unitScale } from "../../space/scaling.js";
import type { Blocks, Space } from "../../space/space.js";
import type { Transposable } from "../../space/transposable.js";
import { type Csr, transpose } from "../../sparse/csr.js";
import { loadMatrix } from "../../sparse/matrix-argument.js";
import { SparseMatrix } from "../../sparse/sparse-matrix.js";
import { spaceOf, storedSpreadOf } from "../../sparse/spread.js";
import { StoredOperator } from "../../sparse/stored-operator.js";
import { rowSweepPair, suitsRowSweep } from "./row-sweep.js";

export interface SvdProblem extends OperatorPair {
  run: Run;
  k: number;
  which: "largest" | "smallest";
  tol: number;
  /** The operators are this power of two times the caller's. */
  scale: number;
  /** Whether `forward` is the transpose of the caller's matrix. */
  isTurned: boolean;
  /** The norm of what centring takes away. Products round at this size, however small the rest is. */
  removedNorm: number;
  means: Float64Array | undefined;
  /** The caller's matrix as given, if it is stored. */
  entries: Csr | undefined;
}

type Request = Pick<SvdProblem, "k" | "which" | "tol"> & { center: boolean };

/** Rounding may keep a residual above this share of the matrix's norm. */
const ROUNDING_FLOOR = 1e-13;

export function setUpSvd(run: Run, A: SparseMatrix | LinearOperator, { center, ...request }: Request): SvdProblem {
  const [rows, cols] = [spaceOf(run, A, "rows"), spaceOf(run, A, "cols")];
  const isTurned = A.rows < A.cols;
  const [tall, scale] = loadTall(A, rows, cols);
  let pair = isTurned ? turn(tall) : tall;
  let [removedNorm, means]: [number, Float64Array | undefined] = [0, undefined];
  if (center) {
    const [constant, sums] = [rows.block(1), cols.block(1)];
    constant.entries(0).fill(1 / Math.sqrt(A.rows));
    pair.backward.apply(constant, sums);
    [removedNorm] = cols.norms(sums);
    means = sums.entries(0).map((sum) => sum / Math.sqrt(A.rows) / scale);
    pair = withoutLeftVectors(pair, constant);
  }
  const entries = A instanceof SparseMatrix ? A.csr : undefined;
  const operators = !center ? tall : isTurned ? turn(pair) : pair;
  return { ...operators, ...request, run, scale, isTurned, removedNorm, means, entries };
}

/** A, or Aᵀ if A is wide, times the scale. */
function loadTall(A: SparseMatrix | LinearOperator, rows: Space, cols: Space): [OperatorPair, scale: number] {
  const isWide = A.rows < A.cols;
  if (A instanceof SparseMatrix && !rows.distribution && suitsRowSweep(A.csr)) {
    const scale = unitScale(largestMagnitude(A.csr.values));
    return [isWide ? rowSweepPair(cols, rows, transpose(A.csr), scale) : rowSweepPair(rows, cols, A.csr, scale), scale];
  }
  const { operator, scale } = loadMatrix(rows, A, "A", true, cols);
  const pair = { forward: operator, backward: transposeOf(A, cols, operator, scale) };
  return [isWide ? turn(pair) : pair, scale];
}

export function turn({ forward, backward }: OperatorPair): OperatorPair {
  return { forward: backward, backward: forward, thereAndBack: undefined };
}

/** The residual below which rounding may keep a triplet from falling, given an estimate of the operator's norm. */
export function roundingFloor({ removedNorm }: SvdProblem, norm: number): number {
  return ROUNDING_FLOOR * Math.max(norm, removedNorm);
}

/** A + weight·U·Vᵀ and its transpose. */
export function plusOuterProduct(
  { forward, backward }: OperatorPair,
  weight: number,
  U: Blocks,
  V: Blocks,
): OperatorPair {
  const plus = (A: Operator, left: Blocks, domain: Space, right: Blocks): Operator => ({
    space: A.space,
    cost: A.cost,
    apply(X, Y) {
      A.apply(X, Y);
      A.space.update(Y, left, domain.gram(right, X), weight, 1);
    },
  });
  return { forward: plus(forward, U, backward.space, V), backward: plus(backward, V, forward.space, U) };
}

/** (I − Q·Qᵀ)·A and its transpose, for orthonormal Q. */
function withoutLeftVectors({ forward, backward }: OperatorPair, Q: Block): OperatorPair {
  const { space } = forward;
  const clear = (X: Block): void => void project({ space, dimension: space.dimension }, Q, X);
  const extra = 4 * space.share * Q.cols;
  return {
    forward: {
      space,
      cost: forward.cost + extra,
      apply(X, Y) {
        forward.apply(X, Y);
        clear(Y);
      },
    },
    backward: {
      space: backward.space,
      cost: backward.cost + extra,
      apply: (X, Y) =>
        withScope((scope) => {
          const cleared = space.block(X.cols, scope);
          space.copy(cleared, X);
          clear(cleared);
          backward.apply(cleared, Y);
        }),
    },
  };
}

function transposeOf(A: SparseMatrix | LinearOperator, space: Space, forward: Operator, scale: number): Operator {
  if (storedSpreadOf(A)) return (forward as Transposable).transposed();
  if (A instanceof SparseMatrix) return new StoredOperator(space, transpose(A.csr), { scale, counted: true });
  if (typeof A.applyTranspose !== "function") {
    throw new InputError("svds needs A.applyTranspose(x, y), which writes Aᵀ·x into y, beside A.apply");
  }
  const backward = new CallbackOperator(space, A, "A", true, true);
  backward.scale = scale;
  withScope((scope) => {
    const [x, Aty, y, Ax] = [space, space, forward.space, forward.space].map((side) => side.block(1, scope));
    space.randomize(x);
    forward.space.randomize(y);
    forward.apply(x, Ax);
    backward.apply(y, Aty);
    const [[one, yy, AxAx], [other]] = [forward.space.dots([y, Ax], [y, y], [Ax, Ax]), space.dots([x, Aty])];
    if (!(Math.abs(one - other) <= 1e-7 * Math.sqrt(yy * AxAx))) {
      const values = `yᵀ(Ax) is ${one / scale}, but (Aᵀy)ᵀx is ${other / scale}`;
      throw new InputError(`A.applyTranspose is not the transpose of A.apply: for random x and y, ${values}`);
    }
  });
  return backward;
}
