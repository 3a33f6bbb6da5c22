import { kernels } from "../runtime/kernels.js";
import type { Scope } from "../runtime/scope.js";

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
  readers: number[];
  /** It depends only on tasks of earlier waves. */
  wave: number;
}

/** The tree alone decides the tasks, so that a solve adds in the same order on any number of threads. */
export interface Schedule {
  tasks: Task[];
  waves: Task[][];
}

/** `tree` is a record of `kernels/factor/tree.ts`. */
export function schedule(scope: Scope, tree: number, fronts: number): Schedule {
  const purpose = "Scheduling a factorization";
  const [taskOf, ends, readers] = [0, 1, 2].map(() => scope.i32(fronts, purpose));
  const work = scope.f64(2 * fronts, purpose);
  const measures = scope.f64(7, purpose);
  const count = kernels().cutTasks(tree, taskOf.byteOffset, ends.byteOffset, work.byteOffset);
  const arrays = [taskOf.byteOffset, work.fill(0).byteOffset, measures.byteOffset, readers.byteOffset] as const;
  const waveOf = new Int32Array(count);
  const result: Schedule = { tasks: [], waves: [] };
  for (let index = 0, first = 0; index < count; first = ends[index++]) {
    const [end, wave] = [ends[index], waveOf[index]];
    const own = [...new Set(readers.subarray(0, kernels().measureTask(tree, first, end, ...arrays)))];
    for (const reader of own) waveOf[reader] = Math.max(waveOf[reader], wave + 1);
    const [solveWork, factorWork, factor, rows, output, panel, stack] = measures;
    const needs = { factor, rows, output, panel, stack };
    const task = { index, first, end, solveWork, factorWork, needs, readers: own, wave };
    result.tasks.push(task);
    result.waves[wave] ??= [];
    result.waves[wave].push(task);
  }
  return result;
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
    freed[readers.reduce((last, reader) => Math.max(last, tasks[reader].wave), wave)] += needs.output;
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
