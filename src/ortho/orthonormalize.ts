import { addInto, cholesky, columnNorm, divideByUpper, identity, multiply, submatrix } from "../dense/small.js";
import { withScope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import { type DenseMatrix, zeros } from "../space/dense-matrix.js";
import type { Operator } from "../space/operator.js";
import { EPSILON } from "../space/scaling.js";
import { type Blocks, columnsOf, listOf, type Space } from "../space/space.js";
import { tryQr } from "./qr/in-solver.js";
import type { QrMethod } from "./qr/table.js";

/** A space with the inner product xᵀ·metric·y, or the plain one without a metric. */
export interface Geometry {
  readonly space: Space;
  readonly metric?: Operator | undefined;
  /** The most orthonormal vectors there can be: the metric's rank. */
  readonly dimension: number;
  /** Takes out what a singular metric cannot see from columns of about this length, before it grows to do harm. */
  readonly trim?: ((W: Block, length: number) => void) | undefined;
  /** In the real form of a complex problem: takes i times the basis out of the newest vectors of one Krylov sequence. */
  readonly dropTwins?: ((W: Block, basis: Blocks) => void) | undefined;
}

/** W as it was = basis·C + W as it is·R, with R upper triangular. */
export interface Coefficients {
  C: DenseMatrix;
  R: DenseMatrix;
}

export interface OrthonormalizeOptions {
  /** A first pass needs only this many of the basis's last columns, as in a Lanczos step. */
  recent?: number;
  /** Fills a column that lost its direction. By default, with random entries. */
  replace?: (column: Block) => void;
  /** Factors the projected block by this method of `qr`. */
  method?: QrMethod | undefined;
}

const MOST_PASSES = 4;
/** A squared pivot below this share of its column's squared length has too few correct digits for Cholesky QR. */
const TRUSTED_PIVOT = 1e-12;
/** A pass that leaves every column this share of its squared length has cancelled nothing, so it is the last. */
const CALM_PIVOT = 0.5;

/**
 * Makes the columns of W orthonormal, and orthogonal to an orthonormal basis, in place.
 *
 * Each pass is block Gram-Schmidt and Cholesky QR in one global sum. Where Cholesky QR fails, the columns are taken one
 * at a time. A column that depends on those before it is replaced by a fresh direction and has a zero on R's diagonal;
 * when the space has no direction left, it becomes zero.
 */
export function orthonormalize(
  geometry: Geometry,
  basis: Blocks,
  W: Block,
  options: OrthonormalizeOptions = {},
): Coefficients {
  const size = columnsOf(basis);
  const total = { C: zeros(size, W.cols), R: identity(W.cols) };
  if (W.cols === 0) return total;
  const fits = size + W.cols <= geometry.dimension;
  const { method = "auto" } = options;
  if (fits && method !== "auto" && byMethod(geometry, basis, W, total, method)) return total;
  if (!(fits && runPasses(geometry, basis, W, total, options.recent ?? size))) {
    absorb(total, columnByColumn(geometry, basis, W, options));
  }
  return total;
}

/** Xᵀ·metric·Y, in one global sum. */
export function innerProducts({ space, metric }: Geometry, X: Blocks, Y: Block): DenseMatrix {
  if (!metric) return space.gram(X, Y);
  return withScope((scope) => {
    const weighted = space.block(Y.cols, scope);
    metric.apply(Y, weighted);
    return space.gram(X, weighted);
  });
}

/** One pass of classical Gram-Schmidt against an orthonormal basis. Returns the coefficients removed. */
export function project(geometry: Geometry, basis: Blocks, W: Block): DenseMatrix {
  if (columnsOf(basis) === 0) return zeros(0, W.cols);
  const C = innerProducts(geometry, basis, W);
  geometry.space.update(W, basis, C, -1, 1);
  return C;
}

/**
 * Block Gram-Schmidt twice, with the method inside. False when W still needs the ordinary passes: because it has lost
 * rank, or because the methods know only the plain inner product, in which they prepare it for a metric's.
 */
function byMethod(geometry: Geometry, basis: Blocks, W: Block, total: Coefficients, method: QrMethod): boolean {
  const pass = (): DenseMatrix | undefined => {
    const C = project(geometry, basis, W);
    const R = tryQr(geometry.space, W, method);
    absorb(total, { C, R: R ?? identity(W.cols) });
    return R;
  };
  const R = pass() && !geometry.metric && pass();
  return !!R && R.data.every((entry, at) => at % (R.rows + 1) !== 0 || entry ** 2 >= CALM_PIVOT);
}

/** False when W has lost rank, or nearly. `total` accounts for what was done to W either way. */
function runPasses(geometry: Geometry, basis: Blocks, W: Block, total: Coefficients, recent: number): boolean {
  const size = total.C.rows;
  let failures = 0;
  for (let pass = 0; pass < MOST_PASSES && failures < 2; pass++) {
    const isFull = pass > 0 || recent >= size;
    const { coefficients, leastPivot } = onePass(geometry, isFull ? basis : lastColumns(basis, recent), W);
    absorb(total, coefficients);
    if (leastPivot === 0) failures++;
    if (isFull && leastPivot >= CALM_PIVOT) return true;
  }
  return false;
}

function onePass(geometry: Geometry, basis: Blocks, W: Block): { coefficients: Coefficients; leastPivot: number } {
  const { space } = geometry;
  const [size, cols] = [columnsOf(basis), W.cols];
  const products = innerProducts(geometry, [...listOf(basis), W], W);
  const C = submatrix(products, 0, 0, size, cols);
  const G = submatrix(products, size, 0, cols, cols);
  const squares = Array.from({ length: cols }, (_, j) => G.data[j + j * cols]);
  // By Pythagoras, this is the Gram matrix that W has after the projection.
  addInto(G, 0, 0, multiply(C, C, true), -1);
  const R = cholesky(
    G,
    squares.map((square) => Math.max(TRUSTED_PIVOT * square, 1e-290)),
  );

  const factor = R && cols === 1 ? 1 / R.data[0] : 1;
  space.update(W, basis, C, -factor, factor);
  if (!R) return { coefficients: { C, R: identity(cols) }, leastPivot: 0 };
  if (cols > 1) space.transform(W, divideByUpper(identity(cols), R));
  return {
    coefficients: { C, R },
    leastPivot: Math.min(...squares.map((square, j) => R.data[j + j * cols] ** 2 / square)),
  };
}

/** Folds a later factorization into `total`. It may cover only the basis's last columns. */
function absorb(total: Coefficients, { C, R }: Coefficients): void {
  addInto(total.C, total.C.rows - C.rows, 0, multiply(C, total.R));
  total.R = multiply(R, total.R);
}

function columnByColumn(geometry: Geometry, basis: Blocks, W: Block, { replace }: OrthonormalizeOptions): Coefficients {
  const { space, dimension } = geometry;
  const size = columnsOf(basis);
  const result = { C: zeros(size, W.cols), R: zeros(W.cols, W.cols) };
  for (let j = 0; j < W.cols; j++) {
    const [before, w] = [[...listOf(basis), W.slice(0, j)], W.column(j)];
    const hasRoom = size + j < dimension;
    const column = { C: hasRoom ? zeros(size + j, 1) : project(geometry, before, w), R: identity(1) };
    if (hasRoom && runPasses(geometry, before, w, column, size + j) && !isRounding(column)) {
      result.R.data[j + j * W.cols] = column.R.data[0];
    } else if (!(hasRoom && findDirection(geometry, before, w, replace))) {
      space.clear(w);
    }
    addInto(result.C, 0, j, submatrix(column.C, 0, 0, size, 1));
    addInto(result.R, 0, j, submatrix(column.C, size, 0, j, 1));
  }
  return result;
}

/** Whether what is left of a single column is no more than the rounding of its projection. */
function isRounding({ C, R }: Coefficients): boolean {
  return R.data[0] <= EPSILON * columnNorm(C, 0);
}

function findDirection(geometry: Geometry, basis: Blocks, w: Block, fill?: (column: Block) => void): boolean {
  const size = columnsOf(basis);
  for (let attempt = 0; attempt < 3; attempt++) {
    // Where the caller's source of directions has run dry, any direction keeps the basis whole.
    if (fill && attempt === 0) fill(w);
    else geometry.space.randomize(w);
    if (runPasses(geometry, basis, w, { C: zeros(size, 1), R: identity(1) }, size)) return true;
  }
  return false;
}

function lastColumns(basis: Blocks, count: number): Block[] {
  const parts: Block[] = [];
  for (const block of listOf(basis).reverse()) {
    const taken = Math.min(count - columnsOf(parts), block.cols);
    parts.unshift(block.slice(block.cols - taken));
  }
  return parts;
}
