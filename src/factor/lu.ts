// Sparse LU with threshold partial pivoting, a column at a time. Gilbert and Peierls, "Sparse partial pivoting in time
// proportional to arithmetic operations", 1988, with the pruning of Eisenstat and Liu, "Exploiting structural symmetry in
// a sparse partial pivoting code", 1993.
import type { Steps } from "../runtime/driver.js";
import { OutOfMemory } from "../runtime/errors.js";
import type { Run } from "../runtime/run.js";
import type { Scope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import type { Operator } from "../space/operator.js";
import { largestMagnitude } from "../space/scaling.js";
import type { Space } from "../space/space.js";
import { diagonalOperator } from "../space/transposable.js";
import { type Csr, transpose } from "../sparse/csr.js";
import { equilibrate } from "../sparse/equilibrate.js";
import { multiplySparse } from "../sparse/product.js";
import { diagonalOf, scaleEntries, selectEntries } from "../sparse/rows.js";
import { StoredOperator } from "../sparse/stored-operator.js";
import { addMatrices } from "../sparse/sum.js";
import { analyze } from "./analysis.js";
import { ColumnElimination } from "./lu-elimination.js";
import { triangularInverse } from "./triangular.js";

export interface LuPlan {
  /** The equilibrated matrix, and the factors that made it so. */
  matrix: Csr;
  left: Float64Array;
  right: Float64Array;
  /** Position → column. */
  order: Int32Array;
  /** The diagonal entry is the pivot while it has this share of its column's largest. */
  threshold: number;
  /** An estimate. */
  flops: number;
}

const OPERATIONS_AT_ONCE = 5e6;
/** The equilibrated entries are about one, so an entry of U this large has cost as many digits. */
const MOST_GROWTH = 1e4;

/** A strong diagonal is expected to supply the pivots, so A + Aᵀ is ordered. Otherwise AᵀA is, which bounds any pivoting. */
export function* planLu(run: Run, entries: Csr): Steps<LuPlan> {
  const { left, right } = equilibrate(entries);
  const matrix = scaleEntries(entries, left, right);
  const weak = diagonalOf(matrix).filter((entry) => Math.abs(entry) < 0.01).length;
  const onDiagonal = weak <= 0.02 * matrix.rows;
  const pattern = onDiagonal ? addMatrices(1, matrix, 1, transpose(matrix)) : columnGraph(matrix, run.threads);
  const { plan, flops } = yield* analyze(run, pattern);
  if (!plan) throw new OutOfMemory("The LU factors need more than the arena holds (4 GiB). Use an iterative method");
  return {
    matrix,
    left,
    right,
    order: plan.tree.rowOf,
    threshold: onDiagonal ? 0.005 : 0.5,
    flops: 2 * flops,
  };
}

/** The pattern of AᵀA, without the long rows that would fill it. */
function columnGraph(matrix: Csr, threads: number): Csr {
  const { rows, indptr } = matrix;
  const longest = Math.max(32, Math.min(Math.sqrt(rows), (20 * indptr[rows]) / rows));
  const short = selectEntries(matrix, (row) => indptr[row + 1] - indptr[row] <= longest);
  return transpose(multiplySparse(transpose(short), short, threads));
}

/** A⁻¹, which lasts as long as `scope`. A pivot at the rounding level is raised to it, and counted in `zeroPivots`. */
export function* factorLu(space: Space, scope: Scope, plan: LuPlan): Steps<{ inverse: Operator; zeroPivots: number }> {
  const { matrix, left, right, order } = plan;
  const n = matrix.rows;
  const elimination = new ColumnElimination(transpose(matrix), plan.threshold);
  for (let position = 0, breath = 0; position < n; position++) {
    elimination.factorColumn(position, order[position]);
    if (elimination.operations < breath) continue;
    breath = elimination.operations + OPERATIONS_AT_ONCE;
    yield;
  }

  const { pivots, positionOf, zeroPivots } = elimination;
  const upper = elimination.upper.finish(n);
  // Small pivots in a row, as along a cycle, multiply. Only the largest of each column prevents that.
  if (plan.threshold < 1 && !(Math.max(largestMagnitude(pivots), largestMagnitude(upper.values)) <= MOST_GROWTH))
    return yield* factorLu(space, scope, { ...plan, threshold: 1 });
  const lower = elimination.lower.finish(n);
  for (let p = 0; p < lower.indices.length; p++) lower.indices[p] = positionOf[lower.indices[p]];
  const L = triangularInverse(
    space,
    { strict: transpose(lower), diagonal: new Float64Array(n).fill(1), upper: false, order },
    scope,
  );
  yield;
  const U = triangularInverse(space, { strict: transpose(upper), diagonal: pivots, upper: true, order }, scope);
  // Each row is scaled, and moved to the place of the unknown that it was the pivot for.
  const moves = {
    rows: n,
    cols: n,
    indptr: Int32Array.from({ length: n + 1 }, (_, i) => i),
    indices: positionOf.map((position) => order[position]),
    values: left,
  };
  const [move, scaling] = [
    new StoredOperator(space, transpose(moves), { scope }),
    diagonalOperator(space, right, scope),
  ];
  const apply = (X: Block, Y: Block): void => {
    space.run.solves += X.cols;
    move.apply(X, Y);
    for (const factor of [L, U, scaling]) factor.apply(Y, Y);
  };
  return { inverse: { space, cost: move.cost + L.cost + U.cost, apply }, zeroPivots };
}
