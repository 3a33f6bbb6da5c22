// The matrix powers kernel (Demmel, Hoemmen, Mohiyuddin and Yelick, "Avoiding communication in sparse matrix
// computations", 2008).
//
// The rows of a banded matrix are cut into tiles as long as its reach, so a tile of one power needs only three tiles of
// the power before. Each thread takes a range of tiles through all the powers, losing a tile at either end with each, and
// a second round fills the triangles in between. The matrix is then read from memory once, threads meet twice, nothing is
// computed twice, and every entry has the bits that separate products give it.
import { parallel } from "../runtime/pool.js";
import { withScope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import { applyStep, type Operator, type RecurrenceStep } from "../space/operator.js";
import { StoredOperator } from "../sparse/stored-operator.js";

const SLICE = 8;
const FEWEST_SLICES = 128;

/** Fills each column of V after the first by one step of the recurrence. */
export function matrixPowers(A: Operator, steps: readonly RecurrenceStep[], V: Block): void {
  if (A instanceof StoredOperator ? tiledPowers(A, steps, V) : A.powers?.(steps, V)) return;
  for (const [j, step] of steps.entries())
    applyStep(A, step, V.column(j), V.column(Math.max(0, j - 1)), V.column(j + 1));
}

/** False when the matrix has no band, or too few tiles to keep the threads busy. */
function tiledPowers(
  { space, storage: { band }, counted }: StoredOperator,
  steps: readonly RecurrenceStep[],
  V: Block,
): boolean {
  if (!band) return false;
  const { run, padded, ld } = space;
  const [slices, size] = [padded / SLICE, Math.max(FEWEST_SLICES, Math.ceil(band.reach / SLICE))];
  const parts = run.threads;
  if (Math.floor(slices / size) < 2 * steps.length * parts) return false;
  withScope((scope) => {
    const factors = Float64Array.from(steps.flatMap(({ product, current, previous }) => [product, current, previous]));
    const stored = scope.store(factors, "A recurrence");
    parallel(parts, "powersInteriorChunk", parts, parts, size, slices, band.table, stored, steps.length, V.pointer, ld);
    parallel(parts, "powersSeamChunk", parts - 1, parts, size, slices, band.table, stored, steps.length, V.pointer, ld);
  });
  if (counted) run.products += steps.length;
  return true;
}
