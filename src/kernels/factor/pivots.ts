// Threshold pivoting in a front's panel, with 1×1 and 2×2 pivots (Duff and Reid, "The multifrontal solution of
// indefinite sparse symmetric linear equations", 1983). A column is brought up to date only when it is a candidate.
import { Doubles, doubles } from "../arrays";
import { gemm } from "../gemm";
import { gemv } from "../gemv";
import { scale } from "../level1";
import { at, entry } from "../memory";
import { BLOCK } from "./contribution";
import { Workspace } from "./records";

/** Pivots between two updates of the panel. */
export const PENDING: i32 = 32;
/** In a front with this many rows left, so many columns are brought up to date together. */
const TALL: i32 = 128;
const AHEAD: i32 = 8;
/** The bound on an entry of L, but for those of a pivot that adds little to the matrix. */
const GROWTH: f64 = 10;

/** Takes pivots until `PENDING` are waiting, or every column that is left has been refused. */
export function choosePivots(work: Workspace): void {
  work.aheadEnd = 0;
  while (work.pivots - work.applied < PENDING && work.refusals < work.summed - work.pivots) {
    if (work.candidate < work.pivots || work.candidate >= work.summed) work.candidate = work.pivots;
    work.refusals = tryCandidate(work, work.candidate++) ? 0 : work.refusals + 1;
  }
}

function tryCandidate(work: Workspace, j: i32): bool {
  const isNext = j == work.pivots && work.size - j > TALL;
  const first = isNext ? nextColumn(work) : currentColumn(work, j, 0);
  const a = first[j];
  first[j] = 0;
  const largest = largestEntry(first, work.pivots, work.size);
  const isPivot = isStable(work, a, largest);
  if (!(isNext && isPivot)) work.aheadEnd = 0;
  if (isPivot) {
    takeSingle(work, j, a, largest);
    return true;
  }
  let partner = j;
  for (let i = work.pivots; i < work.summed; i++) if (abs(first[i]) > abs(first[partner])) partner = i;
  if (partner == j) return false;

  const second = currentColumn(work, partner, 1);
  const b = first[partner];
  const c = second[partner];
  first[partner] = second[partner] = second[j] = 0;
  const restOfFirst = largestEntry(first, work.pivots, work.size);
  const restOfSecond = largestEntry(second, work.pivots, work.size);
  if (isStable(work, c, max(abs(b), restOfSecond))) {
    second[j] = b;
    scale(work.size - work.pivots, 1, second.address(work.pivots), first.address(work.pivots));
    takeSingle(work, partner, c, max(abs(b), restOfSecond));
    return true;
  }
  // A determinant that cancelled would make the explicit inverse inaccurate.
  const determinant = abs(a * c - b * b);
  if (!(determinant > 0.5 * max(b * b, abs(a * c)))) return false;
  if (abs(c) * restOfFirst + abs(b) * restOfSecond > GROWTH * determinant) return false;
  if (abs(b) * restOfFirst + abs(a) * restOfSecond > GROWTH * determinant) return false;
  takePair(work, j, partner, a, b, c);
  return true;
}

/**
 * The backward error is bounded by |L|·|D|·|Lᵀ|, so a pivot that adds little to it is stable however large L is. Every
 * pivot of an equilibrated definite matrix passes that test, which makes its factorization Cholesky's without the roots.
 */
// @inline
function isStable(work: Workspace, pivot: f64, largest: f64): bool {
  if (largest <= max(GROWTH * abs(pivot), work.roundingLevel)) return true;
  return largest * largest <= work.problem.growth * abs(pivot) && abs(pivot) > work.roundingLevel;
}

/** Column j of what is left of the front, in the free column number `slot` of `pending`. */
function currentColumn(work: Workspace, j: i32, slot: i32): Doubles {
  const size = work.size;
  const done = work.pivots;
  const waiting = done - work.applied;
  const column = doubles(entry(work.pending, size, 0, waiting + slot));
  for (let i = done; i < j; i++) column[i] = load<f64>(entry(work.panel, size, j, i));
  scale(size - j, 1, entry(work.panel, size, j, j), column.address(j));
  const factor = entry(work.panel, size, done, work.applied);
  gemv(size - done, waiting, -1, factor, size, at(work.pending, j), size, column.address(done));
  return column;
}

/** The same for the first column that is left. Pivots mostly come in order, so one product serves several columns. */
function nextColumn(work: Workspace): Doubles {
  const size = work.size;
  const j = work.pivots;
  const waiting = j - work.applied;
  const column = entry(work.pending, size, j, waiting);
  if (j >= work.aheadEnd) {
    const count = min(AHEAD, min(PENDING - waiting, work.summed - j));
    for (let k = 0; k < count; k++) scale(size - j, 1, entry(work.panel, size, j, j + k), at(column, k * size));
    const factor = entry(work.panel, size, j, work.applied);
    gemm(false, true, size - j, count, waiting, -1, factor, size, at(work.pending, j), size, 1, column, size);
    work.aheadFrom = j;
    work.aheadEnd = j + count;
  }
  const recent = entry(work.pending, size, j, work.aheadFrom - work.applied);
  gemv(size - j, j - work.aheadFrom, -1, entry(work.panel, size, j, work.aheadFrom), size, recent, size, column);
  return doubles(at(column, -j));
}

function largestEntry(column: Doubles, from: i32, to: i32): f64 {
  let even = f64x2.splat(0);
  let odd = even;
  for (; from + 4 <= to; from += 4) {
    even = f64x2.pmax(even, f64x2.abs(v128.load(column.address(from))));
    odd = f64x2.pmax(odd, f64x2.abs(v128.load(column.address(from), 16)));
  }
  for (; from < to; from++) even = f64x2.pmax(even, f64x2.abs(v128.load64_zero(column.address(from))));
  even = f64x2.pmax(even, odd);
  return f64x2.extract_lane(f64x2.pmax(even, v128.shuffle<f64>(even, even, 1, 0)), 0);
}

function takeSingle(work: Workspace, j: i32, pivot: f64, largest: f64): void {
  const p = work.pivots;
  exchange(work, p, j, 1);
  const variable = work.front.rows[p];
  const vanishes = abs(pivot) <= work.roundingLevel;
  work.problem.spectrum[variable] = vanishes ? 0 : pivot;
  // Moving a vanishing pivot within the rounding level keeps the solves finite.
  if (vanishes) pivot = copysign(max(max(abs(pivot), largest / GROWTH), f64.EPSILON), pivot);
  work.diagonal[p] = pivot;
  work.coupling[p] = 0;
  work.problem.inverseDiagonal[variable] = 1 / pivot;
  work.problem.inverseCoupling[variable] = 0;
  const column = entry(work.pending, work.size, p + 1, p - work.applied);
  scale(work.size - p - 1, 1 / pivot, column, entry(work.panel, work.size, p + 1, p));
  work.pivots = p + 1;
}

/** The pivot [a b; b c] on rows j and `partner`. */
function takePair(work: Workspace, j: i32, partner: i32, a: f64, b: f64, c: f64): void {
  const p = work.pivots;
  const size = work.size;
  const problem = work.problem;
  exchange(work, p, j, 2);
  exchange(work, p + 1, partner == p ? j : partner, 2);
  const determinant = a * c - b * b;
  const top = c / determinant;
  const across = -b / determinant;
  const bottom = a / determinant;
  const first = doubles(entry(work.pending, size, 0, p - work.applied));
  const second = doubles(first.address(size));
  const left = doubles(entry(work.panel, size, 0, p));
  const right = doubles(left.address(size));
  left[p + 1] = 0;
  for (let i = p + 2; i < size; i++) {
    left[i] = top * first[i] + across * second[i];
    right[i] = across * first[i] + bottom * second[i];
  }
  work.diagonal[p] = a;
  work.diagonal[p + 1] = c;
  work.coupling[p] = b;
  work.coupling[p + 1] = 0;

  const rows = work.front.rows;
  const larger = 0.5 * (a + c + copysign(sqrt((a - c) * (a - c) + 4 * b * b), a + c));
  const smaller = determinant / larger;
  problem.spectrum[rows[p]] = abs(larger) <= work.roundingLevel ? 0 : larger;
  problem.spectrum[rows[p + 1]] = abs(smaller) <= work.roundingLevel ? 0 : smaller;
  problem.inverseDiagonal[rows[p]] = top;
  problem.inverseDiagonal[rows[p + 1]] = bottom;
  problem.inverseCoupling[rows[p]] = across;
  problem.inverseCoupling[rows[p + 1]] = 0;
  work.pivots = p + 2;
}

/** Exchanges rows and columns i ≤ j of the front, and those rows of the waiting columns and of `candidates` more. */
function exchange(work: Workspace, i: i32, j: i32, candidates: i32): void {
  if (i == j) return;
  const size = work.size;
  const panel = work.panel;
  for (let k = 0; k < i; k++) swap(entry(panel, size, i, k), entry(panel, size, j, k));
  swap(entry(panel, size, i, i), entry(panel, size, j, j));
  for (let k = i + 1; k < j; k++) swap(entry(panel, size, k, i), entry(panel, size, j, k));
  for (let k = j + 1; k < size; k++) swap(entry(panel, size, k, i), entry(panel, size, k, j));
  for (let k = 0; k < work.pivots - work.applied + candidates; k++) {
    swap(entry(work.pending, size, i, k), entry(work.pending, size, j, k));
  }
  const rows = work.front.rows;
  const variable = rows[i];
  rows[i] = rows[j];
  rows[j] = variable;
}

// @inline
function swap(first: usize, second: usize): void {
  const value = load<f64>(first);
  store<f64>(first, load<f64>(second));
  store<f64>(second, value);
}

/** Applies the waiting pivots to a block of the panel's other columns. */
export function updatePanel(work: Workspace, first: i32): void {
  const size = work.size;
  const width = min(BLOCK, work.summed - first);
  const left = entry(work.panel, size, first, work.applied);
  const block = entry(work.panel, size, first, first);
  const depth = work.pivots - work.applied;
  gemm(false, true, size - first, width, depth, -1, left, size, at(work.pending, first), size, 1, block, size);
}
