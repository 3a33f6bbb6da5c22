import { arena } from "../runtime/arena.js";
import { kernels } from "../runtime/kernels.js";
import { type Scope, withScope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import type { Layout } from "./layout.js";
import { type Message, world } from "./world.js";

/** A stretch of a list that concerns one other rank. */
interface Stretch {
  rank: number;
  start: number;
  count: number;
}

/**
 * The other ranks' rows that this one reads: its ghosts. In a buffer of ghosts, a row's entries lie side by side, so a
 * block of any width takes one message for each neighbour.
 */
export class Halo {
  readonly ghosts: Int32Array;
  private readonly owners: Stretch[];
  private readonly readers: Stretch[];
  /** The local rows that others read, reader after reader. */
  private readonly lent: Int32Array;

  /** `ghosts` ascend. */
  constructor(layout: Layout, ghosts: Int32Array, scope: Scope) {
    const wanted = layout.tell(ghosts);
    const counts = wanted.map(() => 0);
    for (const row of ghosts) counts[layout.ownerOf(row)]++;
    this.ghosts = ghosts;
    this.owners = stretchesOf(counts);
    this.readers = stretchesOf(wanted.map((rows) => rows.length));
    this.lent = scope.i32(
      wanted.reduce((sum, rows) => sum + rows.length, 0),
      "A halo",
    );
    for (const { rank, start } of this.readers) this.lent.set(wanted[rank], start);
  }

  /** Calls `use` with the ghosts of X. `during` runs while they travel. */
  fetch(X: Block, use: (ghosts: Float64Array) => void, during?: () => void): void {
    const { lent } = this;
    this.withBuffers(X.cols, (ghosts, packed) => {
      for (let j = 0; j < X.cols; j++)
        kernels().packRows(lent.length, lent.byteOffset, X.columnPointer(j), packed + 8 * j, X.cols);
      world().transfer(messagesOf(this.owners, ghosts, X.cols), messagesOf(this.readers, packed, X.cols), during);
      use(arena().f64(ghosts, this.ghosts.length * X.cols));
    });
  }

  /** The transpose: what `fill` writes for the ghosts is added to their owners' rows of Y. */
  giveBack(Y: Block, fill: (ghosts: Float64Array) => void): void {
    const { lent } = this;
    this.withBuffers(Y.cols, (ghosts, packed) => {
      fill(
        arena()
          .f64(ghosts, this.ghosts.length * Y.cols)
          .fill(0),
      );
      world().transfer(messagesOf(this.readers, packed, Y.cols), messagesOf(this.owners, ghosts, Y.cols));
      for (let j = 0; j < Y.cols; j++)
        kernels().addPackedRows(lent.length, lent.byteOffset, Y.columnPointer(j), packed + 8 * j, Y.cols);
    });
  }

  private withBuffers(cols: number, work: (ghosts: number, packed: number) => void): void {
    if (cols === 0) return;
    withScope((scope) => {
      const ghosts = scope.allocate(8 * cols * (this.ghosts.length + this.lent.length), "A halo");
      work(ghosts, ghosts + 8 * cols * this.ghosts.length);
    });
  }
}

function stretchesOf(counts: number[]): Stretch[] {
  let end = 0;
  return counts.flatMap((count, rank) => {
    end += count;
    return count > 0 ? [{ rank, start: end - count, count }] : [];
  });
}

function messagesOf(stretches: Stretch[], buffer: number, cols: number): Message[] {
  return stretches.map(({ rank, start, count }) => ({ rank, pointer: buffer + 8 * cols * start, count: cols * count }));
}
