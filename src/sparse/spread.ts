// What the front doors know of a matrix whose rows lie on several processes. ritz/mpi provides it.
import type { Run } from "../runtime/run.js";
import type { Scope } from "../runtime/scope.js";
import { type Distribution, Space } from "../space/space.js";
import type { Transposable } from "../space/transposable.js";
import { checkVectorsIn } from "../space/vectors.js";
import type { Csr } from "./csr.js";

/** Every process must make the same calls in the same order, and gets the same answers. */
export interface Spread {
  /** This process's rows, with global column numbers. */
  readonly own: Csr;
  readonly rows: Distribution;
  readonly cols: Distribution;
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
export function spreadOf(matrix: object): Spread | undefined {
  return (matrix as { spread?: Spread }).spread;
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
