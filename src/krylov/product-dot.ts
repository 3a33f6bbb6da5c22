import { parallel } from "../runtime/pool.js";
import type { Block } from "../space/block.js";
import type { Operator } from "../space/operator.js";
import { StoredOperator } from "../sparse/stored-operator.js";

/** y = A·x for one vector. Returns xᵀ·y, in one global sum and, where the storage allows, in the same pass. */
export function productDot(A: Operator, x: Block, y: Block): number {
  const { space } = A;
  if (!(A instanceof StoredOperator && A.storage.band)) {
    A.apply(x, y);
    return space.dots([x, y])[0];
  }
  const { run, chunks, chunkSize, padded } = space;
  const { table } = A.storage.band;
  if (A.counted) run.products++;
  const local = space.addChunks(1, (shares) =>
    parallel(run.threads, "productDotChunk", chunks, chunkSize, padded, table, x.pointer, y.pointer, shares),
  );
  return space.sum(local)[0];
}
