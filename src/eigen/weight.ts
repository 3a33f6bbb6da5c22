// Looks into the matrix that defines the inner product. An indefinite one would give wrong answers without a sign.
import { analyze, factorSymmetric } from "../factor/symmetric.js";
import { ThreeTermLanczos } from "../krylov/three-term-lanczos.js";
import type { Steps } from "../runtime/driver.js";
import { InputError, OutOfMemory } from "../runtime/errors.js";
import type { Block } from "../space/block.js";
import { compose } from "../space/operator.js";
import type { Space } from "../space/space.js";
import { diagonalOperator } from "../space/transposable.js";
import type { Csr } from "../sparse/csr.js";
import { diagonalOf } from "../sparse/rows.js";
import { addMatrices, diagonalMatrix } from "../sparse/sum.js";
import type { SymmetricMatrix, Weight } from "./problem.js";

/** With the diagonal scaled to one, eigenvalues within this of zero are rounding, as from a file's digits. */
const NULL_LEVEL = 1e-10;
const NEGATIVE_LEVEL = 1e-8;
const STEPS_BEFORE_FACTORING = 150;
const STEPS_WITHOUT_FACTORING = 1500;

/** `fault` is the message for a matrix that is not positive semidefinite. */
export function* examineWeight(space: Space, W: SymmetricMatrix, mayFactor: boolean, fault: string): Steps<Weight> {
  const roots = space.block(1);
  const { entries, spread, scale } = W;
  const given = entries ? diagonalOf(entries, scale) : spread?.diagonal().map((entry) => scale * entry);
  const diagonal = given ?? new Float64Array(space.rows).fill(W.norm);
  const isDiagonalHere = spread
    ? spread.rows.together(() => checkPattern(spread.own, diagonal, fault, spread.rows.firstRow))
    : entries !== undefined && checkPattern(entries, diagonal, fault);
  const isDiagonal = space.fromEach(Number(isDiagonalHere)).every(Boolean);
  const weightedHere = takeRoots(diagonal, roots.entries(0));
  const weighted = space.fromEach(weightedHere).reduce((sum, count) => sum + count);
  const known = { roots, rank: weighted, isDiagonal, hasHiddenNullSpace: false };
  if (isDiagonal || weighted === 0) return { ...known, scaledNorm: 1, condition: 1 };

  const canFactor = entries !== undefined && mayFactor;
  const { lowest, highest, isDefinite } = yield* scaledSpectrum(
    space,
    W,
    roots,
    canFactor ? STEPS_BEFORE_FACTORING : STEPS_WITHOUT_FACTORING,
  );
  if (lowest < -NEGATIVE_LEVEL * highest) throw new InputError(`${fault}: it has a negative eigenvalue`);
  const weight = { ...known, scaledNorm: 2 * highest, condition: highest / Math.max(0, lowest) };
  if (isDefinite || !canFactor) return weight;
  try {
    const rank = yield* countRank(space, entries, scale, diagonal, fault);
    return { ...weight, rank, hasHiddenNullSpace: rank < weighted };
  } catch (error) {
    if (!(error instanceof OutOfMemory)) throw error;
    return yield* examineWeight(space, W, false, fault);
  }
}

/** Returns how many are positive. */
function takeRoots(diagonal: Float64Array, roots: Float64Array): number {
  let positive = 0;
  for (let row = 0; row < diagonal.length; row++) {
    roots[row] = Math.sqrt(diagonal[row]);
    if (diagonal[row] > 0) positive++;
  }
  return positive;
}

/** Refuses what the entries alone show to be indefinite. Returns whether the matrix is diagonal. */
function checkPattern(
  { rows, indptr, indices, values }: Csr,
  diagonal: Float64Array,
  fault: string,
  first: number = 0,
): boolean {
  let isDiagonal = true;
  for (let row = 0; row < rows; row++) {
    if (diagonal[row] < 0)
      throw new InputError(`${fault}: its diagonal entry ${first + row} is negative (counting from 0)`);
    for (let p = indptr[row]; p < indptr[row + 1] && (isDiagonal || diagonal[row] === 0); p++) {
      if (indices[p] === first + row || values[p] === 0) continue;
      if (diagonal[row] === 0)
        throw new InputError(`${fault}: row ${first + row} has entries, but none on the diagonal (counting from 0)`);
      isDiagonal = false;
    }
  }
  return isDiagonal;
}

/** A mass matrix is usually well conditioned once its diagonal is one, so a few Lanczos steps show it definite. */
function* scaledSpectrum(
  space: Space,
  W: SymmetricMatrix,
  roots: Block,
  mostSteps: number,
): Steps<{ lowest: number; highest: number; isDefinite: boolean }> {
  const scope = space.run.scope.child();
  const start = space.block(1, scope);
  space.randomize(start);
  const [entries, reciprocals] = [start.entries(0), roots.entries(0).slice()];
  for (let row = 0; row < entries.length; row++) {
    // Rows without weight stay out of the run.
    if (reciprocals[row] > 0) reciprocals[row] = 1 / reciprocals[row];
    else entries[row] = 0;
  }
  const scaling = diagonalOperator(space, reciprocals, scope);
  const scaled = compose(scaling, compose(W.operator, scaling));
  const lanczos = new ThreeTermLanczos({ space, dimension: space.dimension }, scaled, start, [], scope);
  const leastWeight = lanczos.leastLikelyWeight(1);
  let weight: number;
  do {
    lanczos.step();
    weight = lanczos.weightBeyond(NULL_LEVEL, -1);
    yield;
  } while (weight >= leastWeight && lanczos.steps < mostSteps && !lanczos.exhausted);
  const { values } = lanczos.ritzValues();
  scope.release();
  return { lowest: values[0], highest: values[values.length - 1], isDefinite: weight < leastWeight };
}

function* countRank({ run }: Space, entries: Csr, scale: number, diagonal: Float64Array, fault: string): Steps<number> {
  const D = diagonalMatrix(diagonal.map((entry) => entry || 1));
  const lowered = addMatrices(scale, entries, -NULL_LEVEL, D);
  const analysis = yield* analyze(run, lowered);
  const { positive } = (yield* factorSymmetric(run, run.scope, analysis, lowered, { inertiaOnly: true })).inertia;
  if (positive === entries.rows) return positive;
  const raised = addMatrices(scale, entries, NEGATIVE_LEVEL, D);
  const { negative } = (yield* factorSymmetric(run, run.scope, analysis, raised, { inertiaOnly: true })).inertia;
  if (negative > 0) throw new InputError(`${fault}: it has ${negative} negative eigenvalue${negative > 1 ? "s" : ""}`);
  return positive;
}
