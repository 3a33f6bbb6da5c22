// A rank's rows together with copies of some of its neighbours', as a matrix of its own.
import { Run } from "../runtime/run.js";
import type { Scope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import { Space } from "../space/space.js";
import type { Csr } from "../sparse/csr.js";
import { RowWriter } from "../sparse/rows.js";
import { Halo } from "./halo.js";
import { eachEntry, placeIn, type Rows } from "./rows.js";
import { world } from "./world.js";

/** Collects ghost rows, a layer at a time. All ranks grow in step. */
export class Overlap {
  /** Each ghost's columns and values, in turn. */
  readonly copies: Map<number, number[]> = new Map();
  readonly matrix: Rows;
  /** The ghosts of the last layer. Absent where the next is to start from all rows. */
  private frontier: number[] | undefined;

  constructor(matrix: Rows) {
    this.matrix = matrix;
  }

  /** The entries that lead out of the subdomain, from its last layer. */
  exits(): [row: number, col: number][] {
    const { own, rows } = this.matrix;
    const exits: [number, number][] = [];
    const visit = (row: number, col: number): void => {
      if (!rows.has(col) && !this.copies.has(col)) exits.push([row, col]);
    };
    if (!this.frontier) eachEntry(own, rows.firstRow, visit);
    for (const row of this.frontier ?? this.copies.keys()) {
      const copy = this.copies.get(row) as number[];
      for (let p = 0; p < copy.length; p += 2) visit(row, copy[p]);
    }
    return exits;
  }

  /** Takes in the rows that `exits` lead to. False once no rank has any, after which growth starts anew from all rows. */
  grow(exits: [row: number, col: number][] = this.exits()): boolean {
    const { own, rows } = this.matrix;
    const layer = distinctColumns(exits);
    this.frontier = world().any(layer.length > 0) ? layer : undefined;
    if (!this.frontier) return false;
    const replies = rows.ask(layer, (row, reply) => {
      reply.push(2 * (own.indptr[row + 1] - own.indptr[row]));
      for (let p = own.indptr[row]; p < own.indptr[row + 1]; p++) reply.push(own.indices[p], own.values[p]);
    });
    for (let i = 0, p = 0; i < layer.length; i++, p += 1 + replies[p])
      this.copies.set(layer[i], replies.slice(p + 1, p + 1 + replies[p]));
    return true;
  }
}

export function distinctColumns(exits: [row: number, col: number][]): number[] {
  return [...new Set(exits.map(([, col]) => col))].sort((a, b) => a - b);
}

/** Its rows keep their global order, and so a grid keeps its diagonals: ghosts, own rows, then ghosts again. */
export class Subdomain {
  /** For local work, whose sums, products and random draws are not the call's. */
  readonly space: Space;
  readonly entries: Csr;
  readonly halo: Halo;
  private readonly before: number;
  private readonly own: number;
  private readonly firstRow: number;

  constructor({ matrix: { own, rows }, copies }: Overlap, threads: number, scope: Scope) {
    const ghosts = Int32Array.from(copies.keys()).sort();
    const [size, before] = [own.rows + ghosts.length, placeIn(ghosts, rows.firstRow)];
    [this.before, this.own, this.firstRow] = [before, own.rows, rows.firstRow];
    this.halo = new Halo(rows, ghosts, scope);
    this.space = new Space(new Run(threads, 0, scope), size);
    const writer = new RowWriter(size, own.indices.length);
    const add = (col: number, value: number): void => {
      if (rows.has(col)) writer.add(before + col - rows.firstRow, value);
      else if (copies.has(col)) writer.add(this.placeOfGhost(placeIn(ghosts, col)), value);
    };
    for (let i = 0; i < size; i++) {
      const copy = copies.get(this.globalRow(i));
      if (copy) for (let p = 0; p < copy.length; p += 2) add(copy[p], copy[p + 1]);
      else for (let p = own.indptr[i - before]; p < own.indptr[i - before + 1]; p++) add(own.indices[p], own.values[p]);
      writer.endRow();
    }
    this.entries = writer.finish(size);
  }

  globalRow(i: number): number {
    const { before, own, halo } = this;
    return i < before ? halo.ghosts[i] : i < before + own ? this.firstRow + i - before : halo.ghosts[i - own];
  }

  /** Z = X on the subdomain. Without `withGhosts`, they are zero and no message passes. */
  extend(X: Block, Z: Block, withGhosts: boolean): void {
    for (let j = 0; j < X.cols; j++) Z.entries(j).fill(0).set(X.entries(j), this.before);
    if (!withGhosts) return;
    this.halo.fetch(X, (ghosts) =>
      this.eachGhost(Z, (z, place, slot) => {
        z[place] = ghosts[slot];
      }),
    );
  }

  /** The transpose of `extend`. */
  restrict(Z: Block, Y: Block, withGhosts: boolean): void {
    for (let j = 0; j < Y.cols; j++) Y.entries(j).set(Z.entries(j).subarray(this.before, this.before + this.own));
    if (!withGhosts) return;
    this.halo.giveBack(Y, (ghosts) =>
      this.eachGhost(Z, (z, place, slot) => {
        ghosts[slot] = z[place];
      }),
    );
  }

  private eachGhost(Z: Block, visit: (column: Float64Array, place: number, slot: number) => void): void {
    for (let j = 0; j < Z.cols; j++) {
      const column = Z.entries(j);
      for (let i = 0; i < this.halo.ghosts.length; i++) visit(column, this.placeOfGhost(i), i * Z.cols + j);
    }
  }

  private placeOfGhost(i: number): number {
    return i < this.before ? i : i + this.own;
  }
}
