import { world } from "./world.js";

export { DistributedMatrix, type DistributedOptions } from "./distributed-matrix.js";
export { DistributedOperator } from "./distributed-operator.js";
export { gallery } from "./gallery.js";
export { qr } from "./qr.js";
export { readMatrix } from "./read-matrix.js";
export { readVectors } from "./read-vectors.js";
export { writeVectors } from "./write-vectors.js";

/** The processes of one launch. */
export interface Ranks {
  /** This one's number, from 0. */
  rank: number;
  size: number;
  /** The sum of all ranks' `values`, entry by entry. */
  sum(values: ArrayLike<number>): Float64Array;
}

/**
 * Starts MPI, as any other call of this module does. It ends with the process.
 *
 * @example
 * if (ranks().rank === 0) console.log(values);
 */
export function ranks(): Ranks {
  const all = world();
  return { rank: all.rank, size: all.size, sum: (values) => all.sum(all.together(() => Float64Array.from(values))) };
}
