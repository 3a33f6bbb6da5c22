import type { Pattern } from "./graph.js";

/** Rows with fewer entries than this, the diagonal included, are eliminated almost without fill. */
const CORE_LENGTH = 5;
/** A dense block of this order is already a gigabyte. */
const WIDE_LEVEL = 15_000;
/** A mesh's widest level is a far smaller share of it. */
const WIDE_SHARE = 0.2;
/** A network's levels are wide by then, and a mesh's search need go no further. */
const MOST_LEVELS = 16;

/**
 * Whether a pattern looks so interwoven that no factor of it is sparse, as that of a large social network.
 * Ordering such a graph takes far longer than the whole solve, only to show that. Trees and hubs make a search's levels
 * wide without causing fill, so a second search keeps to the core and passes through no hub.
 */
export function isInterwoven(pattern: Pattern): boolean {
  const { rows, indptr } = pattern;
  let long = 0;
  for (let row = 0; row < rows; row++) if (indptr[row + 1] - indptr[row] >= CORE_LENGTH) long++;
  if (long < WIDE_LEVEL || !hasLevelOf(WIDE_LEVEL / 4, pattern, new Uint8Array(rows))) return false;
  const { isOutside, count } = outsideCore(pattern);
  return hasLevelOf(Math.max(WIDE_LEVEL, WIDE_SHARE * (rows - count)), pattern, isOutside);
}

/** Whether a breadth-first search of the rows not yet `seen` soon meets a level so wide. */
function hasLevelOf(width: number, { rows, indptr, indices }: Pattern, seen: Uint8Array): boolean {
  const queue = new Int32Array(rows);
  for (let root = 0, head = 0, tail = 0; root < rows; root++) {
    if (seen[root]) continue;
    seen[root] = 1;
    queue[tail++] = root;
    for (let level = 0; head < tail; level++) {
      if (level > MOST_LEVELS) return false;
      for (const levelEnd = tail; head < levelEnd; head++) {
        for (let p = indptr[queue[head]], end = indptr[queue[head] + 1]; p < end; p++) {
          if (seen[indices[p]]) continue;
          seen[indices[p]] = 1;
          queue[tail++] = indices[p];
        }
        if (tail - levelEnd > width) return true;
      }
    }
  }
  return false;
}

/** Marks the hubs, and the rows that are short once those marked before them are gone. */
function outsideCore({ rows, indptr, indices }: Pattern): { isOutside: Uint8Array; count: number } {
  const [lengths, queue, isOutside] = [new Int32Array(rows), new Int32Array(rows), new Uint8Array(rows)];
  const hub = 10 + (10 * indices.length) / rows;
  let count = 0;
  for (let row = 0; row < rows; row++) {
    lengths[row] = indptr[row + 1] - indptr[row];
    if (lengths[row] >= CORE_LENGTH && lengths[row] <= hub) continue;
    isOutside[row] = 1;
    queue[count++] = row;
  }
  for (let head = 0; head < count; head++) {
    for (let p = indptr[queue[head]], end = indptr[queue[head] + 1]; p < end; p++) {
      if (isOutside[indices[p]] || --lengths[indices[p]] >= CORE_LENGTH) continue;
      isOutside[indices[p]] = 1;
      queue[count++] = indices[p];
    }
  }
  return { isOutside, count };
}
