// Grigori and Moufawad, "Communication avoiding ILU0 preconditioner", 2015.
//
// A rank's rows of U⁻¹·L⁻¹·r depend only on the rows that it reaches through U, and on those that these reach through L.
// A product adds their neighbours, and so on for s steps. With copies of all those it factors alone, gets its part of
// the whole matrix's ILU(0), and takes s preconditioned steps after one exchange. To keep them few, the 2s layers at a
// boundary take turns at the two ends of the order, so that a step passes through two of them and no further.

import type { Preconditioner, Site } from "../precondition/preconditioner.js";
import { type Subject, storedSubject } from "../precondition/subject.js";
import { parallel } from "../runtime/pool.js";
import { type Scope, withScope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import type { Operator } from "../space/operator.js";
import { type Transposable, withTranspose } from "../space/transposable.js";
import { pickEntries } from "../sparse/rows.js";
import { StoredOperator } from "../sparse/stored-operator.js";
import { Lookup } from "./lookup.js";
import { Overlap } from "./overlap.js";
import { beside, mostGhosts, shortReach, takePowers } from "./powers.js";
import { distinct, type Split, scramble } from "./rows.js";
import { buildOn, joined } from "./schwarz.js";
import { Subdomain } from "./subdomain.js";
import { world } from "./world.js";

const [FIRST, MIDDLE, LAST] = [0, 1, 2];

export function caIlu(matrix: Split, { space, scope, steps = 1 }: Site, scale: number): Preconditioner {
  const overlap = new Overlap(matrix);
  const { depth, keyOf } = growForIlu(overlap, steps, mostGhosts(space, "powers"));
  const domain = new Subdomain(overlap, space.run.threads, scope);
  const keys = Float64Array.from({ length: domain.space.rows }, (_, i) => keyOf(domain.globalRow(i)));
  const order = Int32Array.from(keys, (_, i) => i).sort((i, j) => keys[i] - keys[j]);
  const subject = (): Subject => storedSubject(domain.space, pickEntries(domain.entries, order, order), scale, scope);
  const factor = buildOn(domain, () => ({ space: domain.space, scope, subject: subject() }), { name: "ilu0" });
  const local = factor && reordered(factor, order, scope);
  const M = joined(space, domain, local, false);
  if (steps === 1) return M;

  // A rank's factor notes a shift of its diagonal. Its copies then differ from the neighbours' own rows.
  const isShifted = world().any(domain.space.run.decisions.length > 0);
  if (isShifted) space.run.decisions.push("ca-ilu0: a pivot failed, so each step takes its own exchanges");
  else if (depth < steps) space.run.decisions.push(shortReach(depth));
  const powersOn: Preconditioner["powersOn"] = (side) => {
    const A = new StoredOperator(domain.space, domain.entries, { scale, scope });
    const reach = { domain, depth, local: beside(A, local ?? A, side) };
    return (recurrence, V) => {
      takePowers(reach, recurrence, V);
      space.run.products += recurrence.length;
      return true;
    };
  };
  return isShifted ? M : Object.assign(M, { powersOn });
}

/**
 * Grows the overlap to all that `steps` steps read, or as many as `most` ghosts allow, but at least one. Returns that
 * number, and the key by which rows are ordered.
 */
export function growForIlu(
  overlap: Overlap,
  steps: number,
  most: number,
): { depth: number; keyOf(row: number): number } {
  const { rows } = overlap.matrix;
  const ownKeys = alternatingKeys(overlap.matrix, 2 * steps);
  const keys = new Map<number, number>();
  const keyOf = (row: number): number => (rows.has(row) ? ownKeys[row - rows.firstRow] : (keys.get(row) as number));
  /** Through A for 0, U for 1 and L for −1. */
  const reach = (direction: number, limit: number): boolean => {
    for (;;) {
      const unknown = distinct(overlap.exits.cols.filter((col) => !keys.has(col)));
      for (const [i, key] of new Lookup(rows, unknown).fetch(ownKeys).entries()) keys.set(unknown[i], key);
      const growth = overlap.grow(limit, (row, col) => direction * (keyOf(col) - keyOf(row)) >= 0);
      if (growth !== "grown" || direction === 0) return growth !== "full";
    }
  };
  // With a product at both ends, the preconditioner may stand on either side.
  const step = (limit: number): boolean => [1, -1, 0].every((direction) => reach(direction, limit));
  reach(0, Infinity);
  let depth = 0;
  while (depth < steps && step(depth === 0 ? Infinity : most)) depth++;
  return { depth, keyOf };
}

/** The paper's alternating min-max layers. It orders a layer by nested dissection; a scramble also keeps chains short. */
function alternatingKeys({ block, rows, coupling }: Split, layers: number): Float64Array {
  const groups = new Uint8Array(block.rows).fill(MIDDLE);
  let layer = distinct([coupling.listed, ...rows.tell(coupling.ghosts)].flatMap((some) => Array.from(some)));
  for (let count = 0; count < layers; count++) {
    for (const row of layer) groups[row] = count % 2 === 0 ? LAST : FIRST;
    const neighbours = Array.from(layer).flatMap((row) =>
      Array.from(block.indices.subarray(block.indptr[row], block.indptr[row + 1])),
    );
    layer = distinct(neighbours.filter((row) => groups[row] === MIDDLE));
  }
  return Float64Array.from(
    groups,
    (group, i) => group * 2 ** 32 + (group === MIDDLE ? rows.firstRow + i : scramble(rows.firstRow + i)),
  );
}

/** `inner` works on the rows in `order`. */
function reordered(inner: Transposable, order: Int32Array, scope: Scope): Transposable {
  const { space } = inner;
  const position = new Int32Array(order.length);
  for (let i = 0; i < order.length; i++) position[order[i]] = i;
  const [forth, back] = [order, position].map((list) => scope.store(list, "An ordering"));
  const permute = (list: number, X: Block, Y: Block): void => {
    const { chunks, chunkSize, rows } = space;
    for (let j = 0; j < X.cols; j++)
      parallel(
        space.threadsFor(1),
        "permuteChunk",
        chunks,
        chunkSize,
        rows,
        list,
        X.columnPointer(j),
        Y.columnPointer(j),
      );
  };
  const around = (operator: Operator): Operator => ({
    space,
    cost: operator.cost + 4 * space.rows,
    apply: (X, Y) =>
      withScope((temporary) => {
        const between = space.block(X.cols, temporary);
        permute(forth, X, Y);
        operator.apply(Y, between);
        permute(back, between, Y);
      }),
  });
  return withTranspose(around(inner), () => around(inner.transposed()));
}
