// Merges rows with one pattern, such as the unknowns of one node of a mesh. Ashcraft, "Compressed graphs and the minimum
// degree algorithm", 1995.
import { accumulate } from "../csr.js";
import type { Pattern } from "./graph.js";

export interface Compressed {
  /** The graph of the groups. */
  pattern: Pattern;
  /** An order of the groups as one of their rows. */
  expand(order: Int32Array): Int32Array;
}

/** The groups go into the ordering without weights, which is worth it only where most rows merge. */
const MOST_GROUPS_PER_ROW = 0.6;
/** Rows that look alike at both ends are compared in full at most this often, so that the search stays linear. */
const MOST_COMPARISONS = 16;

export function compress(whole: Pattern): Compressed | undefined {
  const { rows, indptr, indices } = whole;
  const [groupOf, leaders] = [new Int32Array(rows), new Int32Array(rows)];
  let [groups, entries] = [0, 0];
  for (let row = 0; row < rows; row++) {
    const twin = earlierTwin(whole, row);
    groupOf[row] = twin < 0 ? groups : groupOf[twin];
    if (twin >= 0) continue;
    leaders[groups++] = row;
    entries += indptr[row + 1] - indptr[row];
    if (groups > MOST_GROUPS_PER_ROW * rows) return undefined;
  }

  const [starts, neighbours] = [new Int32Array(groups + 1), new Int32Array(entries)];
  for (let group = 0, count = 0; group < groups; starts[++group] = count) {
    for (let p = indptr[leaders[group]], end = indptr[leaders[group] + 1]; p < end; p++) {
      const other = groupOf[indices[p]];
      if (leaders[other] === indices[p]) neighbours[count++] = other;
    }
  }
  return {
    pattern: { rows: groups, indptr: starts, indices: neighbours.subarray(0, starts[groups]) },
    expand(order) {
      const [position, next, expanded] = [groups, groups + 1, rows].map((length) => new Int32Array(length));
      for (let i = 0; i < groups; i++) position[order[i]] = i;
      for (let row = 0; row < rows; row++) next[position[groupOf[row]] + 1]++;
      accumulate(next);
      for (let row = 0; row < rows; row++) expanded[next[position[groupOf[row]]]++] = row;
      return expanded;
    },
  };
}

/** A neighbour before `row` that has the same pattern, or −1. */
function earlierTwin({ indptr, indices }: Pattern, row: number): number {
  const first = indptr[row];
  const length = indptr[row + 1] - first;
  for (let p = first, comparisons = 0; p < first + length && indices[p] < row && comparisons < MOST_COMPARISONS; p++) {
    const other = indptr[indices[p]];
    if (indices[other] !== indices[first] || indptr[indices[p] + 1] - other !== length) continue;
    let left = length - 1;
    while (left > 0 && indices[other + left] === indices[first + left]) left--;
    if (left === 0) return indices[p];
    if (left < length - 1) comparisons++;
  }
  return -1;
}
