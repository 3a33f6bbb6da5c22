// Fused passes over single vectors, for the conjugate gradient family. `d` is a diagonal preconditioner, if there is one.
import { parallel } from "../runtime/pool.js";
import type { Block } from "./block.js";
import type { Space } from "./space.js";

/** r −= alpha·q. Returns rᵀ·r and rᵀ·diag(d)·r, in one global sum. */
export function descend(space: Space, r: Block, alpha: number, q: Block, d: Block | undefined): Float64Array {
  const { chunks, chunkSize, padded } = space;
  const [threads, weights] = [space.threadsFor(1), d?.pointer ?? 0];
  const local = space.addChunks(2, (shares) =>
    parallel(threads, "descendChunk", chunks, chunkSize, padded, r.pointer, alpha, q.pointer, weights, shares),
  );
  return space.sum(local);
}

/** x += alpha·p, then p = diag(d)·z + beta·p. */
export function turn(space: Space, x: Block, alpha: number, p: Block, beta: number, z: Block, d?: Block): void {
  const { chunks, chunkSize, padded } = space;
  const [threads, weights] = [space.threadsFor(1), d?.pointer ?? 0];
  parallel(threads, "turnChunk", chunks, chunkSize, padded, x.pointer, alpha, p.pointer, beta, z.pointer, weights);
}
