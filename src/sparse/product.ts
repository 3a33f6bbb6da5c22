import { parallel } from "../runtime/pool.js";
import { type Scope, withScope } from "../runtime/scope.js";
import type { Csr } from "./csr.js";
import { pointerTo } from "./resident.js";
import { RowWriter } from "./rows.js";

/** A chunk takes as many rows as are sure to fit in this many entries, and a few chunks run at once. */
const ROOM = 1 << 18;
const CHUNKS_AT_ONCE = 8;
const ROWS_PER_BOUND_CHUNK = 16_384;
const PURPOSE = "A product of sparse matrices";

/** A·B. Its rows are not sorted, which a transposition or `canonicalize` mends. With a `home`, it lies in the arena. */
export function multiplySparse(A: Csr, B: Csr, threads: number, home?: Scope): Csr {
  return withScope((scope) => {
    const { rows } = A;
    const [a, b] = [storeParts(A, scope), storeParts(B, scope)];
    // The bounds are overwritten by the true lengths.
    const lengths = scope.i32(rows, PURPOSE);
    const size = ROWS_PER_BOUND_CHUNK;
    parallel(
      threads,
      "productBoundsChunk",
      Math.ceil(rows / size),
      size,
      rows,
      B.cols,
      a[0] >>> 0,
      a[1] >>> 0,
      b[0] >>> 0,
      lengths.byteOffset,
    );
    const { firstRows, room, total } = cutRows(lengths, Math.max(ROOM, B.cols));
    const lanes = Math.min(CHUNKS_AT_ONCE, firstRows.length - 1);
    const [indices, values] = [scope.i32(lanes * room, PURPOSE), scope.f64(lanes * room, PURPOSE)];
    const [table, places] = [scope.store(firstRows, PURPOSE), scope.allocate(4 * lanes * B.cols, PURPOSE)];

    const writer = new RowWriter(rows, Math.min(total, 4 * (A.indices.length + B.indices.length)), home);
    for (let first = 0; first < firstRows.length - 1; first += lanes) {
      const chunks = Math.min(lanes, firstRows.length - 1 - first);
      const output = [lengths.byteOffset, indices.byteOffset, values.byteOffset] as const;
      parallel(
        threads,
        "productRowsChunk",
        chunks,
        table + 4 * first,
        a.byteOffset,
        b.byteOffset,
        B.cols,
        places,
        room,
        ...output,
      );
      for (let chunk = 0; chunk < chunks; chunk++) {
        const own = lengths.subarray(firstRows[first + chunk], firstRows[first + chunk + 1]);
        writer.addRows(own, indices.subarray(chunk * room), values.subarray(chunk * room));
      }
    }
    return writer.finish(B.cols);
  });
}

/** The pointers of the row starts, the indices and the values. */
function storeParts({ indptr, indices, values }: Csr, scope: Scope): Int32Array {
  const pointers = scope.i32(3, PURPOSE);
  pointers.set([indptr, indices, values].map((part) => pointerTo(part, scope)));
  return pointers;
}

function cutRows(bounds: Int32Array, most: number): { firstRows: Int32Array; room: number; total: number } {
  const firstRows = [0];
  let total = 0;
  for (let row = 0, filled = 0; row < bounds.length; row++) {
    if (filled + bounds[row] > most) {
      firstRows.push(row);
      filled = 0;
    }
    filled += bounds[row];
    total += bounds[row];
  }
  return { firstRows: Int32Array.from([...firstRows, bounds.length]), room: Math.min(most, total), total };
}
