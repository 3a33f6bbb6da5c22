// The front door of the dense symmetric eigenproblem: reduce, solve the tridiagonal problem, transform back.
import { InputError } from "../runtime/errors.js";
import { type Check, flag, oneOf } from "../runtime/options.js";
import { type DenseMatrix, zeros } from "../space/dense-matrix.js";
import { leadingSign } from "../space/vectors.js";
import { checkDenseOptions, type DenseOptions, withScaled } from "./argument.js";
import { bisect, inverseIteration } from "./bisection.js";
import { divideAndConquer } from "./divide-and-conquer.js";
import { reduceInOneStage, reduceInTwoStages, type Tridiagonal } from "./tridiagonal.js";
import { ascendingOrder, diagonalizeByQr } from "./tridiagonal-qr.js";
import type { View, Workspace } from "./view.js";

export interface EighOptions extends DenseOptions {
  /** How the tridiagonal problem is solved. Default `"auto"`. */
  method?: "auto" | "divide-and-conquer" | "qr" | "bisection";
  /** The stages of the reduction: 1, or 2 by way of a band. By default 2 only for many values and few vectors. */
  stages?: 1 | 2;
  /** `[from, to]` gives the eigenvalues numbered from `from` up to, but not including, `to`. The smallest is number 0. */
  subset?: readonly [number, number];
  /** With `false`, `vectors` has no columns. */
  vectors?: boolean;
}

export interface EighResult {
  /** Ascending. */
  values: Float64Array;
  /** Column j belongs to `values[j]`. */
  vectors: DenseMatrix;
  method: string;
}

interface Wanted {
  from: number;
  to: number;
  vectors: boolean;
}

type Method = (space: Workspace, T: Tridiagonal, wanted: Wanted) => [values: Float64Array, vectors: View];

const METHODS: Record<string, Method> = {
  "divide-and-conquer": (space, { diagonal, beside }, wanted) =>
    select(diagonal, divideAndConquer(space, diagonal, beside), wanted),
  qr: (space, { diagonal, beside }, wanted) => {
    const Z = space.identity(wanted.vectors ? diagonal.length : 0, diagonal.length);
    return select(diagonal, diagonalizeByQr(diagonal, beside, Z), wanted);
  },
  bisection: (space, { diagonal, beside }, { from, to, vectors }) => {
    const values = bisect(space, diagonal, beside, from, to);
    return [values, inverseIteration(space, diagonal, beside, values.subarray(0, vectors ? values.length : 0))];
  },
};

/** From this order on, the matrix has left the cache, and two stages repay their extra work. */
const TWO_STAGES_FROM = 2500;

const subset: Check = (value) =>
  Array.isArray(value) &&
  value.length === 2 &&
  value.every(Number.isSafeInteger) &&
  0 <= value[0] &&
  value[0] <= value[1]
    ? undefined
    : "[from, to] with whole numbers 0 ≤ from ≤ to";

/**
 * The eigenvalues and eigenvectors of a dense symmetric matrix.
 * @example
 * const { values, vectors } = eigh({ rows: 2, cols: 2, data: Float64Array.of(2, 1, 1, 2) }); // values: 1, 3
 */
export function eigh(A: DenseMatrix, options: EighOptions = {}): EighResult {
  const checks = { method: oneOf(["auto", ...Object.keys(METHODS)]), stages: oneOf([1, 2]), subset, vectors: flag };
  return withScaled(A, "symmetric", checkDenseOptions("eigh", options, checks), (copy, scale) => {
    const n = A.rows;
    const [from, to] = options.subset ?? [0, n];
    if (to > n) throw new InputError(`subset ends at ${to}, but A has only ${n} eigenvalues`);
    const wanted = { from, to, vectors: options.vectors ?? true };
    const isFew = 10 * (to - from) <= n;
    const stages = options.stages ?? (n >= TWO_STAGES_FROM && (isFew || !wanted.vectors) ? 2 : 1);
    const automatic = wanted.vectors ? "divide-and-conquer" : isFew ? "bisection" : "qr";
    const method = (options.method ?? "auto") === "auto" ? automatic : (options.method as string);

    const T = stages === 1 ? reduceInOneStage(copy) : reduceInTwoStages(copy);
    const [values, Z] = METHODS[method](copy.space, T, wanted);
    if (wanted.vectors) fixSigns(T.backTransform(Z));
    return {
      values: values.map((value) => value / scale),
      vectors: wanted.vectors ? Z.toMatrix() : zeros(n, 0),
      method,
    };
  });
}

function select(values: Float64Array, Z: View, { from, to }: Wanted): [Float64Array, View] {
  const order = ascendingOrder(values).slice(from, to);
  return [Float64Array.from(order, (j) => values[j]), Z.space.gather(Z, order)];
}

/** @internal Applies the sign rule to Z's columns, and negates the same columns of `partner`. */
export function fixSigns(Z: View, partner?: View): void {
  for (let j = 0; j < Z.cols; j++) {
    if (leadingSign(Z.entries(j)) < 0) for (const X of [Z, partner]) X?.column(j).assign(X.column(j), -1);
  }
}
