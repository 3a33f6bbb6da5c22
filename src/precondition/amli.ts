// The algebraic multilevel iteration, as in Yu and Axelsson, "A process for solving a few extreme eigenpairs of large
// sparse positive definite generalized eigenvalue problem". The paper leaves three things open. Here the coarse rows are
// Ruge and Stüben's, B₁₁ is diagonal with B₁₁·A₁₁·u = u for a constant u, and the polynomial is Chebyshev's.
import type { Steps } from "../runtime/driver.js";
import { withScope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import { applyRecurrence, applyStep, compose, type Operator } from "../space/operator.js";
import { Space } from "../space/space.js";
import { diagonalOperator, productOf, withTranspose } from "../space/transposable.js";
import { type Csr, canonicalize, entryAt, transpose } from "../sparse/csr.js";
import { multiplySparse } from "../sparse/product.js";
import { diagonalOf, pickEntries, RowWriter, scaleEntries, selectEntries } from "../sparse/rows.js";
import { StoredOperator } from "../sparse/stored-operator.js";
import { addMatrices, diagonalMatrix } from "../sparse/sum.js";
import { safeDiagonal } from "./jacobi.js";
import { COARSEST_ROWS, coarsestInverse, NULL_LEVEL } from "./multilevel.js";
import { inverseSteps } from "./polynomial.js";
import { entriesAt, type Preconditioner, type PreconditionerSettings, type Site } from "./preconditioner.js";
import { sampledInterval } from "./spectrum.js";

const STRONG = 0.25;
/** A coupling is dropped when two in a row, each this many times as strong, join the same rows. */
const DETOUR = 4;

export function* amli(site: Site, { degree = 3 }: PreconditionerSettings): Steps<Preconditioner> {
  const { space, scope } = site;
  // The method needs a positive u with A·u ≥ 0. It is constant for a diffusion problem, unless that has been rescaled.
  const roots = safeDiagonal(site).map((entry) => 1 / Math.sqrt(entry));
  const rescaled = scaleEntries(entriesAt(site), roots, roots);
  const isRescaled = shortfall(rescaled) < shortfall(entriesAt(site));
  const matrix = dominantPart(isRescaled ? rescaled : entriesAt(site));
  const sizes = diagonalOf(matrix).map((entry) => entry || 1);
  const M = withTranspose(yield* buildLevel(site, space, matrix, sizes, degree, matrix.indices.length));
  if (!isRescaled) return M;
  const scaling = diagonalOperator(space, roots, scope);
  return productOf(scaling, M, scaling);
}

/** The negative row sums, as a share of the trace. */
function shortfall(matrix: Csr): number {
  const trace = diagonalOf(matrix).reduce((sum, entry) => sum + Math.abs(entry), 0);
  return rowSums(matrix).reduce((sum, entry) => sum + Math.max(0, -entry), 0) / trace;
}

/**
 * M⁻¹ for one level. `sizes` are the rows' diagonal entries on the finest level, against which a zero is told.
 * `stabilized` counts the entries of the last level that had a polynomial.
 */
function* buildLevel(
  site: Site,
  space: Space,
  matrix: Csr,
  sizes: Float64Array,
  degree: number,
  stabilized: number,
): Steps<Operator> {
  const { scope } = site;
  if (matrix.rows <= COARSEST_ROWS) {
    const roots = sizes.map((size) => 1 / Math.sqrt(size));
    const scaling = diagonalOperator(space, roots, scope);
    return [scaling, coarsestInverse(space, scaleEntries(matrix, roots, roots), scope), scaling].reduce(compose);
  }
  const { coarse, placeOf } = coarseRows(matrix);
  const { B11, P } = eliminateFine(matrix, placeOf, coarse.length, sizes);
  const fine = diagonalOperator(space, B11, scope);
  if (coarse.length === 0) return fine;
  yield;

  // P = [−B₁₁·A₁₂; I], so these rows of A·P are A₂₂ − A₂₁·B₁₁·A₁₂.
  const everyRow = placeOf.map((_, row) => row);
  const schur = dominantPart(canonicalize(multiplySparse(pickEntries(matrix, coarse, everyRow), P, space.run.threads)));
  const below = new Space(space.run, coarse.length);
  // A polynomial multiplies the work below it, so it waits until the levels have shrunk by more than its degree.
  const stabilizes = degree > 1 && coarse.length > COARSEST_ROWS && (degree + 1) * schur.indices.length <= stabilized;
  const coarseSizes = Float64Array.from(coarse, (row) => sizes[row]);
  let solve = yield* buildLevel(
    site,
    below,
    schur,
    coarseSizes,
    degree,
    stabilizes ? schur.indices.length : stabilized,
  );
  if (stabilizes) solve = stabilize(new StoredOperator(below, schur, { scope }), solve, degree);

  const [restrict, prolong] = [
    new StoredOperator(below, transpose(P), { scope }),
    new StoredOperator(space, P, { scope }),
  ];
  const apply = (X: Block, Y: Block): void =>
    withScope((passing) => {
      const [restricted, correction] = [below.block(X.cols, passing), below.block(X.cols, passing)];
      restrict.apply(X, restricted);
      solve.apply(restricted, correction);
      fine.apply(X, Y);
      applyStep(prolong, { product: 1, current: 0, previous: 1 }, correction, Y, Y);
    });
  return { space, cost: restrict.cost + solve.cost + prolong.cost + fine.cost, apply };
}

/** S⁻¹ = (I − P(M⁻¹·A))·A⁻¹, for the Chebyshev polynomial P of this degree with P(0) = 1. */
function stabilize(A: Operator, M: Operator, degree: number): Operator {
  const [low, high] = sampledInterval(A, M, 12) ?? [1, 1];
  const [steps, preconditioned] = [inverseSteps([0.9 * Math.min(low, 1), 1.1 * high], degree - 1), compose(M, A)];
  const cost = (degree - 1) * preconditioned.cost;
  return compose({ space: A.space, cost, apply: (X, Y) => applyRecurrence(preconditioned, steps, X, Y) }, M);
}

/**
 * The nearby matrix that the method's theory asks for: no positive entry off the diagonal and no negative row sum.
 * Couplings that are positive move to the diagonal, and so do those with a strong detour, which keeps the levels sparse.
 */
function dominantPart(matrix: Csr): Csr {
  const largest = largestCouplings(matrix);
  const upper = selectEntries(matrix, (row, col, value) => {
    if (col <= row || value >= 0) return false;
    return -DETOUR * value > Math.min(largest[row], largest[col]) || !hasDetour(matrix, row, col, -DETOUR * value);
  });
  const couplings = addMatrices(1, upper, 1, transpose(upper));
  const [sums, kept] = [rowSums(matrix), rowSums(couplings)];
  return addMatrices(1, couplings, 1, diagonalMatrix(sums.map((sum, row) => Math.max(sum, 0) - kept[row])));
}

/** Whether a third row, for which `counts` holds, is coupled to both rows by at least `least`. */
function hasDetour(
  matrix: Csr,
  first: number,
  second: number,
  least: number,
  counts?: (row: number) => boolean,
): boolean {
  const { indptr, indices, values } = matrix;
  const from = indptr[first + 1] - indptr[first] < indptr[second + 1] - indptr[second] ? first : second;
  const to = first + second - from;
  for (let p = indptr[from]; p < indptr[from + 1]; p++) {
    if (-values[p] >= least && (!counts || counts(indices[p])) && -entryAt(matrix, to, indices[p]) >= least)
      return true;
  }
  return false;
}

function rowSums({ rows, indptr, values }: Csr): Float64Array {
  const sums = new Float64Array(rows);
  for (let row = 0; row < rows; row++) for (let p = indptr[row]; p < indptr[row + 1]; p++) sums[row] += values[p];
  return sums;
}

function largestCouplings({ rows, indptr, indices, values }: Csr): Float64Array {
  const largest = new Float64Array(rows);
  for (let row = 0; row < rows; row++) {
    for (let p = indptr[row]; p < indptr[row + 1]; p++)
      if (indices[p] !== row) largest[row] = Math.max(largest[row], -values[p]);
  }
  return largest;
}

/** Coarse rows such that every other row is strongly coupled to one, or has no coupling. `placeOf` is −1 for the others. */
function coarseRows(matrix: Csr): { coarse: Int32Array; placeOf: Int32Array } {
  const { rows, indptr, indices, values } = matrix;
  const largest = largestCouplings(matrix);
  const [coarse, placeOf] = [new Int32Array(rows), new Int32Array(rows).fill(-1)];
  let count = 0;
  // Rows with the most neighbours go first: eliminating one would join all of them.
  const lengthOf = (row: number): number => Math.floor(Math.log2(1 + (indptr[row + 1] - indptr[row]) / 32));
  for (const row of placeOf.map((_, i) => i).sort((i, j) => lengthOf(j) - lengthOf(i) || i - j)) {
    let covered = largest[row] === 0;
    for (let p = indptr[row]; !covered && p < indptr[row + 1]; p++) {
      covered = placeOf[indices[p]] >= 0 && -values[p] >= STRONG * largest[row];
    }
    if (!covered) placeOf[row] = 0;
  }
  // B₁₁ forgets the couplings between fine rows, so a strong one needs a coarse row that carries it.
  const isCoarse = (row: number): boolean => placeOf[row] >= 0;
  for (let row = 0; row < rows; row++) {
    for (let p = indptr[row]; p < indptr[row + 1] && !isCoarse(row); p++) {
      if (
        isCoarse(indices[p]) ||
        -values[p] < STRONG * Math.min(largest[row], largest[indices[p]]) ||
        indices[p] === row
      )
        continue;
      if (!hasDetour(matrix, row, indices[p], -STRONG * values[p], isCoarse)) placeOf[row] = 0;
    }
  }
  for (let row = 0; row < rows; row++) {
    if (placeOf[row] < 0) continue;
    placeOf[row] = count;
    coarse[count++] = row;
  }
  return { coarse: coarse.subarray(0, count), placeOf };
}

/** B₁₁, with zeros on the coarse rows, and P = [−B₁₁·A₁₂; I]. */
function eliminateFine(
  matrix: Csr,
  placeOf: Int32Array,
  cols: number,
  sizes: Float64Array,
): { B11: Float64Array; P: Csr } {
  const { rows, indptr, indices, values } = matrix;
  const [B11, writer] = [new Float64Array(rows), new RowWriter(rows, indices.length)];
  for (let row = 0; row < rows; row++) {
    if (placeOf[row] >= 0) {
      writer.add(placeOf[row], 1);
    } else {
      let sum = 0;
      for (let p = indptr[row]; p < indptr[row + 1]; p++) if (placeOf[indices[p]] < 0) sum += values[p];
      B11[row] = 1 / (sum > NULL_LEVEL * sizes[row] ? sum : sizes[row]);
      for (let p = indptr[row]; p < indptr[row + 1]; p++) {
        if (placeOf[indices[p]] >= 0) writer.add(placeOf[indices[p]], -B11[row] * values[p]);
      }
    }
    writer.endRow();
  }
  return { B11, P: writer.finish(cols) };
}
