// Grigori and Moufawad, "Communication avoiding ILU0 preconditioner", 2015, for one application an exchange.
//
// A rank's rows of U⁻¹·L⁻¹·r depend only on the rows that it reaches through U, and on those that these reach through L.
// With copies of them it factors and solves alone, and gets its part of the whole matrix's ILU(0). To keep them few, the
// layers at a boundary take turns at the two ends of the order: the outermost comes last, and the next comes first.
import { parallel } from "../runtime/pool.js";
import { type Scope, withScope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import type { Operator } from "../space/operator.js";
import { type Transposable, withTranspose } from "../space/transposable.js";
import { eachEntry, scramble } from "./rows.js";
import { distinctColumns, type Overlap } from "./subdomain.js";

const [FIRST, MIDDLE, LAST] = [0, 1, 2];

/** Grows the overlap to all that the solves read. Returns the key by which rows are ordered. */
export function growForIlu(overlap: Overlap): (row: number) => number {
  const { own, rows } = overlap.matrix;
  const first = rows.firstRow;
  const groups = new Uint8Array(own.rows).fill(MIDDLE);
  const exits = overlap.exits();
  for (const [row] of exits) groups[row - first] = LAST;
  for (const read of rows.tell(distinctColumns(exits))) for (const row of read) groups[row] = LAST;
  eachEntry(own, 0, (row, col) => {
    if (groups[row] === LAST && rows.has(col) && groups[col - first] === MIDDLE) groups[col - first] = FIRST;
  });
  // In a scrambled order, chains along a layer are short.
  const ownKey = (row: number): number =>
    groups[row] * 2 ** 32 + (groups[row] === MIDDLE ? first + row : scramble(first + row));
  const keys = new Map<number, number>();
  const keyOf = (row: number): number => (rows.has(row) ? ownKey(row - first) : (keys.get(row) as number));

  for (const direction of [1, -1]) {
    for (let isGrowing = true; isGrowing; ) {
      const leads = overlap.exits();
      const unknown = distinctColumns(leads).filter((row) => !keys.has(row));
      for (const [i, key] of rows.ask(unknown, (row, reply) => reply.push(ownKey(row))).entries())
        keys.set(unknown[i], key);
      isGrowing = overlap.grow(leads.filter(([row, col]) => direction * (keyOf(col) - keyOf(row)) > 0));
    }
  }
  return keyOf;
}

/** `inner` works on the rows in `order`. */
export function reordered(inner: Transposable, order: Int32Array, scope: Scope): Transposable {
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
