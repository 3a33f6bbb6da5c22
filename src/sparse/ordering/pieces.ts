import { arena } from "../../runtime/arena.js";
import type { Steps } from "../../runtime/driver.js";
import { kernels } from "../../runtime/kernels.js";
import { parallel } from "../../runtime/pool.js";
import type { Scope } from "../../runtime/scope.js";
import { denseRowLength, type StoredGraph } from "./graph.js";

/** A stretch of an order, and the length of its rows together. */
export interface Piece {
  first: number;
  count: number;
  entries: number;
  /** The share of the nodes that its first side should get. With 0, it is ordered by minimum degree, not split. */
  share: number;
}

/** A piece after its split: the first side, then the second, then the separator. */
export type Sides = [Omit<Piece, "share">, Omit<Piece, "share">];

/** Records of `kernels/ordering/dissect.ts`, in integers. */
const PIECE_LENGTH = 8;
const BENCH_LENGTH = 32;
const WHOLE_SHARE = 65536;
/** Entries that one thread gets through between two places to stop. */
const UNINTERRUPTED = 600_000;

/** Splits or orders independent pieces of one graph, side by side on the pool. */
export class Pieces {
  /** New position → node. */
  private readonly order: Int32Array;
  private readonly threads: number;
  private readonly scope: Scope;
  private readonly graph: StoredGraph;
  private readonly purpose: string;
  private readonly locals: number[] = [];

  constructor(threads: number, scope: Scope, graph: StoredGraph, order: Int32Array) {
    this.threads = threads;
    this.scope = scope;
    this.purpose = `Partitioning a graph of ${graph.nodes} nodes`;
    this.graph = graph;
    this.order = order;
  }

  /** With `exact`, there are no sides: each piece is left in an order to be cut at just its share. */
  *process(pieces: Piece[], exact: boolean): Steps<Sides[]> {
    const sides: Sides[] = [];
    for (let first = 0, end = 0; first < pieces.length; first = end) {
      let entries = 0;
      do entries += pieces[end++].entries;
      while (end < pieces.length && (entries < this.threads * UNINTERRUPTED || (end - first) % this.threads !== 0));
      for (const result of this.processAtOnce(pieces.slice(first, end), exact)) sides.push(result);
      yield;
    }
    return sides;
  }

  private processAtOnce(pieces: Piece[], exact: boolean): Sides[] {
    const { nodes, indptr, indices } = this.graph;
    const scope = this.scope.child();
    const records = scope.i32(PIECE_LENGTH * pieces.length, this.purpose);
    let bytes = 0;
    for (const [i, { first, count, entries, share }] of pieces.entries()) {
      records.set([first, count, entries, Math.ceil(share * WHOLE_SHARE), 0, 0, 0, 0], PIECE_LENGTH * i);
      const halo = Math.min(entries, nodes - count);
      bytes = Math.max(
        bytes,
        share > 0 ? kernels().pieceBytes(count, entries) : kernels().leafBytes(count, entries, halo),
      );
    }
    const threads = Math.min(this.threads, pieces.length);
    const benches = scope.allocate(4 * BENCH_LENGTH * threads, this.purpose);
    for (let i = 0; i < threads; i++) {
      this.locals[i] ??= this.scope.i32(nodes, this.purpose).fill(-1).byteOffset;
      const start = scope.allocate(bytes, this.purpose);
      arena()
        .i32(benches + 4 * BENCH_LENGTH * i, 4)
        .set([0, this.locals[i], start, start + bytes]);
    }
    const graph = [indptr, indices, this.order.byteOffset, denseRowLength(nodes)] as const;
    parallel(threads, "dissectPiece", pieces.length, records.byteOffset, benches, threads, ...graph, exact);
    const sides = pieces.map(({ first }, i): Sides => {
      const [firstSide, secondSide, firstEntries, secondEntries] = records.subarray(PIECE_LENGTH * i + 4);
      return [
        { first, count: firstSide, entries: firstEntries },
        { first: first + firstSide, count: secondSide, entries: secondEntries },
      ];
    });
    scope.release();
    return sides;
  }
}
