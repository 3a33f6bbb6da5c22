import { arena } from "../runtime/arena.js";
import type { Steps } from "../runtime/driver.js";
import { kernels } from "../runtime/kernels.js";
import { parallel } from "../runtime/pool.js";
import type { Scope } from "../runtime/scope.js";
import { type Problem, PURPOSE, RECORD_BYTES } from "./problem.js";
import { dealIntoLanes, divideWave, type Task } from "./schedule.js";

/** A task's record, in integers: see `kernels/factor/records.ts`. Each region is its next free byte and its end. */
const TASK = { first: 0, end: 1, done: 2, factor: 3, rows: 5, output: 7 } as const;
const REGIONS = ["factor", "rows", "output"] as const;
/** Modelled flops: what is worth sharing between threads, and what one thread does between two places to stop. */
const WORTH_SHARING = 2e7;
const UNINTERRUPTED = 1.5e9;
/** Room for delayed pivots, as a multiple of the prediction. A task that runs out starts again with more. */
const INDEFINITE_ROOM = 1.1;
const MORE_ROOM = 2;

/** Factors the fronts of a problem, wave by wave up the tree. */
export class Multifrontal {
  private readonly threads: number;
  private readonly problem: Problem;
  private readonly kept: Scope;
  private readonly passing: Scope;
  private room: number;
  private readonly localRows: number[] = [];
  /** The outputs that each task has yet to read, and how many readers each has left. */
  private readonly inputs: { pointer: number; readers: number }[][];

  constructor(threads: number, problem: Problem, kept: Scope, passing: Scope, expectDelays: boolean) {
    this.threads = threads;
    this.problem = problem;
    this.kept = kept;
    this.passing = passing;
    this.room = expectDelays ? INDEFINITE_ROOM : 1;
    this.inputs = problem.plan.schedule.tasks.map(() => []);
  }

  *factor(): Steps<void> {
    const { threads } = this;
    for (const wave of this.problem.plan.schedule.waves) {
      const short = wave.filter((task) => task.factorWork <= UNINTERRUPTED);
      const { shared, apart } = divideWave(short, threads, (task) => task.factorWork, WORTH_SHARING);
      for (const task of [...wave.filter((task) => task.factorWork > UNINTERRUPTED), ...shared]) {
        yield* this.complete([task]);
      }
      apart.sort((a, b) => b.factorWork - a.factorWork);
      const batches = Math.ceil(apart.reduce((sum, task) => sum + task.factorWork, 0) / (threads * UNINTERRUPTED));
      for (let batch = 0; batch < batches; batch++) {
        const tasks = apart.filter((_, rank) => Math.floor(rank / threads) % batches === batch);
        yield* this.complete(dealIntoLanes(tasks, threads));
      }
    }
  }

  private *complete(tasks: Task[]): Steps<void> {
    for (let room = this.room; tasks.length > 0; room *= MORE_ROOM) {
      tasks = yield* this.attempt(tasks, room);
      // Where one task ran out, those above it are likely to.
      if (tasks.length > 0) this.room = Math.min(MORE_ROOM, Math.max(INDEFINITE_ROOM, this.room ** 2));
      yield;
    }
  }

  /** Runs tasks side by side, or a single one on all threads, and returns those that ran out of room. */
  private *attempt(tasks: Task[], room: number): Steps<Task[]> {
    const { threads } = this;
    const scope = this.passing.child();
    const list = scope.allocate(RECORD_BYTES * tasks.length, PURPOSE);
    const records = tasks.map((_, i) => new Uint32Array(arena().memory.buffer, list + RECORD_BYTES * i, 9));
    const starts = tasks.map((task, i) => this.provide(task, records[i], room));
    const workspaces = this.workspaces(scope, tasks, room);
    if (tasks.length > 1) {
      parallel(threads, "factorTask", tasks.length, list, workspaces);
    } else {
      const { startTask, nextStage } = kernels();
      const sharing = tasks[0].factorWork < WORTH_SHARING ? 1 : threads;
      startTask(workspaces, list);
      for (let chunks = nextStage(workspaces); chunks > 0; chunks = nextStage(workspaces)) {
        parallel(sharing, "stageChunk", chunks, workspaces);
        if (chunks > 2) yield;
      }
    }
    const unfinished = tasks.filter((task, i) => !this.settle(task, records[i], starts[i]));
    scope.release();
    return unfinished;
  }

  /** Fills a task's record, and returns where its regions start. */
  private provide(task: Task, record: Uint32Array, room: number): number[] {
    record.set([task.first, task.end, 0], TASK.first);
    return REGIONS.map((region) => {
      const bytes = region === "factor" && !this.problem.keepsFactor ? 0 : withRoom(task.needs[region], room);
      const start = this.owner(region).allocate(bytes, PURPOSE);
      record.set([start, start + bytes], TASK[region]);
      return start;
    });
  }

  /** Keeps what a finished task used and frees what it has read, or frees all of an unfinished one. */
  private settle(task: Task, record: Uint32Array, starts: number[]): boolean {
    const done = record[TASK.done] !== 0;
    REGIONS.forEach((region, i) => {
      if (done) arena().shrink(starts[i], record[TASK[region]] - starts[i]);
      else this.owner(region).free(starts[i]);
    });
    if (!done) return false;
    const output = { pointer: starts[REGIONS.indexOf("output")], readers: task.readers.length };
    for (const reader of task.readers) this.inputs[reader].push(output);
    for (const input of this.inputs[task.index]) if (--input.readers === 0) this.passing.free(input.pointer);
    return true;
  }

  private owner(region: (typeof REGIONS)[number]): Scope {
    return region === "output" ? this.passing : this.kept;
  }

  /** One workspace a thread, each large enough for any of the tasks. */
  private workspaces(scope: Scope, tasks: Task[], room: number): number {
    const { record, rows } = this.problem;
    const count = Math.min(this.threads, tasks.length);
    const [panelBytes, stackBytes] = (["panel", "stack"] as const).map((part) =>
      tasks.reduce((most, task) => Math.max(most, withRoom(task.needs[part], room)), 0),
    );
    const list = scope.allocate(RECORD_BYTES * count, PURPOSE);
    for (let i = 0; i < count; i++) {
      this.localRows[i] ??= this.passing.allocate(4 * rows, PURPOSE);
      const [panel, stack] = [scope.allocate(panelBytes, PURPOSE), scope.allocate(stackBytes, PURPOSE)];
      const workspace = list + RECORD_BYTES * i;
      kernels().describeWorkspace(workspace, record, this.localRows[i], panel, panelBytes, stack, stackBytes);
    }
    return list;
  }
}

function withRoom(bytes: number, room: number): number {
  return 8 * Math.ceil((room * (bytes + 4096)) / 8);
}
