import { InputError } from "../runtime/errors.js";
import { describe } from "../runtime/options.js";
import type { Peers } from "../runtime/run.js";
import type { Distribution } from "../space/space.js";
import { joinByTree } from "./tsqr.js";
import { world } from "./world.js";

/** Column numbers are 32-bit integers. */
const LARGEST_DIMENSION = 2 ** 31 - 1;

/** Consecutive rows for each rank, in the ranks' order. */
export class Layout implements Distribution {
  /** Each rank's first row, and then the dimension. */
  readonly starts: readonly number[];
  readonly dimension: number;
  readonly rows: number;
  readonly mostRows: number;
  readonly firstRow: number;
  readonly process: number = world().rank;
  readonly processes: number = world().size;
  readonly joinTriangles: typeof joinByTree = joinByTree;

  private constructor(starts: number[]) {
    this.starts = starts;
    this.dimension = starts[this.processes];
    this.firstRow = starts[this.process];
    this.rows = starts[this.process + 1] - this.firstRow;
    this.mostRows = starts.reduce((most, start, rank) => Math.max(most, start - (starts[rank - 1] ?? 0)), 0);
  }

  static even(dimension: number): Layout {
    const { size } = world();
    return new Layout(Array.from({ length: size + 1 }, (_, rank) => Math.floor((dimension * rank) / size)));
  }

  /** Each rank says how many rows it has. */
  static of(rows: number): Layout {
    const starts = [0];
    for (const count of world().fromEach(rows)) starts.push(starts[starts.length - 1] + count);
    return new Layout(starts);
  }

  has(row: number): boolean {
    return row >= this.firstRow && row < this.firstRow + this.rows;
  }

  ownerOf(row: number): number {
    let [low, high] = [0, this.processes - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.starts[middle] <= row) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  /** Tells the owners that this rank wants `rows`. Returns the local rows that each rank wants of this one. */
  tell(rows: ArrayLike<number>): Int32Array[] {
    const parcels = world().parcels();
    for (let i = 0, owner = 0; i < rows.length; i++) {
      if (rows[i] < this.starts[owner] || rows[i] >= this.starts[owner + 1]) owner = this.ownerOf(rows[i]);
      parcels[owner].push(rows[i] - this.starts[owner]);
    }
    return world()
      .exchange(parcels)
      .map((asked) => new Int32Array(asked));
  }

  equals(other: Distribution | undefined): boolean {
    return other instanceof Layout && other.starts.every((start, rank) => start === this.starts[rank]);
  }

  sum(values: Float64Array): void {
    world().sum(values);
  }

  sumDuring(values: Float64Array, work: () => void): void {
    world().sum(values, work);
  }

  together<Result>(work: () => Result): Result {
    return world().together(work);
  }

  join(): Peers {
    return world().join();
  }
}

/** Throws unless all ranks give the same size, and one that can be had. */
export function checkSize(rows: number, cols: number): void {
  world().together(() => {
    const wrong = [rows, cols].filter((size) => !(Number.isInteger(size) && size >= 0 && size <= LARGEST_DIMENSION));
    if (wrong.length > 0)
      throw new InputError(
        `A distributed matrix has 0 to ${LARGEST_DIMENSION} rows and columns, not ${describe(wrong[0])}`,
      );
  });
  for (const [name, size] of Object.entries({ rows, columns: cols })) {
    const sizes = world().fromEach(size);
    const rank = sizes.findIndex((other) => other !== sizes[0]);
    if (rank > 0)
      throw new InputError(`The matrix has ${sizes[0]} ${name} on rank 0, but ${sizes[rank]} on rank ${rank}`);
  }
}
