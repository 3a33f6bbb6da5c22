import { accumulate } from "../sparse/csr.js";
import type { Pattern } from "../sparse/ordering/graph.js";
import { type Elimination, subtreeStarts, subtreeSums } from "./elimination.js";

/** The supernodes of an elimination, in postorder with the largest child last. Each is factored as one dense front. */
export interface FrontTree {
  fronts: number;
  /** Variable → row of the matrix. A front's own variables are consecutive. */
  rowOf: Int32Array;
  firstVariable: Int32Array;
  /** Where each front's list of the variables below its own starts. */
  firstBelow: Int32Array;
  /** −1 above a root. */
  parent: Int32Array;
  /** Variables in each front's subtree. */
  subtreeSize: Int32Array;
}

/** Zeros that a front may store to save a child's overhead: a few, and a small share of its entries. */
const FREE_ZEROS = 4;
const ZERO_SHARE = 0.04;

export function buildFrontTree(elimination: Elimination): FrontTree {
  const { order, parent: columnParent, counts } = elimination;
  const n = order.length;
  const { merged, widths } = amalgamate(elimination);

  // A front is first known by the rank of its last column among those that were not merged.
  const groupOf = new Int32Array(n);
  let fronts = 0;
  for (let j = 0; j < n; j++) if (!merged[j]) groupOf[j] = fronts++;
  const [top, above, own] = [new Int32Array(fronts), new Int32Array(fronts), new Int32Array(fronts)];
  for (let j = n - 1; j >= 0; j--) {
    const group = columnParent[j] < 0 ? -1 : groupOf[columnParent[j]];
    if (merged[j]) {
      groupOf[j] = group;
    } else {
      top[groupOf[j]] = j;
      above[groupOf[j]] = group;
      own[groupOf[j]] = widths[j];
    }
  }
  const variables = subtreeSums(above, own);
  const frontOf = postorder(above, variables, n);

  const [firstVariable, firstBelow] = [new Int32Array(fronts + 1), new Int32Array(fronts + 1)];
  const [parent, subtreeSize] = [new Int32Array(fronts), new Int32Array(fronts)];
  for (let group = 0; group < fronts; group++) {
    const front = frontOf[group];
    firstVariable[front + 1] = widths[top[group]];
    firstBelow[front + 1] = counts[top[group]] - 1;
    parent[front] = above[group] < 0 ? -1 : frontOf[above[group]];
    subtreeSize[front] = variables[group];
  }
  accumulate(firstVariable);
  accumulate(firstBelow);
  const next = firstVariable.slice();
  const rowOf = new Int32Array(n);
  for (let j = 0; j < n; j++) rowOf[next[frontOf[groupOf[j]]]++] = order[j];
  return { fronts, rowOf, firstVariable, firstBelow, parent, subtreeSize };
}

/** Merges columns into their parents while that stores few zeros (Ashcraft and Grimes's relaxed supernodes, 1989). */
function amalgamate({ parent, counts }: Elimination): { merged: Uint8Array; widths: Int32Array } {
  const n = parent.length;
  const merged = new Uint8Array(n);
  const widths = new Int32Array(n).fill(1);
  const zeros = new Float64Array(n);
  // The child with the longest column goes first, as it may fit without a zero.
  const [firstChild, sibling] = [new Int32Array(n).fill(-1), new Int32Array(n)];
  for (let j = 0; j < n; j++) {
    for (let child = firstChild[j]; child >= 0; child = sibling[child]) {
      const width = widths[j] + widths[child];
      const added = widths[child] * (widths[j] + counts[j] - counts[child]);
      const total = zeros[j] + zeros[child] + added;
      if (added > 0 && total > FREE_ZEROS + ZERO_SHARE * width * (counts[j] + width / 2)) continue;
      if (added > FREE_ZEROS + (counts[child] * counts[child]) / 4) continue;
      merged[child] = 1;
      widths[j] = width;
      zeros[j] = total;
    }
    if (parent[j] < 0) continue;
    const first = firstChild[parent[j]];
    if (first >= 0 && counts[first] > counts[j]) {
      sibling[j] = sibling[first];
      sibling[first] = j;
    } else {
      sibling[j] = first;
      firstChild[parent[j]] = j;
    }
  }
  return { merged, widths };
}

/** Each node's place in the postorder that takes siblings by rising `keys`, which are at most `largest`. */
function postorder(parent: Int32Array, keys: Int32Array, largest: number): Int32Array {
  const n = parent.length;
  const next = new Int32Array(largest + 2);
  for (let j = 0; j < n; j++) next[keys[j] + 1]++;
  accumulate(next);
  const sequence = new Int32Array(n);
  for (let j = 0; j < n; j++) sequence[next[keys[j]]++] = j;
  const sizes = subtreeSums(parent, new Int32Array(n).fill(1));
  const places = subtreeStarts(parent, sizes, sequence);
  for (let j = 0; j < n; j++) places[j] += sizes[j] - 1;
  return places;
}

/** The variables below each front, ascending: a row of L reaches the fronts between its entries and its diagonal. */
export function listVariablesBelow({ rows, indptr, indices }: Pattern, tree: FrontTree): Int32Array {
  const { fronts, rowOf, firstVariable, firstBelow, parent } = tree;
  const below = new Int32Array(firstBelow[fronts]);
  const frontOfRow = new Int32Array(rows);
  for (let front = 0; front < fronts; front++) {
    for (let j = firstVariable[front]; j < firstVariable[front + 1]; j++) frontOfRow[rowOf[j]] = front;
  }
  const next = firstBelow.slice();
  const reachedBy = new Int32Array(fronts).fill(-1);
  for (let i = 0; i < rows; i++) {
    const own = frontOfRow[rowOf[i]];
    for (let p = indptr[rowOf[i]], end = indptr[rowOf[i] + 1]; p < end; p++) {
      for (let front = frontOfRow[indices[p]]; front < own && reachedBy[front] !== i; front = parent[front]) {
        reachedBy[front] = i;
        below[next[front]++] = i;
      }
    }
  }
  return below;
}
