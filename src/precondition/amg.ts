// Algebraic multigrid, as one V-cycle. Vaněk, Mandel and Brezina, "Algebraic multigrid by smoothed aggregation for second
// and fourth order elliptic problems", 1996.
//
// Every level is scaled to a unit diagonal, so that a step of smoothing is one fused product.
import type { Steps } from "../runtime/driver.js";
import { withScope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import { applyStep, type Operator } from "../space/operator.js";
import { largestMagnitude, unitScale } from "../space/scaling.js";
import { Space } from "../space/space.js";
import { diagonalOperator, withTranspose } from "../space/transposable.js";
import { checkVectors } from "../space/vectors.js";
import { type Csr, transpose } from "../sparse/csr.js";
import { multiplySparse } from "../sparse/product.js";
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
}

const STRENGTH = { finest: 0.25, coarser: 0.08 };
const ESTIMATE_STEPS = 8;
/** The smoother damps the eigenvalues above this share of the largest. */
const SMOOTHED_FROM = 0.15;
/** Hubs make a smoothed prolongator's coarse matrix dense. Past this work for each fine entry, it is left unsmoothed. */
const MOST_WORK_PER_ENTRY = 40;

export function* amg(site: Site, settings: PreconditionerSettings): Steps<Preconditioner> {
  const { space, scope } = site;
  const scale = safeDiagonal(site).map((entry) => 1 / Math.sqrt(entry));
  const given = settings.nearNull ? checkVectors(settings.nearNull, space.rows, "nearNull") : [];
  const nearNull = (given.length > 0 ? given : [new Float64Array(space.rows).fill(1)]).map((vector) => {
    const unit = unitScale(largestMagnitude(vector));
    return scale.map((factor, i) => (unit * vector[i]) / factor);
  });
  const sizes: number[] = [];
  const cycle = yield* buildCycle(
    site,
    { space, matrix: scaleEntries(entriesAt(site), scale, scale), nearNull },
    sizes,
  );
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

function* buildCycle(site: Site, level: Level, sizes: number[]): Steps<Operator> {
  const { space, matrix } = level;
  const { scope } = site;
  sizes.push(matrix.rows);
  if (matrix.rows <= COARSEST_ROWS) return coarsestInverse(space, matrix, scope);
  const A = new StoredOperator(space, matrix, { scope });
  const largest = sampledInterval(A, undefined, ESTIMATE_STEPS)?.[1] ?? (largestStretch(A, ESTIMATE_STEPS) || 1);
  yield;
  const coarse = yield* coarsen(level, largest, sizes.length === 1 ? STRENGTH.finest : STRENGTH.coarser);
  if (!coarse) return vCycle(A, largest);
  const restrict = new StoredOperator(coarse.space, coarse.R, { scope });
  const prolong = new StoredOperator(space, transpose(coarse.R), { scope });
  return vCycle(A, largest, { restrict, prolong, solve: yield* buildCycle(site, coarse, sizes) });
}

/** The next level, with the restriction R to it. There is none when aggregation gains too little. */
function* coarsen(level: Level, largest: number, threshold: number): Steps<(Level & { R: Csr }) | undefined> {
  const { matrix, nearNull } = level;
  const { threads } = level.space.run;
  const isScalar = nearNull.length === 1;
  // Moving weak entries to the diagonal can preserve only one vector.
  const strong = strongPart(matrix, isScalar ? threshold : 0, nearNull[0]);
  const aggregates = isScalar || !level.nodes ? aggregate(strong) : aggregateNodes(strong, level.nodes, threads);
  const { T, nodes, nearNull: coarseNull } = tentativeProlongator(aggregates, nearNull);
  if (T.cols === 0 || T.cols > 0.8 * matrix.rows) return undefined;
  yield;
  const smoothed = multiplySparse(jacobiStep(strong, 4 / (3 * largest)), T, threads);
  const P =
    galerkinWork(matrix, smoothed) > MOST_WORK_PER_ENTRY * nearNull.length ** 2 * matrix.indices.length ? T : smoothed;
  const [AP, R] = [multiplySparse(matrix, P, threads), transpose(P)];
  yield;
  // It is symmetric, and transposing sorts its rows.
  const coarse = transpose(multiplySparse(R, AP, threads));
  // An aggregate that covers a whole component of a graph has a zero row, which is left out.
  const scale = diagonalOf(coarse).map((entry) => (entry > NULL_LEVEL ? 1 / Math.sqrt(entry) : 0));
  return {
    space: new Space(level.space.run, coarse.rows),
    matrix: scaleEntries(coarse, scale, scale),
    nearNull: coarseNull.map((vector) => vector.map((entry, i) => scale[i] && entry / scale[i])),
    nodes,
    R: scaleEntries(R, scale, undefined),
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
