// A rank's rows together with copies of some of its neighbours', as a matrix of its own.
import { onHugePages } from "../runtime/huge-pages.js";
import { kernels } from "../runtime/kernels.js";
import { Run } from "../runtime/run.js";
import { type Scope, withScope } from "../runtime/scope.js";
import { Block } from "../space/block.js";
import { Space } from "../space/space.js";
import { BATCH, type Csr } from "../sparse/csr.js";
import { Halo } from "./halo.js";
import type { Overlap } from "./overlap.js";
import { distinct, placeIn } from "./rows.js";

/** Its rows keep their global order, and so a grid keeps its diagonals: ghosts, own rows, then ghosts again. */
export class Subdomain {
  /** For local work, whose sums, products and random draws are not the call's. */
  readonly space: Space;
  readonly entries: Csr;
  private readonly halo: Halo;
  private readonly before: number;
  private readonly own: number;
  private readonly firstRow: number;

  constructor(overlap: Overlap, threads: number, scope: Scope) {
    const { rows, block } = overlap.matrix;
    const ghosts = distinct(overlap.layers.flatMap((layer) => Array.from(layer.rows)));
    [this.before, this.own, this.firstRow] = [placeIn(ghosts, rows.firstRow), rows.rows, rows.firstRow];
    this.halo = new Halo(rows, ghosts, scope);
    this.space = new Space(new Run(threads, 0, scope), rows.rows + ghosts.length);
    this.entries = ghosts.length === 0 ? block : this.gather(overlap);
  }

  globalRow(i: number): number {
    const { before, own, halo } = this;
    return i < before ? halo.ghosts[i] : i < before + own ? this.firstRow + i - before : halo.ghosts[i - own];
  }

  /** Z = X on the subdomain. Without `withGhosts`, they are zero and no message passes. */
  extend(X: Block, Z: Block, withGhosts: boolean): void {
    const { before, own } = this;
    for (let j = 0; j < X.cols; j++)
      Z.entries(j)
        .fill(0, 0, before)
        .fill(0, before + own)
        .set(X.entries(j), before);
    if (withGhosts) this.refresh(Z);
  }

  /** One column on the subdomain, in ordinary memory. */
  extendValues(x: Block): Float64Array {
    return withScope((scope) => {
      const z = this.space.block(1, scope);
      this.extend(x, z, true);
      return z.entries(0).slice();
    });
  }

  /** Fetches the ghosts of Z from their owners' rows of it. */
  refresh(Z: Block): void {
    const inside = new Block(Z.pointer + 8 * this.before, this.own, Z.cols, Z.ld);
    this.halo.start(inside);
    this.eachStretch(Z, this.halo.finish(), (count, column, packed) =>
      kernels().copyStrided(count, packed, Z.cols, column, 1),
    );
  }

  /** The transpose of `extend`. */
  restrict(Z: Block, Y: Block, withGhosts: boolean): void {
    for (let j = 0; j < Y.cols; j++) Y.entries(j).set(Z.entries(j).subarray(this.before, this.before + this.own));
    if (!withGhosts) return;
    this.halo.giveBack(Y, (ghosts) =>
      this.eachStretch(Z, ghosts, (count, column, packed) => kernels().copyStrided(count, column, 1, packed, Z.cols)),
    );
  }

  /** The ghosts before and after the own rows, as they lie in each column of Z and in a halo's buffer. */
  private eachStretch(Z: Block, ghosts: number, visit: (count: number, column: number, packed: number) => void): void {
    const { before, own } = this;
    for (let j = 0; j < Z.cols; j++) {
      visit(before, Z.columnPointer(j), ghosts + 8 * j);
      visit(Z.rows - before - own, Z.columnPointer(j) + 8 * (before + own), ghosts + 8 * (j + before * Z.cols));
    }
  }

  /** The entries that lie within the subdomain. */
  private gather({ matrix, layers }: Overlap): Csr {
    const { before, own, firstRow, halo, space } = this;
    const room = layers.reduce((sum, { entries }) => sum + entries.indices.length, matrix.own.indices.length);
    const [indptr, indices] = [new Int32Array(space.rows + 1), onHugePages(new Int32Array(room))];
    const values = onHugePages(new Float64Array(room));
    let [row, count] = [0, 0];
    const copyRows = (source: Csr, from: number, to: number): void => {
      let kept = count;
      for (let i = from; i < to; i++) {
        for (let p = source.indptr[i], end = source.indptr[i + 1]; p < end; p++) {
          const col = source.indices[p];
          if ((col - firstRow) >>> 0 < own) indices[kept] = before + col - firstRow;
          else {
            const ghost = placeIn(halo.ghosts, col);
            if (halo.ghosts[ghost] !== col) continue;
            indices[kept] = ghost < before ? ghost : ghost + own;
          }
          values[kept++] = source.values[p];
        }
        indptr[++row] = kept;
      }
      count = kept;
    };
    const [layerOf, rowOf] = [new Int32Array(halo.ghosts.length), new Int32Array(halo.ghosts.length)];
    layers.forEach(({ rows }, layer) => {
      for (let i = 0; i < rows.length; i++) {
        const ghost = placeIn(halo.ghosts, rows[i]);
        layerOf[ghost] = layer;
        rowOf[ghost] = i;
      }
    });
    const copyGhosts = (from: number, to: number): void => {
      for (let ghost = from; ghost < to; ghost++)
        copyRows(layers[layerOf[ghost]].entries, rowOf[ghost], rowOf[ghost] + 1);
    };
    copyGhosts(0, before);
    for (let i = 0; i < own; i += BATCH) copyRows(matrix.own, i, Math.min(own, i + BATCH));
    copyGhosts(before, halo.ghosts.length);
    return { rows: row, cols: row, indptr, indices: indices.subarray(0, count), values: values.subarray(0, count) };
  }
}
