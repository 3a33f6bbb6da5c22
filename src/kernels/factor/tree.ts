// The supernodes of an elimination, in postorder with the largest child last. Each is factored as one dense front.
import { Ints, ints } from "../arrays";
import { Elimination, placeSubtrees, sumSubtrees } from "./elimination";

/** Its arrays follow it in memory and it holds no address, so it may be copied anywhere. */
@unmanaged
export class Tree {
  n: i32;
  fronts: i32;

  /** Where each front's own variables start. */
  // @inline
  get firstVariable(): Ints {
    return this.array(0);
  }

  /** Where each front's list of the variables below its own starts. */
  // @inline
  get firstBelow(): Ints {
    return this.array(1);
  }

  /** −1 above a root. */
  // @inline
  get parent(): Ints {
    return this.array(2);
  }

  /** Variables in each front's subtree. */
  // @inline
  get subtreeSize(): Ints {
    return this.array(3);
  }

  /** Variable → row of the matrix. */
  // @inline
  get rowOf(): Ints {
    return this.array(4);
  }

  // @inline
  private array(index: i32): Ints {
    return ints(changetype<usize>(this) + offsetof<Tree>()).from(index * (this.fronts + 1));
  }
}

/** Zeros that a front may store to save a child's overhead: a few, and a small share of its entries. */
const FREE_ZEROS: f64 = 8;
const ZERO_SHARE: f64 = 0.04;
const WIDE: i32 = 100;

export function treeLength(n: i32, fronts: i32): i32 {
  return 2 + 4 * (fronts + 1) + n;
}

/**
 * Merges columns into their parents while that stores few zeros (Ashcraft and Grimes, "The influence of relaxed supernode
 * partitions on the multifrontal method", 1989), and returns the number of fronts.
 */
export function amalgamate(record: usize): i32 {
  const elimination = changetype<Elimination>(record);
  const counts = elimination.counts;
  // A column's width is that of the front which it tops, or 0 once it is merged.
  const widths = elimination.array(0);
  const zeros = elimination.array(1);
  const firstChild = elimination.array(2);
  const sibling = elimination.array(3);
  let fronts = elimination.n;
  firstChild.fill(-1, elimination.n);
  for (let j = 0; j < elimination.n; j++) {
    widths[j] = 1;
    zeros[j] = 0;
    let branches = 0;
    for (let child = firstChild[j]; child >= 0; child = sibling[child])
      branches += <i32>(counts[child] > counts[j] / 3);
    const forks = branches > 1;
    for (let child = firstChild[j]; child >= 0; child = sibling[child]) {
      const width = <f64>(widths[j] + widths[child]);
      const added = <f64>widths[child] * <f64>(widths[j] + counts[j] - counts[child]);
      const total = <f64>zeros[j] + <f64>zeros[child] + added;
      if (added > 0 && total > FREE_ZEROS + ZERO_SHARE * width * (<f64>counts[j] + width / 2)) continue;
      // A merge saves a front's overhead and its contribution, and must not cost more.
      if (added > FREE_ZEROS + (<f64>counts[child] * <f64>counts[child]) / 4) continue;
      // Two large branches stay apart, to be worked on side by side and in smaller panels.
      if (widths[child] > WIDE && forks) continue;
      widths[j] += widths[child];
      widths[child] = 0;
      zeros[j] = <i32>total;
      fronts--;
    }
    const parent = elimination.parent[j];
    if (parent < 0) continue;
    // The child with the longest column goes first, as it may fit without a zero.
    const first = firstChild[parent];
    if (first >= 0 && counts[first] > counts[j]) {
      sibling[j] = sibling[first];
      sibling[first] = j;
    } else {
      sibling[j] = first;
      firstChild[parent] = j;
    }
  }
  return fronts;
}

/** Writes the tree that `amalgamate` found. */
export function buildTree(record: usize, fronts: i32, target: usize): void {
  const elimination = changetype<Elimination>(record);
  const n = elimination.n;
  const tree = changetype<Tree>(target);
  tree.n = n;
  tree.fronts = fronts;

  // A front is first known as a group, numbered by its top column.
  const widths = elimination.array(0);
  const groupOf = elimination.array(1);
  const above = elimination.array(2);
  const variables = elimination.array(3);
  const lengths = tree.firstBelow;
  for (let j = n - 1, group = fronts; j >= 0; j--) {
    const parent = elimination.parent[j] < 0 ? -1 : groupOf[elimination.parent[j]];
    groupOf[j] = widths[j] == 0 ? parent : --group;
    if (widths[j] == 0) continue;
    above[group] = parent;
    variables[group] = widths[j];
    lengths[group] = elimination.counts[j];
  }
  sumSubtrees(above, fronts, variables);
  const sequence = elimination.array(4);
  const frontOf = elimination.array(5);
  const next = elimination.array(6);
  // Like leaves come in runs, which spares the solves many mispredicted branches.
  for (let group = 0; group < fronts; group++) sequence[group] = group;
  sortByKey(sequence, fronts, lengths, n, frontOf, next);
  sortByKey(frontOf, fronts, variables, n, sequence, next);
  placeSubtrees(above, fronts, sequence, tree.parent, frontOf, next);
  for (let group = 0; group < fronts; group++) frontOf[group] += tree.parent[group] - 1;

  for (let j = 0; j < n; j++) {
    if (widths[j] == 0) continue;
    const group = groupOf[j];
    const front = frontOf[group];
    tree.firstVariable[front + 1] = widths[j];
    tree.firstBelow[front + 1] = elimination.counts[j] - 1;
    tree.parent[front] = above[group] < 0 ? -1 : frontOf[above[group]];
    tree.subtreeSize[front] = variables[group];
  }
  accumulate(tree.firstVariable, fronts);
  accumulate(tree.firstBelow, fronts);
  next.copy(tree.firstVariable, fronts);
  const rowOf = tree.rowOf;
  for (let j = 0; j < n; j++) {
    const front = frontOf[groupOf[j]];
    rowOf[next[front]] = elimination.rowOf[j];
    next[front]++;
  }
}

/** Turns the counts in `pointers[1..groups]` into the start of each group. */
function accumulate(pointers: Ints, groups: i32): void {
  pointers[0] = 0;
  for (let i = 1; i <= groups; i++) pointers[i] += pointers[i - 1];
}

/** A stable sort of the numbers below `count`. */
function sortByKey(items: Ints, count: i32, keys: Ints, largest: i32, sorted: Ints, next: Ints): void {
  next.fill(0, largest + 2);
  for (let i = 0; i < count; i++) next[keys[i] + 1]++;
  accumulate(next, largest + 1);
  for (let i = 0; i < count; i++) {
    const key = keys[items[i]];
    sorted[next[key]] = items[i];
    next[key]++;
  }
}
