import type { Csr } from "../sparse/csr.js";
import { distinct, eachEntry, type Split } from "./rows.js";
import { world } from "./world.js";

/** Copies of other ranks' rows, collected a layer at a time. All ranks grow in step. */
export class Overlap {
  readonly matrix: Split;
  /** The ascending global numbers of each layer's rows, and their entries. */
  readonly layers: { rows: Int32Array; entries: Csr }[] = [];
  /** The entries that lead out of the rank's rows and the copies. */
  exits: { rows: number[]; cols: number[] } = { rows: [], cols: [] };
  private readonly copied = new Set<number>();

  constructor(matrix: Split) {
    const { listed, ghosts, entries } = matrix.coupling;
    this.matrix = matrix;
    eachEntry(entries, 0, (i, ghost) => this.addExit(matrix.rows.firstRow + listed[i], ghosts[ghost]));
  }

  /** Takes in the rows that the exits lead to, or those that it `follows`, unless a rank would have more than `most`. */
  grow(most: number = Infinity, follows?: (row: number, col: number) => boolean): "grown" | "closed" | "full" {
    const { exits, copied, matrix } = this;
    const rows = distinct(follows ? exits.cols.filter((col, t) => follows(exits.rows[t], col)) : exits.cols);
    const [wanted, excess] = world().sum(Float64Array.of(rows.length, Number(copied.size + rows.length > most)));
    if (wanted === 0) return "closed";
    if (excess > 0) return "full";
    const entries = fetchRows(matrix, rows);
    this.layers.push({ rows, entries });
    for (let i = 0; i < rows.length; i++) copied.add(rows[i]);
    this.exits = { rows: [], cols: [] };
    for (let t = 0; t < exits.cols.length; t++) this.addExit(exits.rows[t], exits.cols[t]);
    eachEntry(entries, 0, (i, col) => this.addExit(rows[i], col));
    return "grown";
  }

  private addExit(row: number, col: number): void {
    if (this.matrix.rows.has(col) || this.copied.has(col)) return;
    this.exits.rows.push(row);
    this.exits.cols.push(col);
  }
}

/** `wanted` ascends. A row travels as its length, its columns and its values. */
function fetchRows({ own, rows }: Split, wanted: Int32Array): Csr {
  const replies = rows.tell(wanted).map((asked) => {
    const reply = new Float64Array(asked.reduce((sum, i) => sum + 1 + 2 * (own.indptr[i + 1] - own.indptr[i]), 0));
    for (let k = 0, q = 0; k < asked.length; k++) {
      const [from, to] = [own.indptr[asked[k]], own.indptr[asked[k] + 1]];
      reply[q++] = to - from;
      for (let p = from; p < to; p++) {
        reply[q++] = own.indices[p];
        reply[q++] = own.values[p];
      }
    }
    return reply;
  });
  const received = world().exchange(replies);
  const count = (received.reduce((sum, { length }) => sum + length, 0) - wanted.length) / 2;
  const [indptr, indices, values] = [new Int32Array(wanted.length + 1), new Int32Array(count), new Float64Array(count)];
  let [row, p] = [0, 0];
  for (const reply of received) {
    for (let q = 0; q < reply.length; indptr[++row] = p) {
      for (const end = p + reply[q++]; p < end; p++) {
        indices[p] = reply[q++];
        values[p] = reply[q++];
      }
    }
  }
  return { rows: wanted.length, cols: own.cols, indptr, indices, values };
}
