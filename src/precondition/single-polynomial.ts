// The polynomial preconditioner in float32, for a positive definite matrix stored by diagonals. Its products move half
// the bytes, and its rounding only perturbs a search direction, which conjugate gradients tolerate.
import { arena } from "../runtime/arena.js";
import { kernels } from "../runtime/kernels.js";
import { parallel } from "../runtime/pool.js";
import { type Scope, withScope } from "../runtime/scope.js";
import { type Block, PADDING } from "../space/block.js";
import type { RecurrenceStep } from "../space/operator.js";
import { unitScale } from "../space/scaling.js";
import type { Space } from "../space/space.js";
import { withTranspose } from "../space/transposable.js";
import { StoredOperator } from "../sparse/stored-operator.js";
import { jacobi } from "./jacobi.js";
import { inverseSteps, largestEigenvalue } from "./polynomial.js";
import type { Preconditioner, Site } from "./preconditioner.js";

const SLICE = 8;
const HIGHEST_DEGREE = 16;
/** With a smaller condition number, the diagonal alone is quicker. */
const CONDITION_WORTH_A_POLYNOMIAL = 25;
/** Gershgorin's bound is about tight for a diagonally dominant matrix, where it is at most two. */
const TIGHT_BOUND = 2.2;

/** There is none unless the storage and the diagonal allow it, and the constant vector shows A to be ill conditioned. */
export function singlePolynomial(site: Site): Preconditioner | undefined {
  const { space, scope, subject } = site;
  const A = subject.operator;
  const narrow = A instanceof StoredOperator ? narrowed(A, scope) : undefined;
  if (!narrow || CONDITION_WORTH_A_POLYNOMIAL * narrow.meanRowSum > narrow.bound) return undefined;
  const high = narrow.bound <= TIGHT_BOUND ? narrow.bound : Math.min(narrow.bound, largestEigenvalue(A, jacobi(site)));
  const degree = Math.min(HIGHEST_DEGREE, 2 * Math.round(Math.sqrt(high / Math.max(narrow.meanRowSum, 0))));
  const steps = inverseSteps([high / (degree + 1) ** 2, high], degree);
  const apply = (X: Block, Y: Block): void => {
    for (let j = 0; j < X.cols; j++) applySteps(space, narrow.table, steps, X.column(j), Y.column(j));
    space.run.products += degree * X.cols;
  };
  return withTranspose({ space, cost: (degree * A.cost) / 2, apply });
}

/** D⁻¹·A in float32, with the largest row sum of its magnitudes and the mean of its row sums. */
function narrowed(
  { space, storage: { band, bytes } }: StoredOperator,
  scope: Scope,
): { table: number; bound: number; meanRowSum: number } | undefined {
  if (!band) return undefined;
  const [room, purpose] = [bytes + 8 * space.padded, "A preconditioner"];
  const [table, sums] = [scope.i32(space.padded / SLICE, purpose).byteOffset, scope.f64(2, purpose)];
  const memory = scope.allocate(room, purpose);
  const used = kernels().narrowPatterns(space.rows, band.table, table, memory, room, sums.byteOffset);
  arena().shrink(memory, used);
  return used > 0 ? { table, bound: sums[0], meanRowSum: sums[1] / space.rows } : undefined;
}

/** y = p(D⁻¹·A)·D⁻¹·x. A power of two keeps x within the range of float32, however small the residual has become. */
function applySteps(space: Space, table: number, steps: readonly RecurrenceStep[], x: Block, y: Block): void {
  const { threads } = space.run;
  const cut = [space.chunks, space.chunkSize / SLICE, space.padded / SLICE] as const;
  const scale = unitScale(space.norms(x)[0]);
  withScope((scope) => {
    let [current, other] = [0, 1].map(() => {
      const buffer = scope.i32(space.padded + 4 * PADDING, "A preconditioner");
      return buffer.fill(0, 0, 2 * PADDING).fill(0, -2 * PADDING).byteOffset + 8 * PADDING;
    });
    parallel(threads, "narrowChunk", ...cut, table, scale, x.pointer, current);
    for (const step of steps) {
      parallel(threads, "narrowStepChunk", ...cut, table, step.product, step.current, step.previous, current, other);
      [current, other] = [other, current];
    }
    parallel(threads, "widenChunk", ...cut, 1 / scale, current, y.pointer);
  });
}
