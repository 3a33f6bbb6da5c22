import { kernels } from "../runtime/kernels.js";
import { subtreeSums } from "./elimination.js";
import type { FrontTree } from "./front-tree.js";

/** Bytes that a task needs if no pivot is delayed. */
export interface Needs {
  factor: number;
  rows: number;
  /** Contributions to fronts of other tasks. */
  output: number;
  panel: number;
  stack: number;
}

/** Consecutive fronts for one thread: whole subtrees, or a chain of fronts above them. */
export interface Task {
  index: number;
  first: number;
  end: number;
  /** Modelled work, in doubles read for a solve and in flops for the factorization. */
  solveWork: number;
  factorWork: number;
  needs: Needs;
  /** The tasks that read its output. */
  readers: Task[];
  /** It depends only on tasks of earlier waves. */
  wave: number;
}

/** The tree alone decides the tasks, so that a solve adds in the same order on any number of threads. */
export interface Schedule {
  tasks: Task[];
  waves: Task[][];
}

const TASKS_WANTED = 24;
const LEAST_TASK_WORK = 30_000;
const MOST_TASK_WORK = 1_000_000;
/** What a front costs beyond its arithmetic. */
const SOLVE_OVERHEAD = 30;
const FACTOR_OVERHEAD = 10_000;
/** Flops that take as long as moving one entry of a front. */
const ENTRY_FLOPS = 60;

export function schedule(tree: FrontTree): Schedule {
  const tasks = cutTasks(tree);
  const taskOf = new Int32Array(tree.fronts);
  for (const { index, first, end } of tasks) taskOf.fill(index, first, end);
  const waves: Task[][] = [];
  const stacked = new Float64Array(tree.fronts);
  for (const task of tasks) {
    for (const reader of measure(tree, task, taskOf, stacked)) {
      task.readers.push(tasks[reader]);
      tasks[reader].wave = Math.max(tasks[reader].wave, task.wave + 1);
    }
    waves[task.wave] ??= [];
    waves[task.wave].push(task);
  }
  return { tasks, waves };
}

/** Splits the tree into light subtrees and the fronts above them (Geist and Ng, 1989), then joins neighbours. */
function cutTasks({ fronts, firstVariable, firstBelow, parent }: FrontTree): Task[] {
  const own = new Float64Array(fronts);
  let total = 0;
  for (let front = 0; front < fronts; front++) {
    const width = firstVariable[front + 1] - firstVariable[front];
    own[front] = SOLVE_OVERHEAD + width * (firstBelow[front + 1] - firstBelow[front] + width / 2);
    total += own[front];
  }
  const limit = Math.min(Math.max(total / TASKS_WANTED, LEAST_TASK_WORK), MOST_TASK_WORK);
  const subtree = subtreeSums(parent, own.slice());
  const heavyChildren = new Int32Array(fronts);
  const tasks: Task[] = [];
  for (let front = 0, first = 0, afterHeavy = false; front < fronts; front++) {
    const heavy = subtree[front] > limit;
    if (!heavy && parent[front] >= 0 && subtree[parent[front]] <= limit) continue;
    if (heavy && parent[front] >= 0) heavyChildren[parent[front]]++;
    const work = heavy ? own[front] : subtree[front];
    const last = tasks[tasks.length - 1];
    const follows = heavy ? afterHeavy && heavyChildren[front] === 1 && parent[front - 1] === front : !afterHeavy;
    if (last && follows && last.solveWork + work <= (heavy ? limit : limit / 2)) {
      last.end = front + 1;
      last.solveWork += work;
    } else {
      const needs = { factor: 0, rows: 0, output: 0, panel: 0, stack: 0 };
      const index = tasks.length;
      tasks.push({ index, first, end: front + 1, solveWork: work, factorWork: 0, needs, readers: [], wave: 0 });
    }
    first = front + 1;
    afterHeavy = heavy;
  }
  return tasks;
}

/** Fills in a task's needs and work, and returns its readers. `stacked` sums what waits on the stack for each front. */
function measure(tree: FrontTree, task: Task, taskOf: Int32Array, stacked: Float64Array): Set<number> {
  const { firstVariable, firstBelow, parent } = tree;
  const { contributionBytes, panelBytes } = kernels();
  const { needs } = task;
  const readers = new Set<number>();
  for (let front = task.first, stack = 0; front < task.end; front++) {
    const width = firstVariable[front + 1] - firstVariable[front];
    const below = firstBelow[front + 1] - firstBelow[front];
    const size = width + below;
    const contribution = contributionBytes(below);
    task.factorWork += FACTOR_OVERHEAD + width * (size * below + (width * width) / 3) + (ENTRY_FLOPS * size * size) / 2;
    needs.factor += 4 * width * (size + below - 1);
    needs.rows += 4 * size;
    needs.panel = Math.max(needs.panel, panelBytes(size, width));
    if (parent[front] >= task.end) {
      needs.output += contribution;
      readers.add(taskOf[parent[front]]);
    } else if (parent[front] >= 0) {
      stacked[parent[front]] += contribution;
      stack += contribution;
    }
    needs.stack = Math.max(needs.stack, stack);
    stack -= stacked[front];
  }
  return readers;
}

/**
 * Divides a wave into the tasks that all threads should share, one after another, and those to run side by side.
 * Those are dealt so that each thread's lane starts with heavy ones and ends with light ones, which others can take over.
 */
export function divideWave(
  wave: readonly Task[],
  threads: number,
  work: (task: Task) => number,
  worthSharing: number,
): { shared: Task[]; apart: Task[] } {
  const sorted = wave.toSorted((a, b) => work(b) - work(a));
  let rest = sorted.reduce((sum, task) => sum + work(task), 0);
  let count = 0;
  while (threads > 1 && count < sorted.length) {
    const heaviest = work(sorted[count]);
    if (heaviest < worthSharing || heaviest * threads < 1.25 * rest) break;
    rest -= heaviest;
    count++;
  }
  return { shared: sorted.slice(0, count), apart: dealIntoLanes(sorted.slice(count), threads) };
}

export function dealIntoLanes<Item>(sorted: readonly Item[], threads: number): Item[] {
  const lanes = Array.from({ length: Math.min(threads, sorted.length) }, (_, lane) => lane);
  return lanes.flatMap((lane) => sorted.filter((_, rank) => rank % threads === lane));
}

/** The most arena memory that the tasks hold at once, on two threads. */
export function peakBytes({ tasks, waves }: Schedule, keepsFactor: boolean): number {
  const freed = new Float64Array(waves.length);
  for (const { readers, needs, wave } of tasks) {
    freed[readers.reduce((last, reader) => Math.max(last, reader.wave), wave)] += needs.output;
  }
  let [held, peak] = [0, 0];
  waves.forEach((wave, level) => {
    let workspace = 0;
    for (const { needs } of wave) {
      held += (keepsFactor ? needs.factor : 0) + needs.rows + needs.output;
      workspace = Math.max(workspace, needs.panel + needs.stack);
    }
    peak = Math.max(peak, held + Math.min(2, wave.length) * workspace);
    held -= freed[level];
  });
  return peak;
}
