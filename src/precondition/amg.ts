// Algebraic multigrid, as one V-cycle. Vaněk, Mandel and Brezina, "Algebraic multigrid by smoothed aggregation for second
// and fourth order elliptic problems", 1996.
//
// Every level is scaled to a unit diagonal, so that a step of smoothing is one fused product.
import type { Steps } from "../runtime/driver.js";
import { type Scope, withScope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import { applyStep, type Operator } from "../space/operator.js";
import { largestMagnitude, unitScale } from "../space/scaling.js";
import { Space } from "../space/space.js";
import { diagonalOperator, withTranspose } from "../space/transposable.js";
import { checkVectors } from "../space/vectors.js";
import { type Csr, transpose } from "../sparse/csr.js";
import { multiplySparse } from "../sparse/product.js";
import { newEntries } from "../sparse/resident.js";
import { diagonalOf, scaleEntries } from "../sparse/rows.js";
import { StoredOperator } from "../sparse/stored-operator.js";
import { type Aggregates, aggregate, strongPart, tentativeProlongator } from "./aggregation.js";
import { safeDiagonal } from "./jacobi.js";
import { COARSEST_ROWS, coarsestInverse, NULL_LEVEL } from "./multilevel.js";
import { entriesAt, type Preconditioner, type PreconditionerSettings, type Site } from "./preconditioner.js";
import { largestStretch, sampledInterval } from "./spectrum.js";

interface Level {
  space: Space;
  matrix: Csr;
  nearNull: Float64Array[];
  /** Rows that belong together, as the several coarse unknowns of one aggregate do. */
  nodes?: Aggregates;
  /** Holds `matrix` in the arena until the next level is made. */
  home: Scope | undefined;
}

const STRENGTH = { finest: 0.25, coarser: 0.08 };
const ESTIMATE_STEPS = 8;
/** The smoother damps the eigenvalues above this share of the largest. */
const SMOOTHED_FROM = 0.15;
/** Hubs make a smoothed prolongator's coarse matrix dense. Past this work for each fine entry, it is left unsmoothed. */
const MOST_WORK_PER_ENTRY = 40;
/** The products of a larger matrix might not fit in the arena, and are made in ordinary memory. */
const MOST_RESIDENT_ENTRIES = 16e6;

export function* amg(site: Site, settings: PreconditionerSettings): Steps<Preconditioner> {
  const { space, scope } = site;
  const scale = safeDiagonal(site).map((entry) => 1 / Math.sqrt(entry));
  const given = settings.nearNull ? checkVectors(settings.nearNull, space.rows, "nearNull") : [];
  const nearNull = given.map((vector) => {
    const unit = unitScale(largestMagnitude(vector));
    return scale.map((factor, i) => (unit * vector[i]) / factor);
  });
  if (given.length === 0) nearNull.push(scale.map((factor) => 1 / factor));
  const entries = entriesAt(site);
  const home = entries.values.length <= MOST_RESIDENT_ENTRIES ? scope.child() : undefined;
  const sizes: number[] = [];
  const cycle = yield* buildCycle(site, { space, matrix: scaledCopy(entries, scale, home), nearNull, home }, sizes);
  space.run.decisions.push(`amg: levels of ${sizes.join(", ")} rows`);
  const scaling = diagonalOperator(space, scale, scope);
  const apply = (X: Block, Y: Block): void =>
    withScope((passing) => {
      const B = space.block(X.cols, passing);
      scaling.apply(X, B);
      cycle.apply(B, Y);
      scaling.apply(Y, Y);
    });
  return withTranspose({ space, cost: cycle.cost + 2 * scaling.cost, apply });
}

function scaledCopy(matrix: Csr, scale: Float64Array, home: Scope | undefined): Csr {
  if (!home) return scaleEntries(matrix, scale, scale);
  const [indices, values] = newEntries(matrix.values.length, home);
  indices.set(matrix.indices);
  return scaleEntries({ ...matrix, indices }, scale, scale, values);
}

function* buildCycle(site: Site, level: Level, sizes: number[]): Steps<Operator> {
  const { space, matrix, home } = level;
  const { scope } = site;
  sizes.push(matrix.rows);
  if (matrix.rows <= COARSEST_ROWS) {
    const inverse = coarsestInverse(space, matrix, scope);
    home?.release();
    return inverse;
  }
  // A takes only single steps, so it never goes back to `matrix` to renumber it.
  const A = new StoredOperator(space, matrix, { scope });
  const largest = sampledInterval(A, undefined, ESTIMATE_STEPS)?.[1] ?? (largestStretch(A, ESTIMATE_STEPS) || 1);
  yield;
  const coarse = yield* coarsen(level, largest, sizes.length === 1 ? STRENGTH.finest : STRENGTH.coarser, scope);
  const transfers = coarse && {
    restrict: new StoredOperator(coarse.space, coarse.R, { scope }),
    prolong: new StoredOperator(space, transpose(coarse.R, home), { scope }),
  };
  home?.release();
  return vCycle(A, largest, coarse && transfers && { ...transfers, solve: yield* buildCycle(site, coarse, sizes) });
}

/** The next level, and the restriction R to it, which shares this level's home. There is none when aggregation gains too little. */
function* coarsen(
  level: Level,
  largest: number,
  threshold: number,
  scope: Scope,
): Steps<(Level & { R: Csr }) | undefined> {
  const { space, matrix, nearNull, home } = level;
  const { threads } = space.run;
  const [early, late] = [home?.child(), home?.child()];
  const isScalar = nearNull.length === 1;
  // Moving weak entries to the diagonal can preserve only one vector.
  const strong = strongPart(matrix, isScalar ? threshold : 0, nearNull[0], early);
  const aggregates = isScalar || !level.nodes ? aggregate(strong) : aggregateNodes(strong, level.nodes, threads);
  const { T, nodes, nearNull: coarseNull } = tentativeProlongator(aggregates, nearNull, late);
  if (T.cols === 0 || T.cols > 0.8 * matrix.rows) return undefined;
  yield;
  const smoothed = multiplySparse(jacobiStep(strong, 4 / (3 * largest)), T, threads, late);
  early?.release();
  const P =
    galerkinWork(matrix, smoothed) > MOST_WORK_PER_ENTRY * nearNull.length ** 2 * matrix.indices.length ? T : smoothed;
  const [R, AP] = [transpose(P, home), multiplySparse(matrix, P, threads, late)];
  yield;
  const coarseHome = home && scope.child();
  // It is symmetric, and transposing sorts its rows.
  const coarse = transpose(multiplySparse(R, AP, threads, late), coarseHome);
  late?.release();
  // An aggregate that covers a whole component of a graph has a zero row, which is left out.
  const scale = diagonalOf(coarse).map((entry) => (entry > NULL_LEVEL ? 1 / Math.sqrt(entry) : 0));
  return {
    space: new Space(space.run, coarse.rows),
    matrix: scaleEntries(coarse, scale, scale, coarse.values),
    nearNull: coarseNull.map((vector) => vector.map((entry, i) => scale[i] && entry / scale[i])),
    nodes,
    home: coarseHome,
    R: scaleEntries(R, scale, undefined, R.values),
  };
}

function aggregateNodes(strong: Csr, { count, of }: Aggregates, threads: number): Aggregates {
  const { rows } = strong;
  const indptr = Int32Array.from({ length: rows + 1 }, (_, row) => row);
  const membership = { rows, cols: count, indptr, indices: of, values: new Float64Array(rows).fill(1) };
  const magnitudes = { ...strong, values: strong.values.map(Math.abs) };
  const ofNodes = aggregate(
    multiplySparse(transpose(membership), multiplySparse(magnitudes, membership, threads), threads),
  );
  return { count: ofNodes.count, of: of.map((node) => ofNodes.of[node]) };
}

/** I − weight·strong, in place. A row of `strong` ends in its diagonal entry. */
function jacobiStep(strong: Csr, weight: number): Csr {
  const { rows, indptr, values } = strong;
  for (let p = 0; p < values.length; p++) values[p] *= -weight;
  for (let row = 0; row < rows; row++) values[indptr[row + 1] - 1] += 1;
  return strong;
}

/** The multiplications in A·P, and about those in Pᵀ·(A·P). */
function galerkinWork({ rows, indptr }: Csr, P: Csr): number {
  let work = 0;
  for (let row = 0; row < rows; row++) {
    const length = P.indptr[row + 1] - P.indptr[row];
    work += length * (indptr[row + 1] - indptr[row] + length);
  }
  return work;
}

/** Two steps of Chebyshev smoothing on either side of the coarse correction. */
function vCycle(
  A: Operator,
  largest: number,
  coarse?: { restrict: Operator; solve: Operator; prolong: Operator },
): Operator {
  const { space } = A;
  const [high, low] = [1.1 * largest, SMOOTHED_FROM * largest];
  const [first, second] = [1, -1].map((side) => 2 / (high + low + side * Math.SQRT1_2 * (high - low)));
  const apply = (B: Block, X: Block): void =>
    withScope((scope) => {
      const W = space.block(B.cols, scope);
      applyStep(A, { product: -first * second, current: first + second, previous: 0 }, B, B, X);
      if (coarse) {
        const [restricted, correction] = [0, 1].map(() => coarse.solve.space.block(B.cols, scope));
        applyStep(A, { product: -1, current: 0, previous: 1 }, X, B, W);
        coarse.restrict.apply(W, restricted);
        coarse.solve.apply(restricted, correction);
        applyStep(coarse.prolong, { product: 1, current: 0, previous: 1 }, correction, X, X);
      }
      applyStep(A, { product: -first, current: 1, previous: first }, X, B, W);
      applyStep(A, { product: -second, current: 1, previous: second }, W, B, X);
    });
  return {
    space,
    cost: 4 * A.cost + (coarse ? coarse.restrict.cost + coarse.solve.cost + coarse.prolong.cost : 0),
    apply,
  };
}
