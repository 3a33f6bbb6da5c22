import type { Layout } from "./layout.js";

/** The shape of a matrix that is spread over the ranks, and this rank's part of the vectors on its two sides. */
export class Distributed {
  readonly rows: number;
  readonly cols: number;
  /** This rank's part of a vector as long as a column. */
  readonly firstRow: number;
  readonly localRows: number;
  /** Its part of a vector as long as a row, which for a square matrix is the same. */
  readonly firstCol: number;
  readonly localCols: number;

  /** @internal */
  constructor(rows: Layout, cols: Layout) {
    ({ dimension: this.rows, firstRow: this.firstRow, rows: this.localRows } = rows);
    ({ dimension: this.cols, firstRow: this.firstCol, rows: this.localCols } = cols);
  }
}
