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

/** What each thread may add to the waiting contributions in one round of the factorization. */
const ROUND_BYTES = 12e6;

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

/**
 * The tasks in rounds, each of which depends only on earlier ones. A whole wave would hold its contributions all at once,
 * which in a solid mesh take about as much memory as the factor. So a round takes the first few tasks that are ready.
 */
export function rounds({ tasks }: Schedule, threads: number): Task[][] {
  const waitsFor = new Int32Array(tasks.length);
  for (const { readers } of tasks) for (const reader of readers) waitsFor[reader]++;
  const result: Task[][] = [];
  for (let ready = tasks.filter(({ index }) => waitsFor[index] === 0); ready.length > 0; ) {
    let [count, bytes] = [0, 0];
    while (count < ready.length && (bytes < threads * ROUND_BYTES || count % threads !== 0))
      bytes += ready[count++].needs.output;
    const round = ready.splice(0, count);
    for (const { readers } of round)
      for (const reader of readers) if (--waitsFor[reader] === 0) ready.push(tasks[reader]);
    ready = ready.sort((a, b) => a.index - b.index);
    result.push(round);
  }
  return result;
}

/** The most arena memory that the tasks hold at once, on two threads. */
export function peakBytes(schedule: Schedule, keepsFactor: boolean): number {
  const readersLeft = schedule.tasks.map(({ readers }) => readers.length);
  const inputs = schedule.tasks.map((): Task[] => []);
  let [held, peak] = [0, 0];
  for (const round of rounds(schedule, 2)) {
    let workspace = 0;
    for (const task of round) {
      const { needs, readers } = task;
      held += (keepsFactor ? needs.factor : 0) + needs.rows + needs.output;
      workspace = Math.max(workspace, needs.panel + needs.stack);
      for (const reader of readers) inputs[reader].push(task);
    }
    peak = Math.max(peak, held + Math.min(2, round.length) * workspace);
    for (const { index, needs } of round.flatMap((task) => inputs[task.index]))
      if (--readersLeft[index] === 0) held -= needs.output;
  }
  return peak;
}
