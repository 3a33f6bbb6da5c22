// Column moves that make a triangular factor reveal its rank: Chandrasekaran and Ipsen, On rank-revealing factorisations, 1994.
import { kernels } from "../../runtime/kernels.js";
import { largestMagnitude } from "../../space/scaling.js";
import { solveTriangular } from "../blocked.js";
import { ConditionEstimate } from "../condition.js";
import { range } from "../small.js";
import type { View } from "../view.js";

/** A's columns in `order` are Q·R. R has zeros below its diagonal. */
export interface Triangle {
  Q: View;
  R: View;
  order: number[];
}

/** Puts a better column in one place, if there is one, and returns whether it did. */
type Move = (factor: Triangle, place: number) => boolean;

/** A column must be better by this factor, so that moves come to an end. */
const GAIN = 1.1;
const ITERATIONS = 4;

/** Golub-I: the column that is longest below the rows before `place`. */
const golub: Move = (factor, place) => {
  const { R } = factor;
  const lengths = range(place, R.cols).map((j) => R.length(j, place));
  return move(factor, place + better(lengths, 0), place);
};

/** Chan-I: the column with the most weight in the trailing block's dominant right singular vector. */
const chanFromBehind: Move = (factor, place) =>
  factor.R.space.briefly((space) => {
    const block = factor.R.part(place, place);
    const [v, image] = [space.matrix(block.cols, 1), space.matrix(block.rows, 1)];
    const weights = dominantVector(v, () => v.addProduct(1, block.t, normalize(image.addProduct(1, block, v, 0)), 0));
    return move(factor, place + better(weights, 0), place);
  });

/** Chan-II: the column with the most weight in the weakest right singular vector of the block that ends at `place`. */
const chan: Move = (factor, place) =>
  factor.R.space.briefly((space) => {
    const block = space.copy(factor.R.part(0, 0, place + 1, place + 1));
    for (let j = 0; j <= place; j++) if (Math.abs(block.get(j, j)) < 1e-30) block.set(j, j, 1e-30);
    const v = space.matrix(place + 1, 1);
    const solve = (): View => solveTriangular(block, "upper", normalize(solveTriangular(block, "upper", v, true)));
    return move(factor, better(dominantVector(v, solve), place), place);
  });

/** Each move acts on the last place of the leading block (−1) or the first after it (0). */
type Moves = readonly (readonly [move: Move, offset: -1 | 0])[];

export type Postprocessing = "golub" | "chan" | "hybrid";

export const POSTPROCESSING: Record<Postprocessing, Moves> = {
  golub: [
    [golub, -1],
    [golub, 0],
  ],
  chan: [
    [chanFromBehind, 0],
    [chan, 0],
    [chan, -1],
  ],
  // Hybrid-III: Hybrid-I raises the leading block's least singular value, and Hybrid-II lowers the trailing block's largest.
  hybrid: [
    [golub, -1],
    [chan, -1],
    [golub, 0],
    [chan, 0],
  ],
};

/** Moves columns across the split after the first `rank`, until none is better. */
export function postprocess(factor: Triangle, name: Postprocessing, rank: number): void {
  const moves = POSTPROCESSING[name].filter(([, offset]) => rank + offset >= 0 && rank + offset < factor.R.rows);
  // The singular vectors are estimates, and moves that rest on them could go on disagreeing.
  for (let round = 0, moved = 1; moved > 0 && round < 10 + factor.R.rows; round++) {
    moved = moves.filter(([next, offset]) => next(factor, rank + offset)).length;
  }
}

/** The most leading columns whose estimated condition number is within `limit`. */
export function conditionedRank(R: View, limit: number): number {
  const estimate = new ConditionEstimate();
  for (let j = 0; j < R.rows && estimate.extend(R.entries(j), R.get(j, j), limit); ) j++;
  return estimate.size;
}

/** Postprocesses at the rank that `limit` gives, and again wherever that moves the rank. */
export function settleRank(factor: Triangle, name: Postprocessing, limit: number, most: number): number {
  const tried = new Set<number>();
  for (;;) {
    const rank = Math.min(most, conditionedRank(factor.R, limit));
    if (tried.has(rank)) return rank;
    tried.add(rank);
    postprocess(factor, name, rank);
  }
}

/** The place of the largest weight, or `current` if that is nearly as large. */
function better(weights: readonly number[], current: number): number {
  const best = weights.reduce((most, weight, j) => (weight > weights[most] ? j : most), current);
  return weights[best] > GAIN * weights[current] ? best : current;
}

/** The sizes of v's entries after a few steps of the power method. */
function dominantVector(v: View, step: () => View): number[] {
  kernels().randomChunk(0, v.rows, v.rows, v.pointer, 0, 0, 0);
  for (let i = 0; i < ITERATIONS; i++) normalize(step());
  return Array.from(v.entries(0), Math.abs);
}

function normalize(x: View): View {
  return x.assign(x, 1 / (largestMagnitude(x.entries(0)) || 1));
}

/** Moves a column, shifting those between, and makes R triangular again. */
function move(factor: Triangle, from: number, to: number): boolean {
  const { R, order } = factor;
  const step = Math.sign(to - from);
  for (let j = from; j !== to; j += step) R.swapColumns(j, j + step);
  order.splice(to, 0, ...order.splice(from, 1));
  for (let i = Math.min(from, R.rows - 1); i > to; i--) clearEntry(factor, i, to);
  for (let i = from + 1; i <= to; i++) clearEntry(factor, i, i - 1);
  return from !== to;
}

/** Rotates entry (row, col) of R into the row above. */
function clearEntry({ Q, R }: Triangle, row: number, col: number): void {
  const length = Math.hypot(R.get(row - 1, col), R.get(row, col));
  if (length > 1e-290) {
    const [c, s] = [R.get(row - 1, col) / length, R.get(row, col) / length];
    for (let j = col; j < R.cols; j++) {
      const above = R.get(row - 1, j);
      R.set(row - 1, j, c * above + s * R.get(row, j));
      R.set(row, j, c * R.get(row, j) - s * above);
    }
    kernels().rotateColumns(Q.rows, Q.at(0, row - 1), Q.at(0, row), c, s);
  }
  R.set(row, col, 0);
}
