import type { Pattern } from "./graph.js";

/** Rows with fewer entries than this, the diagonal included, are eliminated almost without fill. */
const CORE_DEGREE = 5;
/** A dense block of this order is already a gigabyte. */
const WIDE_LEVEL = 15_000;
/** A mesh's widest level is a far smaller share of it. */
const WIDE_SHARE = 0.2;

/**
 * Whether a pattern looks so interwoven that no factor of it is sparse, as that of a large social network.
 * Ordering such a graph takes far longer than the whole solve, only to show that. Trees and hubs make a search's levels
 * wide without causing fill, so the search keeps to the core and passes through no hub.
 */
export function isInterwoven({ rows, indptr, indices }: Pattern): boolean {
  if (rows < WIDE_LEVEL) return false;
  const degrees = new Int32Array(rows).map((_, row) => indptr[row + 1] - indptr[row]);
  const [queue, seen] = [new Int32Array(rows), new Uint8Array(rows)];
  let [head, tail] = [0, 0];
  const enter = (row: number): void => {
    seen[row] = 1;
    queue[tail++] = row;
  };
  const hub = 10 + (10 * indices.length) / rows;
  for (let row = 0; row < rows; row++) if (degrees[row] < CORE_DEGREE || degrees[row] > hub) enter(row);
  for (; head < tail; head++) {
    for (let p = indptr[queue[head]]; p < indptr[queue[head] + 1]; p++)
      if (!seen[indices[p]] && --degrees[indices[p]] < CORE_DEGREE) enter(indices[p]);
  }

  const wide = Math.max(WIDE_LEVEL, WIDE_SHARE * (rows - tail));
  for (let root = 0; root < rows; root++) {
    if (!seen[root]) enter(root);
    while (head < tail) {
      if (tail - head > wide) return true;
      for (const levelEnd = tail; head < levelEnd; head++) {
        for (let p = indptr[queue[head]]; p < indptr[queue[head] + 1]; p++) if (!seen[indices[p]]) enter(indices[p]);
      }
    }
  }
  return false;
}
