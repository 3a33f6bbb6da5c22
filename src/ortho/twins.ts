// In the real form of a complex problem, a vector x and its twin i·x span one complex line.

import { range } from "../dense/small.js";
import { type Scope, withScope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import { timesI } from "../space/complex.js";
import { largestMagnitude } from "../space/scaling.js";
import type { Blocks } from "../space/space.js";
import { type Geometry, innerProducts, orthonormalize } from "./orthonormalize.js";

/** A vector with less than this of its squared length outside the others' complex span adds nothing to it. */
const DEPENDENT = 1e-4;
/** What one step can leave along the twins, with the error of a solve in it. */
const ROUNDING = 1e-9;

/**
 * A complex orthonormal basis of what the orthonormal columns X add to `basis`, with each vector followed by its twin.
 * `basis` must hold the twins of its own vectors.
 */
export function pairWithTwins(
  geometry: Geometry,
  basis: Blocks,
  X: Block,
  scope: Scope,
  dependent: number = DEPENDENT,
): Block {
  const chosen = independentColumns(geometry, X, dependent);
  const W = geometry.space.block(2 * chosen.length, scope);
  for (const [j, column] of chosen.entries()) geometry.space.copy(W.column(2 * j), X.column(column));
  setTwins(W);
  // Real Gram-Schmidt on twins is complex Gram-Schmidt, but for rounding.
  orthonormalize(geometry, basis, W);
  setTwins(W);
  return W;
}

/**
 * A Hermitian matrix's Krylov sequence is orthogonal to i times itself but for rounding, which would grow into a second
 * copy of each converged vector. This takes that rounding out of W. Anything larger is part of the recurrence, and stays.
 */
export function dropTwins(geometry: Geometry, W: Block, basis: Blocks): void {
  const { space } = geometry;
  withScope((scope) => {
    const turned = space.block(W.cols, scope);
    for (let j = 0; j < W.cols; j++) timesI(W.entries(j), turned.entries(j));
    const C = innerProducts(geometry, basis, turned);
    if (!(largestMagnitude(C.data) < ROUNDING)) return;
    space.update(turned, basis, C, 1, -1);
    for (let j = 0; j < W.cols; j++) timesI(turned.entries(j), W.entries(j));
  });
}

function setTwins(W: Block): void {
  for (let j = 0; j < W.cols; j += 2) timesI(W.entries(j), W.entries(j + 1));
}

/** The pivots of a Cholesky factorization of the complex Gram matrix, I + i·S. */
function independentColumns(geometry: Geometry, X: Block, dependent: number): number[] {
  const m = X.cols;
  const im = withScope((scope) => {
    const turned = geometry.space.block(m, scope);
    for (let j = 0; j < m; j++) timesI(X.entries(j), turned.entries(j));
    return innerProducts(geometry, turned, X).data;
  });
  const re = new Float64Array(m * m);
  for (let j = 0; j < m; j++) re[j + j * m] = 1;

  const chosen: number[] = [];
  for (let open = range(0, m); open.length > 0; ) {
    const pivot = open.reduce((best, j) => (re[j + j * m] > 1.01 * re[best + best * m] ? j : best));
    const square = re[pivot + pivot * m];
    if (!(square > dependent)) break;
    chosen.push(pivot);
    open = open.filter((j) => j !== pivot);
    for (const j of open) {
      const [a, b] = [re[pivot + j * m] / square, im[pivot + j * m] / square];
      for (const i of open) {
        re[i + j * m] -= re[i + pivot * m] * a - im[i + pivot * m] * b;
        im[i + j * m] -= re[i + pivot * m] * b + im[i + pivot * m] * a;
      }
    }
  }
  return chosen.sort((i, j) => i - j);
}
