import { arena } from "../runtime/arena.js";
import type { Steps } from "../runtime/driver.js";
import { kernels } from "../runtime/kernels.js";
import { parallel } from "../runtime/pool.js";
import type { Scope } from "../runtime/scope.js";
import type { Csr } from "../sparse/csr.js";
import { storeGraph } from "../sparse/ordering/graph.js";
import { overColumns, type Plan } from "./analysis.js";

/** Room for any record of `kernels/factor/records.ts` but a front's, and the distance between two in a list. */
export const RECORD_BYTES = 256;
/** A front's record, in integers. */
export const FRONT = { length: 8, pivots: 0, size: 1 } as const;
export const PURPOSE = "The factorization";

/** @internal */
export interface FactorOptions {
  /** `false` says to expect delayed pivots, and so to leave room for them from the start. */
  definite?: boolean;
  /** Keeps nothing in the arena, and offers no inverse. */
  inertiaOnly?: boolean;
  /** Added to the diagonal of the equilibrated matrix, whose rows have largest entries near 1. */
  shift?: number;
  /** The matrix's values lie in the arena already, and need no copy. */
  isInArena?: boolean;
}

/** As in the `Problem` of `kernels/factor/records.ts`. */
export interface Limits {
  growth: number;
  mostPanelBytes: number;
}

/** A matrix and its plan, as the kernels see them. */
export interface Problem {
  record: number;
  plan: Plan;
  rows: number;
  keepsFactor: boolean;
  /** False if the matrix is sure to be indefinite. */
  mayBeDefinite: boolean;
  fronts: Int32Array;
}

/** What the solves need goes into `kept`, and the rest into `passing`. */
export function* storeProblem(
  threads: number,
  kept: Scope,
  passing: Scope,
  plan: Plan,
  matrix: Csr,
  { inertiaOnly, shift = 0, isInArena }: FactorOptions,
  { growth, mostPanelBytes }: Limits,
): Steps<Problem> {
  const { describeMatrix, describeResults, describeTree, structureBytes, listBelow } = kernels();
  const { rows } = matrix;
  const keepsFactor = !inertiaOnly;
  const fronts = kept.i32(FRONT.length * (plan.tree.fronts + 1), PURPOSE).fill(0);
  const record = passing.allocate(RECORD_BYTES, PURPOSE);
  const { indptr, indices } = storeGraph(passing, matrix);
  const values = isInArena ? matrix.values.byteOffset : passing.store(matrix.values, PURPOSE);
  const [scale, diagonal, coupling, spectrum] = [0, 1, 2, 3].map(() => passing.f64(rows, PURPOSE));
  const mayBeDefinite = equilibrate(threads, [rows, indptr, indices, values], scale, [spectrum, diagonal], record);
  const tree = passing.store(plan.tree.record, PURPOSE);
  describeMatrix(record, indptr, indices, values, scale.byteOffset, shift, growth, mostPanelBytes);
  describeTree(record, tree, passing.allocate(structureBytes(tree), PURPOSE));
  describeResults(
    record,
    fronts.byteOffset,
    diagonal.byteOffset,
    coupling.byteOffset,
    spectrum.byteOffset,
    keepsFactor,
  );
  yield* overColumns(listBelow, record, rows);
  return { record, plan, rows, keepsFactor, mayBeDefinite, fronts };
}

const CHUNK = 8192;
/** Each sweep halves the exponents that are left, and a double's has 11 bits. */
const MOST_SWEEPS = 16;

/** Brings each row's largest entry near 1. Returns whether the diagonal alone did, as for every definite matrix. */
function equilibrate(
  threads: number,
  matrix: [rows: number, indptr: number, indices: number, values: number],
  scale: Float64Array,
  [spare, saved]: Float64Array[],
  flag: number,
): boolean {
  const chunks = Math.ceil(scale.length / CHUNK);
  const unsettled = arena().i32(flag, 1);
  const sweep = (): boolean => {
    unsettled[0] = 0;
    parallel(threads, "equilibrateChunk", chunks, CHUNK, ...matrix, scale.byteOffset, spare.byteOffset, flag);
    scale.set(spare);
    return unsettled[0] === 0;
  };
  parallel(threads, "diagonalScaleChunk", chunks, CHUNK, ...matrix, scale.byteOffset);
  if (sweep()) return true;
  // Where the iteration ends depends on where it starts. Larger factors give a larger determinant, so larger pivots.
  const settle = (): number => {
    for (let sweeps = 0; sweeps < MOST_SWEEPS; sweeps++) if (sweep()) break;
    return kernels().sumExponents(scale.byteOffset, scale.length);
  };
  const fromDiagonal = settle();
  saved.set(scale);
  scale.fill(1);
  if (settle() <= fromDiagonal) scale.set(saved);
  return false;
}
