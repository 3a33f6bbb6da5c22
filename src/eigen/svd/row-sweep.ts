// Where a tall matrix has many entries for each column, A·v and Aᵀ·(A·v) take one pass over it, and Aᵀ needs no copy.
import type { OperatorPair } from "../../krylov/golub-kahan.js";
import { kernels } from "../../runtime/kernels.js";
import { parallel } from "../../runtime/pool.js";
import type { Block } from "../../space/block.js";
import type { Operator } from "../../space/operator.js";
import type { Space } from "../../space/space.js";
import type { Csr } from "../../sparse/csr.js";

/** Each chunk adds into a vector of its own, which must be short beside the chunk. */
const CHUNKS = 8;
const ENTRIES_PER_COLUMN = 2 * CHUNKS;
const LEAST_ENTRIES = 50_000;

export function suitsRowSweep({ rows, cols, values }: Csr): boolean {
  return rows !== cols && values.length >= Math.max(LEAST_ENTRIES, ENTRIES_PER_COLUMN * Math.min(rows, cols));
}

/** `scale` times a tall matrix, whose rows lie in `left` and whose columns in `right`. */
export function rowSweepPair(left: Space, right: Space, { indptr, indices, values }: Csr, scale: number): OperatorPair {
  const { run } = left;
  const purpose = "A sparse matrix";
  const [starts, entries] = [run.scope.store(indptr, purpose), run.scope.store(values, purpose)];
  kernels().copyMatrix(values.length, 1, scale, entries, 0, entries, 0);
  const offsets = run.scope.i32(indices.length, purpose);
  for (let p = 0; p < indices.length; p++) offsets[p] = 8 * indices[p];
  const bounds = run.scope.i32(CHUNKS + 1, purpose).fill(left.rows);
  for (let chunk = 0, row = 0; chunk < CHUNKS; chunk++) {
    while (indptr[row] < (chunk * values.length) / CHUNKS) row++;
    bounds[chunk] = row;
  }
  const shares = right.block(CHUNKS);
  const ones = { rows: CHUNKS, cols: 1, data: new Float64Array(CHUNKS).fill(1) };

  const sweep = (a: number, x: Block | undefined, b: number, z: Block, y: Block, image: Block | undefined): void => {
    const vectors = [
      a,
      x?.pointer ?? 0,
      b,
      z.pointer,
      y.pointer,
      right.rows,
      right.ld,
      image ? shares.pointer : 0,
    ] as const;
    parallel(run.threads, "rowSweepChunk", CHUNKS, bounds.byteOffset, starts, offsets.byteOffset, entries, ...vectors);
    if (image) right.update(image, shares, ones, 1, 0);
    run.products += x && image ? 2 : 1;
  };
  const byColumns = (space: Space, apply: (x: Block, y: Block) => void): Operator => ({
    space,
    cost: 2 * values.length + left.rows,
    apply(X, Y) {
      for (let j = 0; j < X.cols; j++) apply(X.column(j), Y.column(j));
    },
  });
  return {
    forward: byColumns(left, (x, y) => sweep(1, x, 0, y, y, undefined)),
    backward: byColumns(right, (y, image) => sweep(0, undefined, 0, y, y, image)),
    thereAndBack: sweep,
  };
}
