import { SparseMatrix } from "../sparse/sparse-matrix.js";

/** A sum of small square matrices, each on a few of the unknowns. */
export class Assembly {
  private readonly order: number;
  private readonly range: readonly [number, number];
  private readonly rows: Int32Array;
  private readonly cols: Int32Array;
  private readonly values: Float64Array;
  private count = 0;

  /** Only the rows in `range` are kept. */
  constructor(order: number, mostEntries: number, range: readonly [first: number, end: number] = [0, order]) {
    this.range = range;
    this.order = order;
    this.rows = new Int32Array(mostEntries);
    this.cols = new Int32Array(mostEntries);
    this.values = new Float64Array(mostEntries);
  }

  /** A negative number among the `unknowns` marks one that is held at zero. */
  add(unknowns: readonly number[], entry: (i: number, j: number) => number): void {
    const [first, end] = this.range;
    for (let i = 0; i < unknowns.length; i++) {
      for (let j = 0; j < unknowns.length; j++) {
        if (unknowns[i] < first || unknowns[i] >= end || unknowns[j] < 0) continue;
        this.rows[this.count] = unknowns[i] - first;
        this.cols[this.count] = unknowns[j];
        this.values[this.count++] = entry(i, j);
      }
    }
  }

  finish(): SparseMatrix {
    const [i, j, values] = [this.rows, this.cols, this.values].map((array) => array.subarray(0, this.count));
    return SparseMatrix.fromTriplets(this.range[1] - this.range[0], this.order, i, j, values);
  }
}
