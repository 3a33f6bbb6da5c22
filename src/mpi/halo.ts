import { arena } from "../runtime/arena.js";
import { kernels } from "../runtime/kernels.js";
import type { Scope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import type { Layout } from "./layout.js";
import { placeIn } from "./rows.js";
import { type Message, world } from "./world.js";

/** A stretch of a list that concerns one other rank. */
interface Stretch {
  rank: number;
  start: number;
  count: number;
}

/** The buffers and messages for blocks of one width. */
interface Route {
  cols: number;
  ghosts: number;
  packed: number;
  requests: number;
  owners: Message[];
  readers: Message[];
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

  private readonly scope: Scope;
  /** For the width of the last block. A product makes nothing anew, which spares the collector and the compiler. */
  private route: Route | undefined;
  private pending = 0;

  /** `ghosts` ascend. */
  constructor(layout: Layout, ghosts: Int32Array, scope: Scope) {
    const wanted = layout.tell(ghosts);
    const edges = layout.starts.map((start) => placeIn(ghosts, start));
    this.ghosts = ghosts;
    this.scope = scope;
    this.owners = stretchesOf(wanted.map((_, rank) => edges[rank + 1] - edges[rank]));
    this.readers = stretchesOf(wanted.map((rows) => rows.length));
    this.lent = scope.i32(
      wanted.reduce((sum, rows) => sum + rows.length, 0),
      "A halo",
    );
    for (const { rank, start } of this.readers) this.lent.set(wanted[rank], start);
  }

  /** Sends for the ghosts of X. `finish` must follow, whatever is thrown meanwhile, as MPI owns the buffers until then. */
  start(X: Block): void {
    const { lent } = this;
    const route = this.routeFor(X.cols);
    for (let j = 0; j < X.cols; j++)
      kernels().packRows(lent.length, lent.byteOffset, X.columnPointer(j), route.packed + 8 * j, X.cols);
    this.pending = world().post(route.owners, route.readers, route.requests);
  }

  /** Returns a pointer to the ghosts, which stay there until the halo's next use. */
  finish(): number {
    const route = this.route as Route;
    if (this.pending > 0) world().library.wait(route.requests, this.pending);
    return route.ghosts;
  }

  /** The transpose: what `fill` writes for the ghosts is added to their owners' rows of Y. */
  giveBack(Y: Block, fill: (ghosts: number) => void): void {
    const { lent } = this;
    const { ghosts, packed, owners, readers } = this.routeFor(Y.cols);
    arena()
      .f64(ghosts, this.ghosts.length * Y.cols)
      .fill(0);
    fill(ghosts);
    world().transfer(readers, owners);
    for (let j = 0; j < Y.cols; j++)
      kernels().addPackedRows(lent.length, lent.byteOffset, Y.columnPointer(j), packed + 8 * j, Y.cols);
  }

  private routeFor(cols: number): Route {
    if (this.route?.cols === cols) return this.route;
    if (this.route) this.scope.free(this.route.ghosts);
    this.route = undefined;
    const [inward, outward] = [8 * cols * this.ghosts.length, 8 * cols * this.lent.length];
    const ghosts = this.scope.allocate(inward + outward + 8 * (this.owners.length + this.readers.length), "A halo");
    const packed = ghosts + inward;
    const [owners, readers] = [messagesOf(this.owners, ghosts, cols), messagesOf(this.readers, packed, cols)];
    this.route = { cols, ghosts, packed, requests: packed + outward, owners, readers };
    return this.route;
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
