// The matrix powers kernel (Demmel, Hoemmen, Mohiyuddin and Yelick, "Avoiding communication in sparse matrix
// computations", 2008).
//
// The rows are cut into tiles as long as the matrix's reach, so a tile of one step needs only three tiles of the step
// before. Each thread takes a range of tiles through several steps, as a wavefront, losing a tile at either end with each,
// and a second round fills the triangles in between. A tile is then used again while it is in the cache, threads meet
// twice, nothing is computed twice, and every entry has the bits that separate products give it.
import { parallel } from "../runtime/pool.js";
import { withScope } from "../runtime/scope.js";
import type { RecurrenceStep } from "../space/operator.js";
import { chunksFor, type Storage } from "./storage.js";

/** The pointers of a step's vectors. y may be the x of the step before, which is then its z. */
export type Operands = [x: number, z: number, y: number];

/** About what a second-level cache keeps of a wavefront. */
const CACHE_BYTES = 600_000;
/** With tiles to spare, a wavefront this deep pays even beyond that cache. One of fewer steps than the other never does. */
const [GOOD_DEPTH, LEAST_DEPTH] = [8, 3];

/** Takes the steps of a recurrence with a square matrix. */
export function runRecurrence(
  threads: number,
  storage: Storage,
  steps: readonly RecurrenceStep[],
  operandsOf: (index: number) => Operands,
): void {
  const { tiles, slope, description } = storage.tiling;
  const lanes = Math.min(threads, chunksFor(storage.cost));
  const deepest = slope === 0 ? steps.length : Math.floor(mostDepth(storage, lanes));
  if (deepest < Math.min(LEAST_DEPTH, steps.length)) {
    for (let i = 0; i < steps.length; i++) {
      const [x, z, y] = operandsOf(i);
      storage.step(threads, steps[i], x, x, z, y);
    }
    return;
  }
  withScope((scope) => {
    const levels = scope.f64(6 * steps.length, "A recurrence");
    for (let i = 0; i < steps.length; i++) {
      levels[6 * i] = steps[i].product;
      levels[6 * i + 1] = steps[i].current;
      levels[6 * i + 2] = steps[i].previous;
      levels.set(operandsOf(i), 6 * i + 3);
    }
    for (let done = 0, rounds = Math.ceil(steps.length / deepest); rounds > 0; rounds--) {
      const depth = Math.ceil((steps.length - done) / rounds);
      // More parts than threads let a quick thread relieve a slow one.
      const most = Math.floor(tiles / (slope === 0 ? 1 : 2 * depth));
      const parts = lanes === 1 ? 1 : Math.min(most, lanes * Math.max(1, Math.min(4, Math.floor(most / lanes))));
      const first = levels.byteOffset + 48 * done;
      parallel(lanes, "interiorChunk", parts, parts, tiles, slope, description, first, depth);
      if (slope > 0 && parts > 1) parallel(lanes, "seamChunk", parts, parts, tiles, description, first, depth);
      done += depth;
    }
  });
}

function mostDepth({ bytes, tiling: { rows, tiles } }: Storage, lanes: number): number {
  const inCache = (CACHE_BYTES * tiles) / (bytes + 16 * rows) - 2;
  // A part must be twice as long as it is deep.
  const possible = lanes > 1 ? tiles / (2 * lanes) : Infinity;
  return Math.min(possible, possible >= 2 * GOOD_DEPTH ? Math.max(GOOD_DEPTH, inCache) : inCache);
}
