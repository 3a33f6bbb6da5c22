// A sparse triangle in the arena, as a stream of rows in the order of substitution. A row, in bytes:
//   0   its offset in x
//   4   its length
//   8   one over its diagonal entry
//   16  for each other entry: its offset in y, then minus its value over the diagonal entry
import { arena } from "../runtime/arena.js";
import { parallel } from "../runtime/pool.js";
import type { Scope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import type { Space } from "../space/space.js";
import { type Transposable, withTranspose } from "../space/transposable.js";
import { type Csr, transpose } from "../sparse/csr.js";

/** How a factorization numbers the unknowns. */
export interface Numbering {
  /** Position → unknown. Default: the natural order. */
  order?: Int32Array;
  /** The bounds of ranges of positions that no entry joins, and that threads can therefore share. */
  parts?: Int32Array;
}

export interface Triangle extends Numbering {
  /** The entries off the diagonal, by position. */
  strict: Csr;
  diagonal: Float64Array;
  upper: boolean;
}

const [HEADER, ENTRY, GROUP] = [16, 12, 4];
const ENTRIES_WORTH_SHARING = 20_000;

/** T⁻¹, which may be applied in place. */
export function triangularInverse(space: Space, triangle: Triangle, scope: Scope): Transposable {
  const starts = store(triangle, scope);
  const [table, parts] = [scope.store(starts, "A triangular factor"), starts.length - 1];
  const cost = 3 * triangle.strict.indptr[space.rows] + 8 * space.rows;
  const apply = (X: Block, Y: Block): void => {
    const threads = cost < ENTRIES_WORTH_SHARING ? 1 : space.run.threads;
    const chunks = parts * Math.ceil(X.cols / GROUP);
    parallel(threads, "triangularChunk", chunks, table, parts, X.pointer, Y.pointer, space.ld, X.cols);
  };
  return withTranspose({ space, cost, apply }, () =>
    triangularInverse(space, { ...triangle, strict: transpose(triangle.strict), upper: !triangle.upper }, scope),
  );
}

/** Returns the pointers that bound each part's rows. */
function store({ strict, diagonal, upper, order, parts }: Triangle, scope: Scope): Int32Array {
  const { rows, indptr, indices, values } = strict;
  const bytes = HEADER * rows + ENTRY * indptr[rows];
  const pointer = scope.allocate(bytes, "A triangular factor");
  const view = new DataView(arena().memory.buffer, pointer, bytes);
  const bounds = parts ?? Int32Array.of(0, rows);
  const starts = new Int32Array(bounds.length).fill(pointer);
  for (let part = 1, place = 0; part < bounds.length; part++) {
    for (let t = bounds[part - 1]; t < bounds[part]; t++) {
      const row = upper ? bounds[part - 1] + bounds[part] - 1 - t : t;
      const first = indptr[row];
      const count = indptr[row + 1] - first;
      const inverse = 1 / diagonal[row];
      view.setUint32(place, 8 * (order ? order[row] : row), true);
      view.setUint32(place + 4, HEADER + ENTRY * count, true);
      view.setFloat64(place + 8, inverse, true);
      place += HEADER;
      for (let e = 0; e < count; e++, place += ENTRY) {
        // The unknown computed last is read last.
        const p = upper ? first + count - 1 - e : first + e;
        view.setUint32(place, 8 * (order ? order[indices[p]] : indices[p]), true);
        view.setFloat64(place + 4, -values[p] * inverse, true);
      }
    }
    starts[part] = pointer + place;
  }
  return starts;
}
