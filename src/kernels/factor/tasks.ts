// Cuts the tree into tasks, and predicts what each needs. `factor/schedule.ts` reads the results.
import { doubles, ints } from "../arrays";
import { contributionBytes } from "./contribution";
import { factorBytes, panelBytes } from "./fronts";
import { Tree } from "./tree";

const TASKS_WANTED: f64 = 24;
/** A task's work in a solve, in doubles read. */
const LEAST_TASK_WORK: f64 = 30_000;
const MOST_TASK_WORK: f64 = 1_000_000;
/** What a front costs beyond its arithmetic: in a solve, and in flops of the factorization. */
const SOLVE_OVERHEAD: f64 = 25;
const FACTOR_OVERHEAD: f64 = 20_000;
/** Flops that take as long as moving one entry of a front. */
const ENTRY_FLOPS: f64 = 60;

// @inline
function solveWork(tree: Tree, front: i32): f64 {
  const width = <f64>(tree.firstVariable[front + 1] - tree.firstVariable[front]);
  return SOLVE_OVERHEAD + width * (<f64>(tree.firstBelow[front + 1] - tree.firstBelow[front]) + width / 2);
}

/**
 * Splits the tree into light subtrees and the heavy fronts above them (Geist and Ng, "Task scheduling for parallel sparse
 * Cholesky factorization", 1989), then joins neighbours. Writes each front's task and each task's end; returns the count.
 */
export function cutTasks(record: usize, taskOf: usize, ends: usize, work: usize): i32 {
  const tree = changetype<Tree>(record);
  const parent = tree.parent;
  const subtree = doubles(work);
  const heavyChildren = ints(subtree.address(tree.fronts));
  heavyChildren.fill(0, tree.fronts);
  memory.fill(work, 0, (<usize>tree.fronts) << 3);
  let total: f64 = 0;
  for (let front = 0; front < tree.fronts; front++) {
    subtree[front] += solveWork(tree, front);
    if (parent[front] >= 0) subtree[parent[front]] += subtree[front];
    else total += subtree[front];
  }
  const limit = min(max(total / TASKS_WANTED, LEAST_TASK_WORK), MOST_TASK_WORK);
  let tasks = 0;
  let gathered = f64.MAX_VALUE;
  for (let front = 0, first = 0, afterHeavy = false; front < tree.fronts; front++) {
    const heavy = subtree[front] > limit;
    if (!heavy && parent[front] >= 0 && subtree[parent[front]] <= limit) continue;
    if (heavy && parent[front] >= 0) heavyChildren[parent[front]]++;
    const own = heavy ? solveWork(tree, front) : subtree[front];
    const follows = heavy ? afterHeavy && heavyChildren[front] == 1 && parent[front - 1] == front : !afterHeavy;
    if (!follows || gathered + own > (heavy ? limit : limit / 2)) {
      tasks++;
      gathered = 0;
    }
    gathered += own;
    for (; first <= front; first++) ints(taskOf)[first] = tasks - 1;
    ints(ends)[tasks - 1] = first;
    afterHeavy = heavy;
  }
  return tasks;
}

@unmanaged
class Measures {
  solveWork: f64;
  factorWork: f64;
  factor: f64;
  rows: f64;
  output: f64;
  panel: f64;
  stack: f64;
}

/**
 * Measures fronts `first` to `end`, lists the tasks that read their output, maybe with repeats, and returns how many.
 * `stacked` starts as zeros, and sums what waits on the stack for each front.
 */
export function measureTask(
  record: usize,
  first: i32,
  end: i32,
  taskOf: usize,
  stacked: usize,
  results: usize,
  readers: usize,
): i32 {
  const tree = changetype<Tree>(record);
  const measures = changetype<Measures>(results);
  memory.fill(results, 0, offsetof<Measures>());
  let count = 0;
  let stack: f64 = 0;
  for (let front = first; front < end; front++) {
    const own = tree.firstVariable[front + 1] - tree.firstVariable[front];
    const order = tree.firstBelow[front + 1] - tree.firstBelow[front];
    const width = <f64>own;
    const size = <f64>(own + order);
    measures.solveWork += solveWork(tree, front);
    measures.factorWork += FACTOR_OVERHEAD + width * (size * <f64>order + (width * width) / 3);
    measures.factorWork += (ENTRY_FLOPS * size * size) / 2;
    measures.factor += factorBytes(own + order, own);
    measures.rows += 4 * size;
    measures.panel = max(measures.panel, panelBytes(own + order, own));
    const parent = tree.parent[front];
    if (parent >= end) {
      measures.output += contributionBytes(order);
      if (count == 0 || ints(readers)[count - 1] != ints(taskOf)[parent]) ints(readers)[count++] = ints(taskOf)[parent];
    } else if (parent >= 0) {
      doubles(stacked)[parent] += contributionBytes(order);
      stack += contributionBytes(order);
    }
    measures.stack = max(measures.stack, stack);
    stack -= doubles(stacked)[front];
  }
  return count;
}
