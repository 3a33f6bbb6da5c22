import type { RecurrenceStep } from "../space/operator.js";

/** A matrix laid out in the arena for products. Vectors are given by their pointers. */
export interface Storage {
  readonly name: string;
  /** As `Operator.cost`. */
  readonly cost: number;
  /** What a product reads of the matrix. */
  readonly bytes: number;
  /** Storage by diagonals only, for kernels that fuse its product: the slices' patterns, and the farthest diagonal. */
  readonly band?: { table: number; reach: number };
  readonly tiling: Tiling;
  /** y = product·A·x + current·own + previous·z */
  step(threads: number, step: RecurrenceStep, x: number, own: number, z: number, y: number): void;
  /** The same for a square matrix on four interleaved vectors, where that is quicker than one by one. */
  interleavedStep?(threads: number, step: RecurrenceStep, x: number, z: number, y: number): void;
}

/** A cut of the rows into tiles, for `wavefront.ts`. */
export interface Tiling {
  rows: number;
  tiles: number;
  /** How many tiles to either side a tile's entries reach: 1, or 0 for a diagonal matrix. */
  slope: number;
  /** Points to four doubles: the kernel's table; the shared value; and, by diagonals, the slices in a tile and in all. */
  description: number;
}

/** A shorter tile would not repay its call. */
export const LEAST_TILE_ROWS = 512;

/** The work in one chunk of a product: enough to outweigh handing it over. */
const CHUNK_COST = 16_000;
const MOST_CHUNKS = 32;

/** An even number of chunks for a product of this cost, or one. */
export function chunksFor(cost: number): number {
  return Math.max(1, Math.min(MOST_CHUNKS, 2 * Math.floor(cost / (2 * CHUNK_COST))));
}
