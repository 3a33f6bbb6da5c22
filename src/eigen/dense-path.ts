// For a small matrix, or most of a spectrum: solve the whole problem, which also shows that nothing is missing.
import { addInto, identity, multiply, range, selectColumns } from "../dense/small.js";
import { symmetricEigen } from "../dense/symmetric-eigen.js";
import type { Steps } from "../runtime/driver.js";
import { Stop } from "../runtime/errors.js";
import { withScope } from "../runtime/scope.js";
import { type DenseMatrix, zeros } from "../space/dense-matrix.js";
import { largestMagnitude } from "../space/scaling.js";
import type { Found } from "./found.js";
import type { Problem } from "./problem.js";
import type { Interval, Wanted } from "./wanted.js";

const SMALL = 200;
const SMALL_BESIDE_BAND = 800;
const LARGEST = 6000;
/** Values this far below the largest have lost five digits to it. */
const GRADE = 1e-5;
/** A rotation by less than this is orthogonal without its second-order term. */
const SMALL_ANGLE = 1e-8;

/** `needsBand` says that the other way is a band-pass filter, which is slow. */
export function isDenseCheaper(n: number, k: number, needsBand: boolean): boolean {
  return n <= (needsBand ? SMALL_BESIDE_BAND : SMALL) || (4 * k >= n && n <= LARGEST);
}

/** Adds to `found` the eigenvectors in an interval, or the k most wanted. */
export function* solveDense(
  problem: Problem,
  found: Found,
  request: Interval | { wanted: Wanted; k: number },
): Steps<void> {
  problem.run.decisions.push("A dense solve: the matrix is small, or much of its spectrum is wanted");
  const margin = 1e-12 * problem.A.norm;
  const choose = (values: Float64Array): number[] => {
    const all = range(0, values.length);
    if (!("k" in request))
      return all.filter((i) => request[0] - margin <= values[i] && values[i] <= request[1] + margin);
    return all
      .sort((i, j) => request.wanted.distance(values[i]) - request.wanted.distance(values[j]))
      .slice(0, request.k);
  };
  const { dimension: n, rows, distribution } = problem.space;
  const A = times(problem, identity(n));
  yield;
  const { values, vectors } = symmetricEigen(A);
  yield;
  let level = largestMagnitude(values);
  for (let group = range(0, n); ; ) {
    const small = group.filter((j) => Math.abs(values[j]) < GRADE * level);
    if (small.length === group.length || !choose(values).some((j) => small.includes(j))) break;
    refine(problem, values, vectors, small);
    [group, level] = [small, largestMagnitude(small.map((j) => values[j]))];
    yield;
  }
  const chosen = choose(values);
  const X = found.append(chosen.length);
  for (const [j, column] of chosen.entries())
    X.entries(j).set(vectors.data.subarray(column * n + (distribution?.firstRow ?? 0)).subarray(0, rows));
  found.measure(0);
  if (found.pairs.some((pair) => !pair.convergedBy))
    throw new Stop("stagnation", "The dense solve missed the tolerance");
}

/**
 * A dense solve errs by rounding times the largest value, which can be all of a small one. Products with the matrix
 * itself do better, so the `small` vectors are turned away from the others and then solved among themselves.
 */
function refine(problem: Problem, values: Float64Array, Q: DenseMatrix, small: readonly number[]): void {
  const n = Q.rows;
  const store = (X: DenseMatrix): void => {
    for (const [j, column] of small.entries()) Q.data.set(X.data.subarray(j * n, (j + 1) * n), column * n);
  };
  let X = selectColumns(Q, small);
  const angles = multiply(Q, times(problem, X), true);
  const opposite = zeros(small.length, n);
  const isSmall = new Set(small);
  for (const [j, column] of small.entries()) {
    for (let i = 0; i < n; i++) {
      const angle = angles.data[i + j * n] / (values[column] - values[i]);
      angles.data[i + j * n] = !isSmall.has(i) && Math.abs(angle) < SMALL_ANGLE ? angle : 0;
      opposite.data[j + i * small.length] = -angles.data[i + j * n];
    }
  }
  const correction = multiply(Q, angles);
  addInto(Q, 0, 0, multiply(X, opposite));
  addInto(X, 0, 0, correction);

  const ritz = symmetricEigen(multiply(X, times(problem, X), true));
  X = multiply(X, ritz.vectors);
  store(X);
  for (const [j, column] of small.entries()) values[column] = ritz.values[j];
}

function times({ space, A }: Problem, X: DenseMatrix): DenseMatrix {
  const { rows, cols } = X;
  const start = (j: number): number => j * rows + (space.distribution?.firstRow ?? 0);
  return withScope((scope) => {
    const [input, output, result] = [space.block(cols, scope), space.block(cols, scope), zeros(rows, cols)];
    for (let j = 0; j < cols; j++) input.entries(j).set(X.data.subarray(start(j), start(j) + space.rows));
    A.operator.apply(input, output);
    for (let j = 0; j < cols; j++) result.data.set(output.entries(j), start(j));
    if (space.distribution) space.sum(result.data);
    return result;
  });
}
