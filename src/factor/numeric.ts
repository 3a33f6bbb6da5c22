import { arena } from "../runtime/arena.js";
import type { Steps } from "../runtime/driver.js";
import { kernels } from "../runtime/kernels.js";
import { parallel } from "../runtime/pool.js";
import type { Scope } from "../runtime/scope.js";
import { type Problem, PURPOSE, RECORD_BYTES } from "./problem.js";
import { dealIntoLanes, divideWave, type Needs, rounds, type Task } from "./schedule.js";

/** A task's record, in integers: see `kernels/factor/records.ts`. Each region is its next free byte and its end. */
const TASK = { first: 0, end: 1, done: 2, factor: 3, rows: 5, output: 7, short: 9, missing: 10, length: 11 } as const;
const REGIONS = ["factor", "rows", "output"] as const;
const PARTS = [...REGIONS, "panel", "stack"] as const;
/** Modelled flops: what is worth sharing between threads, and what one thread does between two places to stop. */
const WORTH_SHARING = 2e7;
const UNINTERRUPTED = 1.5e9;
/** A panel so large that its front takes long, whatever was predicted. */
const LARGE_PANEL_BYTES = 16e6;
/** Room for delayed pivots, as a multiple of the prediction. */
const INDEFINITE_ROOM = 1.1;
const MOST_ROOM = 4;

/** Delayed pivots have made a front larger than the problem allows. */
export class HugeFront extends Error {}

/** A task with the bytes that it is given. If they run out, it starts again with more. */
interface Attempt {
  task: Task;
  bytes: Needs;
}

/** Factors the fronts of a problem, round by round up the tree. */
export class Multifrontal {
  /** The largest request that delayed pivots have caused. */
  unforeseenBytes = 0;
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
    for (const wave of rounds(this.problem.plan.schedule, threads)) {
      const short = wave.filter((task) => task.factorWork <= UNINTERRUPTED);
      const { shared, apart } = divideWave(short, threads, (task) => task.factorWork, WORTH_SHARING);
      for (const task of [...wave.filter((task) => task.factorWork > UNINTERRUPTED), ...shared]) {
        yield* this.complete([this.firstAttempt(task)]);
      }
      apart.sort((a, b) => b.factorWork - a.factorWork);
      const batches = Math.ceil(apart.reduce((sum, task) => sum + task.factorWork, 0) / (threads * UNINTERRUPTED));
      for (let batch = 0; batch < batches; batch++) {
        const tasks = apart.filter((_, rank) => Math.floor(rank / threads) % batches === batch);
        yield* this.complete(dealIntoLanes(tasks, threads).map((task) => this.firstAttempt(task)));
      }
    }
  }

  private firstAttempt(task: Task): Attempt {
    const bytes = { ...task.needs };
    for (const part of PARTS) bytes[part] = this.room * (bytes[part] + 4096);
    if (!this.problem.keepsFactor) bytes.factor = 0;
    return { task, bytes };
  }

  private *complete(attempts: Attempt[]): Steps<void> {
    while (attempts.length > 0) {
      attempts = yield* this.run(attempts);
      yield;
      // Where one task ran out, those above it are likely to.
      if (attempts.length > 0) this.room = Math.min(MOST_ROOM, Math.max(INDEFINITE_ROOM, this.room ** 2));
      if (attempts.length === 1) continue;
      for (const attempt of attempts.filter(hasLargePanel)) yield* this.complete([attempt]);
      attempts = attempts.filter((attempt) => !hasLargePanel(attempt));
    }
  }

  /** Runs tasks side by side, or a single one on all threads, and returns those that are to start again. */
  private *run(attempts: Attempt[]): Steps<Attempt[]> {
    const { threads } = this;
    const scope = this.passing.child();
    const list = scope.allocate(RECORD_BYTES * attempts.length, PURPOSE);
    const records = attempts.map(({ task }, i) => {
      const record = new Uint32Array(arena().memory.buffer, list + RECORD_BYTES * i, TASK.length);
      record.set([task.first, task.end, 0], TASK.first);
      return record;
    });
    // Like lies beside like, so that the outputs leave one large gap when they go.
    const starts = REGIONS.map((region) =>
      attempts.map(({ bytes }, i) => {
        const start = this.owner(region).allocate(bytes[region], PURPOSE);
        records[i].set([start, start + bytes[region]], TASK[region]);
        return start;
      }),
    );
    const workspaces = this.workspaces(scope, attempts);
    const { first, end, factorWork } = attempts[0].task;
    if (attempts.length === 1 && (factorWork > (WORTH_SHARING / 100) * (end - first) || hasLargePanel(attempts[0]))) {
      const { startTask, nextStage } = kernels();
      startTask(workspaces, list);
      for (let chunks = nextStage(workspaces); chunks > 0; chunks = nextStage(workspaces)) {
        parallel(threads, "stageChunk", chunks, workspaces);
        if (chunks > 2) yield;
      }
    } else {
      parallel(threads, "factorTask", attempts.length, list, workspaces, Math.min(threads, attempts.length));
    }
    const unfinished = attempts.flatMap((attempt, i) => {
      const own = starts.map((ofRegion) => ofRegion[i]);
      if (!records[i][TASK.done]) return this.nextAttempt(attempt, records[i], own);
      this.keep(attempt.task, records[i], own);
      return [];
    });
    scope.release();
    return unfinished;
  }

  /** Keeps what a finished task used, and frees what it has read. */
  private keep(task: Task, record: Uint32Array, starts: number[]): void {
    for (const [i, region] of REGIONS.entries()) arena().shrink(starts[i], record[TASK[region]] - starts[i]);
    const output = { pointer: starts[REGIONS.indexOf("output")], readers: task.readers.length };
    for (const reader of task.readers) this.inputs[reader].push(output);
    for (const input of this.inputs[task.index]) if (--input.readers === 0) this.passing.free(input.pointer);
  }

  /** Gives well over what was missing to the part that ran out, and somewhat more to the others. */
  private nextAttempt({ task, bytes }: Attempt, record: Uint32Array, starts: number[]): Attempt {
    for (const [i, region] of REGIONS.entries()) this.owner(region).free(starts[i]);
    if (record[TASK.short] === PARTS.length) throw new HugeFront();
    const more = { ...bytes };
    for (const part of PARTS)
      more[part] = Math.max(bytes[part], Math.min(1.5 * bytes[part], MOST_ROOM * task.needs[part]));
    const short = PARTS[record[TASK.short]];
    more[short] = 1.5 * bytes[short] + 1.25 * 1024 * record[TASK.missing];
    this.unforeseenBytes = Math.max(this.unforeseenBytes, more[short]);
    return { task, bytes: more };
  }

  private owner(region: (typeof REGIONS)[number]): Scope {
    return region === "output" ? this.passing : this.kept;
  }

  /** One workspace a thread, each large enough for any of the tasks. */
  private workspaces(scope: Scope, attempts: Attempt[]): number {
    const { record, rows } = this.problem;
    const count = Math.min(this.threads, attempts.length);
    const [panelBytes, stackBytes] = (["panel", "stack"] as const).map(
      (part) => 8 * Math.ceil(attempts.reduce((most, { bytes }) => Math.max(most, bytes[part]), 0) / 8),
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

function hasLargePanel({ bytes }: Attempt): boolean {
  return bytes.panel > LARGE_PANEL_BYTES;
}
