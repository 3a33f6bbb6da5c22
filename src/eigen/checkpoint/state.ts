// What a checkpoint holds of one search, and how that leaves the arena and comes back.
import { addInto, multiply, range, submatrix } from "../../dense/small.js";
import { type Geometry, orthonormalize, project } from "../../ortho/orthonormalize.js";
import { type Scope, withScope } from "../../runtime/scope.js";
import type { Block } from "../../space/block.js";
import { type DenseMatrix, zeros } from "../../space/dense-matrix.js";
import type { Operator } from "../../space/operator.js";
import type { Blocks, Space } from "../../space/space.js";

/** What a method has in hand, beyond the vectors that it has delivered. */
export interface Lead {
  /** The best first. */
  basis: Float64Array[];
  /** How many of those, from the first, are guesses at wanted vectors. */
  guesses: number;
  /** A Krylov method's operator times the first `H.cols` vectors is the whole basis times H. Others have no columns. */
  H: DenseMatrix;
}

export interface SearchState extends Lead {
  found: Float64Array[];
  /** What it takes to build the operator again, where the run may have changed it: a pole, or a filter's design. */
  design: number[];
}

export const NO_LEAD: Lead = { basis: [], guesses: 0, H: zeros(0, 0) };
export const NOTHING_SAVED: SearchState = { found: [], design: [], ...NO_LEAD };

/** B·V = [V, pending]·H */
export interface Relation {
  V: Block;
  pending: Block;
  H: DenseMatrix;
}

/** Vectors formed at a time, which bounds the arena's extra memory. */
const PANEL = 8;
/** A relation is taken up if a random combination of its columns holds to this share of its length. */
const RELATION_ERROR = 1e-9;

/** Views into the arena, which last until the search goes on. */
export function viewsOf(X: Block): Float64Array[] {
  return range(0, X.cols).map((j) => X.entries(j));
}

export function toBlock(space: Space, vectors: readonly Float64Array[], scope: Scope): Block {
  return fill(space.block(vectors.length, scope), vectors);
}

export function fill(X: Block, vectors: readonly Float64Array[]): Block {
  for (let j = 0; j < X.cols; j++) X.entries(j).set(vectors[j]);
  return X;
}

/** The relation for V·S, where the orthonormal S spans an invariant subspace of H's square part. It changes nothing. */
export function rotated(space: Space, { V, pending, H: before }: Relation, S: DenseMatrix, guesses: number): Lead {
  const image = multiply(before, S);
  const H = zeros(S.cols + pending.cols, S.cols);
  const lead: Lead = { basis: [], guesses: Math.min(guesses, S.cols), H };
  addInto(H, 0, 0, multiply(S, submatrix(image, 0, 0, V.cols, S.cols), true));
  addInto(H, S.cols, 0, submatrix(image, V.cols, 0, pending.cols, S.cols));
  withScope((scope) => {
    const panel = space.block(PANEL, scope);
    for (let first = 0; first < S.cols; first += PANEL) {
      const Y = panel.slice(0, Math.min(PANEL, S.cols - first));
      space.update(Y, V, submatrix(S, 0, first, S.rows, Y.cols), 1, 0);
      lead.basis.push(...viewsOf(Y).map((view) => view.slice()));
    }
  });
  lead.basis.push(...viewsOf(pending));
  return lead;
}

/**
 * Hands a saved relation to `resume` if it holds for this operator, with `locked` projected out. One product tests all its
 * columns at once (Freivalds, 1977). It fails where the run had moved on to another transform, or the file is false.
 */
export function resumeIfSound(
  geometry: Geometry,
  operator: Operator,
  locked: Blocks,
  { basis, H }: Lead,
  resume: (vectors: Block, H: DenseMatrix) => void,
): boolean {
  const { space } = geometry;
  return withScope((scope) => {
    const Z = toBlock(space, basis, scope);
    orthonormalize(geometry, locked, Z);
    const [V, x, image] = [Z.slice(0, H.cols), space.block(1, scope), space.block(1, scope)];
    space.randomize(x);
    const weights = space.gram(V, x);
    space.update(x, V, weights, 1, 0);
    operator.apply(x, image);
    project(geometry, locked, image);
    const [length] = space.norms(image);
    space.update(image, Z, multiply(H, weights), -1, 1);
    const isSound = space.norms(image)[0] < RELATION_ERROR * length && space.norms(Z).every((each) => each > 0);
    if (isSound) resume(Z, H);
    return isSound;
  });
}
