import { kernels } from "../runtime/kernels.js";
import { parallel } from "../runtime/pool.js";
import { type Scope, withScope } from "../runtime/scope.js";
import type { Block } from "../space/block.js";
import { FRONT, type Problem, PURPOSE, RECORD_BYTES } from "./problem.js";
import { divideWave, type Task } from "./schedule.js";

/** Vectors that go through the factor together. */
const WIDTH = 4;
/** Doubles of L that are worth a fork and a join. */
const WORTH_SHARING = 40_000;
const WORTH_THREADS = 800_000;
/** Threads share a front by this many columns at a time, whose triangle one of them solves alone. */
const SHARED_COLUMNS = 128;

/** A wave, divided for some number of threads. Lists of tasks are in the arena. */
interface Wave {
  all: Int32Array;
  shared: Task[];
  apart: Int32Array;
  threads: number;
}

/** Forward and backward substitution with a finished factor. */
export class Substitution {
  private readonly scope: Scope;
  private readonly record: number;
  private readonly fronts: Int32Array;
  /** The length of the work vector. */
  private readonly places: number;
  private readonly work: number;
  private readonly tasksByWave: Task[][];
  private readonly wavesByThreads = new Map<number, Wave[]>();

  /** Renumbers the fronts' rows by the order in which the pivots were really taken. */
  constructor(scope: Scope, passing: Scope, { record: problem, plan, rows, fronts }: Problem) {
    const { describeSolver, placePivots, listRows, placeRows } = kernels();
    const { tasks, waves } = plan.schedule;
    const record = scope.allocate(RECORD_BYTES, PURPOSE);
    const firstFront = scope.store(Int32Array.from([0, ...tasks.map((task) => task.end)]), PURPOSE);
    const firstTail = scope.i32(tasks.length + 1, PURPOSE);
    describeSolver(
      record,
      rows,
      fronts.byteOffset,
      firstFront,
      firstTail.byteOffset,
      scope.allocate(32 * rows, PURPOSE),
    );
    const placeOfVariable = passing.allocate(4 * rows, PURPOSE);
    const spare = passing.i32(rows, PURPOSE);
    const tails = tasks.reduce(
      (sum, { index }) => sum + placePivots(record, problem, index, placeOfVariable, spare.byteOffset),
      0,
    );
    listRows(
      record,
      problem,
      tasks.length,
      placeOfVariable,
      spare.byteOffset,
      passing.allocate(4 * tasks.length, PURPOSE),
    );
    const tailPivot = scope.allocate(4 * tails, PURPOSE);
    const tailOfPivot = spare.fill(0).byteOffset;
    for (const { index } of tasks) placeRows(record, index, placeOfVariable, tailOfPivot, tailPivot);

    this.scope = scope;
    this.record = record;
    this.fronts = fronts;
    this.places = firstTail[tasks.length];
    this.work = tasks.reduce((sum, task) => sum + task.solveWork, 0);
    this.tasksByWave = waves;
  }

  /** Y = A⁻¹·X, where Y may be X. */
  solve(threads: number, X: Block, Y: Block): void {
    const { describeSolve, loadTask } = kernels();
    if (this.work < WORTH_THREADS) threads = 1;
    const waves = this.waves(threads);
    withScope((scope) => {
      const w = scope.allocate(8 * this.places * (X.cols > 2 ? WIDTH : 1), "A solve's work vector");
      for (let j = 0, cols = 0; j < X.cols; j += cols) {
        // Two vectors go through sooner one by one than in a block that is half empty.
        cols = X.cols - j > 2 ? Math.min(WIDTH, X.cols - j) : 1;
        const width = cols > 1 ? WIDTH : 1;
        describeSolve(this.record, w, X.columnPointer(j), Y.columnPointer(j), X.ld, cols);
        for (let level = 1; level < waves.length; level++)
          for (const task of waves[level].all) loadTask(this.record, task);
        for (const wave of waves) this.forward(threads, wave, w, width, wave === waves[0]);
        for (let level = waves.length - 1; level >= 0; level--) this.backward(threads, waves[level], w, width);
      }
    });
  }

  private forward(threads: number, wave: Wave, w: number, width: number, fresh: boolean): void {
    const { loadTask, clearTail, forwardRows, divideTask, addTails } = kernels();
    for (const task of wave.shared) {
      if (fresh) loadTask(this.record, task.index);
      clearTail(this.record, task.index);
      for (let index = task.first; index < task.end; index++) {
        const [front, pivots, size] = this.front(index);
        for (let first = 0; first < pivots; first += SHARED_COLUMNS) {
          const end = Math.min(first + SHARED_COLUMNS, pivots);
          const top = topOfRest(first, end, size);
          forwardRows(0, size, front, first, end, first, top, w, width);
          const share = Math.max(4, 4 * Math.ceil((size - top) / (4 * threads)));
          parallel(
            threads,
            "forwardRows",
            Math.ceil((size - top) / share),
            share,
            front,
            first,
            end,
            top,
            size,
            w,
            width,
          );
        }
      }
      divideTask(this.record, task.index);
    }
    parallel(wave.threads, "forwardTask", wave.apart.length, this.record, wave.apart.byteOffset, fresh);
    addTails(this.record, wave.all.byteOffset, wave.all.length);
  }

  private backward(threads: number, wave: Wave, w: number, width: number): void {
    const { fetchTail, backwardColumns, storeTask } = kernels();
    parallel(wave.threads, "backwardTask", wave.apart.length, this.record, wave.apart.byteOffset);
    for (const task of wave.shared) {
      fetchTail(this.record, task.index);
      for (let index = task.end - 1; index >= task.first; index--) {
        const [front, pivots, size] = this.front(index);
        for (let end = pivots, first = 0; end > 0; end = first) {
          first = end - 1 - ((end - 1) % SHARED_COLUMNS);
          const top = topOfRest(first, end, size);
          const share = 4 * Math.ceil((end - first) / (4 * threads));
          const chunks = top < size ? Math.ceil((end - first) / share) : 0;
          parallel(threads, "backwardColumns", chunks, share, front, first, end, top, size, w, width);
          backwardColumns(0, SHARED_COLUMNS, front, first, end, first, top, w, width);
        }
      }
      storeTask(this.record, task.index);
    }
  }

  private front(index: number): [record: number, pivots: number, size: number] {
    const { fronts } = this;
    const offset = FRONT.length * index;
    return [fronts.byteOffset + 4 * offset, fronts[offset + FRONT.pivots], fronts[offset + FRONT.size]];
  }

  private waves(threads: number): Wave[] {
    const list = (tasks: Task[]): Int32Array => {
      const indices = this.scope.i32(tasks.length, PURPOSE);
      indices.set(tasks.map((task) => task.index));
      return indices;
    };
    const waves =
      this.wavesByThreads.get(threads) ??
      this.tasksByWave.map((tasks) => {
        const work = (task: Task): number => task.solveWork;
        const divided = divideWave(tasks, threads, work, WORTH_SHARING);
        // Many small fronts in a row are not worth sharing.
        const shared = divided.shared.filter((task) => work(task) > (WORTH_SHARING / 4) * (task.end - task.first));
        const apart = [...divided.shared.filter((task) => !shared.includes(task)), ...divided.apart];
        const total = apart.reduce((sum, task) => sum + work(task), 0);
        return { all: list(tasks), shared, apart: list(apart), threads: total < WORTH_SHARING / 4 ? 1 : threads };
      });
    this.wavesByThreads.set(threads, waves);
    return waves;
  }
}

/** The row from which threads share columns `first` to `end`: a multiple of four, or `size` if too little is left. */
function topOfRest(first: number, end: number, size: number): number {
  const top = 4 * Math.ceil(end / 4);
  return (size - top) * (end - first) < WORTH_SHARING / 4 ? size : top;
}
