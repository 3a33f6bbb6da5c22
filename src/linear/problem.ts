// The caller's system, brought into the arena and scaled to about one.
import { largestStretch } from "../precondition/spectrum.js";
import { type Subject, storedSubject } from "../precondition/subject.js";
import { InputError } from "../runtime/errors.js";
import { withScope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import { CallbackOperator, type LinearOperator } from "../space/callback-operator.js";
import { compose, linearCombination, type Operator } from "../space/operator.js";
import { unitScale } from "../space/scaling.js";
import type { Space } from "../space/space.js";
import { once, type Transposable, withTranspose } from "../space/transposable.js";
import { loadMatrix } from "../sparse/matrix-argument.js";
import { SparseMatrix } from "../sparse/sparse-matrix.js";
import { addMatrices, diagonalMatrix } from "../sparse/sum.js";

/** `scale` times the caller's matrix, which maps `domain` to `space`. */
export interface Coefficients extends Subject {
  space: Space;
  domain: Space;
  scale: number;
  /** Whether `operator.transposed()` will work. */
  transposable(): boolean;
  /** A lower bound on the 2-norm, and usually close to it. A test that divides by it errs on the safe side. */
  norm(): number;
}

/** Asymmetry of a matrix-free operator up to this is rounding. */
const ROUNDING = 1e-11;
const NORM_STEPS = 10;

/** With `mayNegate`, a matrix whose first entry is negative is negated, so that a negative definite one suits CG. */
export function loadCoefficients(
  space: Space,
  domain: Space,
  matrix: SparseMatrix | LinearOperator,
  name: string,
  { counted, mayNegate = false }: { counted: boolean; mayNegate?: boolean },
): Coefficients {
  if (matrix instanceof SparseMatrix) {
    const { values, indptr, indices } = matrix.csr;
    const sign = mayNegate && indptr[1] > 0 && indices[0] === 0 && values[0] < 0 ? -1 : 1;
    const scale = sign * unitScale(space.largest(values));
    const subject = storedSubject(space, matrix.csr, scale, space.run.scope, { domain, counted });
    return withNorm({ ...subject, space, domain, scale, transposable: () => true });
  }
  const { operator: forward, scale, spread } = loadMatrix(space, matrix, name, counted, domain);
  if (spread) {
    const symmetric = (): boolean => space === domain && !spread.asymmetry();
    const subject = { operator: forward as Transposable, symmetric, spread: { matrix: spread, scale } };
    return withNorm({ ...subject, space, domain, scale, transposable: () => true });
  }
  const symmetric = once(() => space === domain && seemsSymmetric(forward));
  const operator = withTranspose(forward, () => {
    const apply = matrix.applyTranspose?.bind(matrix);
    if (!apply && symmetric()) return forward;
    if (!apply)
      throw new InputError(`This method needs products with the transpose, but ${name} has no applyTranspose`);
    const backward = new CallbackOperator(domain, { rows: matrix.cols, cols: matrix.rows, apply }, `${name}ᵀ`, counted);
    backward.scale = scale;
    return backward;
  });
  const transposable = (): boolean => matrix.applyTranspose !== undefined || symmetric();
  return withNorm({ operator, symmetric, space, domain, scale, transposable });
}

/** The same for the caller's matrix minus `shift` times the identity. */
export function shiftedCoefficients(base: Coefficients, shift: number): Coefficients {
  const [{ operator: A, stored }, scaled] = [base, shift * base.scale];
  const operator = withTranspose(linearCombination(1, A, -scaled), () => linearCombination(1, A.transposed(), -scaled));
  return withNorm({
    ...base,
    operator,
    spread: base.spread && { matrix: base.spread.matrix.plus(base.spread.scale, -scaled), scale: 1 },
    stored: stored && {
      entries: () =>
        addMatrices(1, stored.entries(), -scaled, diagonalMatrix(new Float64Array(base.space.rows).fill(1))),
      diagonal: () => stored.diagonal().map((entry) => entry - scaled),
    },
  });
}

function withNorm(coefficients: Omit<Coefficients, "norm">): Coefficients {
  const { operator: A, transposable } = coefficients;
  const norm = (): number =>
    transposable() ? Math.sqrt(largestStretch(compose(A.transposed(), A), NORM_STEPS)) : largestStretch(A, NORM_STEPS);
  return { ...coefficients, norm: once(norm) };
}

/** Compares xᵀ·A·y with yᵀ·A·x for random x and y. */
export function seemsSymmetric(A: Operator): boolean {
  const { space } = A;
  return withScope((scope) => {
    const [X, Y] = [space.block(2, scope), space.block(2, scope)];
    space.randomize(X);
    A.apply(X, Y);
    const [forth, back, square] = space.dots(
      [X.column(0), Y.column(1)],
      [X.column(1), Y.column(0)],
      [Y.column(0), Y.column(0)],
    );
    return Math.abs(forth - back) <= ROUNDING * Math.sqrt(square);
  });
}

/** A block of the vectors, each times its factor. */
export function importScaled(
  space: Space,
  vectors: readonly ArrayLike<number>[],
  ...factors: ArrayLike<number>[]
): Block {
  const block = space.block(vectors.length);
  for (const [j, vector] of vectors.entries()) block.entries(j).set(vector);
  for (const factor of factors) space.combine(block, [factor, block]);
  return block;
}
