// What the front doors know of a matrix whose rows lie on several processes. ritz/mpi provides it.
import { InputError } from "../runtime/errors.js";
import type { Run } from "../runtime/run.js";
import type { Scope } from "../runtime/scope.js";
import { type Distribution, Space } from "../space/space.js";
import type { Transposable } from "../space/transposable.js";
import { checkVectorsIn } from "../space/vectors.js";
import type { Csr } from "./csr.js";

/** Where the vectors on a matrix's two sides lie. It is all that a distributed matrix-free operator tells. */
export interface Placement {
  readonly rows: Distribution;
  readonly cols: Distribution;
}

/** A stored one. Every process must make the same calls in the same order, and gets the same answers. */
export interface Spread extends Placement {
  /** This process's rows, with global column numbers. */
  readonly own: Csr;
  /** This process's part. */
  diagonal(): Float64Array;
  /** Says where the matrix differs from its transpose by more than rounding, if it does. */
  asymmetry(): string | undefined;
  /** a·this + b·other, where a missing `other` is the identity. */
  plus(a: number, b: number, other?: Spread): Spread;
  operator(space: Space, domain: Space, options: { scale: number; scope: Scope; counted: boolean }): Transposable;
  /** A preconditioner of scale·this, made of local ones. `site` and `choice` are those of `buildPreconditioner`. */
  precondition(site: object, scale: number, choice: object): Transposable;
}

interface Shaped {
  rows: number;
  cols: number;
}

/** @internal */
export function spreadOf(matrix: object): Placement | undefined {
  return (matrix as { spread?: Placement }).spread;
}

/** @internal */
export function storedSpreadOf(matrix: object): Spread | undefined {
  const spread = spreadOf(matrix);
  return spread && "own" in spread ? (spread as Spread) : undefined;
}

/** @internal Throws on all processes, if a distributed matrix gives any of them other rows than the spaces do. */
export function checkPlacement(matrix: object, space: Space, domain: Space): void {
  const { rows, cols } = spreadOf(matrix) ?? {};
  if (!rows || !cols) return;
  if (!space.distribution || space.largest([rows.rows - space.rows, cols.rows - domain.rows]) > 0)
    throw new InputError("Distributed matrices of one problem must give each rank the same rows");
}

/** @internal The space of a matrix's rows or columns. */
export function spaceOf(run: Run, matrix: Shaped, side: keyof Shaped = "rows"): Space {
  const distribution = spreadOf(matrix)?.[side];
  if (distribution) run.peers ??= distribution.join();
  return new Space(run, distribution?.rows ?? matrix[side], distribution);
}

/** @internal The caller's vectors for one side of a matrix. Each process gives its own rows of them. */
export function checkVectorsFor(
  matrix: Shaped,
  side: keyof Shaped,
  vectors: unknown,
  name: string,
): ArrayLike<number>[] {
  const distribution = spreadOf(matrix)?.[side];
  return checkVectorsIn({ rows: distribution?.rows ?? matrix[side], distribution }, vectors, name);
}
