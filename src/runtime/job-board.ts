import type { Kernels } from "../generated/kernel-signatures.js";
import { isPage } from "./host.js";

export const MAX_THREADS = 64;
const MAX_ARGUMENTS = 24;

// Counters that different threads write lie on different cache lines.
const LINE = 32;
const POSTED = 0;
const SLEEPERS = 1;
const LANES = 2;
const FINISHED = LINE;
const FAILED = LINE + 1;
const TICKETS = 2 * LINE;
/** Set while a worker may hold chunks that it has not reported. */
const BUSY = TICKETS + LINE / 2;
const COUNTERS = TICKETS + MAX_THREADS * LINE;

const KERNEL = 0;
const CHUNKS = 1;
const PAGES = 2;
const ARGUMENT_COUNT = 3;
const ARGUMENTS = 4;

/** About a fifth of a millisecond: enough to bridge the steps of a solver, little to lose on a busy machine. */
const SPINS = 20_000;
/** Milliseconds of waiting between two looks for a dead worker. */
const PATIENCE = 50;

type ChunkKernel = (chunk: number, ...args: number[]) => void;

/**
 * The shared counters through which one thread posts a job and every thread takes chunks of it.
 *
 * A job's chunks are dealt into one lane a thread. A thread empties its own lane first, which keeps the same rows in the
 * same cache from job to job, and then helps with the others, so no job waits for a thread that is late or asleep.
 */
export class JobBoard {
  readonly buffer: SharedArrayBuffer;
  private readonly counters: Int32Array;
  private readonly job: Float64Array;
  private readonly table: ChunkKernel[];
  private readonly indexOf: Map<string, number>;
  private readonly memory: WebAssembly.Memory;
  private readonly mayWait = !isPage();
  /** Whether a worker has stopped for good. It must answer without the event loop, which is waiting for the job. */
  private readonly hasDied: ((thread: number) => boolean) | undefined;
  private pages = 0;

  constructor(
    kernels: Kernels,
    memory: WebAssembly.Memory,
    buffer?: SharedArrayBuffer,
    hasDied?: (thread: number) => boolean,
  ) {
    this.buffer = buffer ?? new SharedArrayBuffer(4 * COUNTERS + 8 * (ARGUMENTS + MAX_ARGUMENTS));
    this.counters = new Int32Array(this.buffer, 0, COUNTERS);
    this.job = new Float64Array(this.buffer, 4 * COUNTERS);
    this.table = Object.values(kernels);
    this.indexOf = new Map(Object.keys(kernels).map((name, index) => [name, index]));
    this.memory = memory;
    this.hasDied = hasDied;
  }

  /** Posts a job, takes part in it, and returns when every chunk is done. */
  run(kernel: string, chunks: number, args: number[], lanes: number, pages: number): void {
    const { counters, job } = this;
    job[KERNEL] = this.indexOf.get(kernel) as number;
    job[CHUNKS] = chunks;
    job[PAGES] = this.pages = pages;
    job[ARGUMENT_COUNT] = args.length;
    for (let i = 0; i < args.length; i++) job[ARGUMENTS + i] = args[i];
    counters[LANES] = lanes;
    counters[FINISHED] = counters[FAILED] = 0;
    for (let lane = 0; lane < lanes; lane++) {
      const tickets = laneStart(lane + 1, lanes, chunks) - laneStart(lane, lanes, chunks);
      Atomics.store(counters, TICKETS + lane * LINE, tickets);
    }
    Atomics.add(counters, POSTED, 1);
    if (Atomics.load(counters, SLEEPERS) > 0) Atomics.notify(counters, POSTED);

    this.takeChunks(0);
    for (let spins = 0, done = 0; done < chunks; done = Atomics.load(counters, FINISHED)) {
      if (++spins <= SPINS || !this.mayWait) continue;
      // A worker that lost its core needs this one.
      Atomics.wait(counters, FINISHED, done, 1);
      // A chunk that is half done cannot be done again, as most kernels work in place.
      if (spins % PATIENCE === 0 && this.isAbandoned(chunks))
        throw new Error("One of ritz's threads died in the middle of its work. The call can be made again");
    }
    if (counters[FAILED] !== 0) throw new Error(`The kernel ${kernel} failed`);
  }

  /** With every ticket taken, the job cannot end once none but dead workers hold chunks. */
  private isAbandoned(chunks: number): boolean {
    for (let thread = 1; thread < MAX_THREADS; thread++) {
      if (Atomics.load(this.counters, BUSY + thread * LINE) && !this.hasDied?.(thread)) return false;
    }
    return Atomics.load(this.counters, FINISHED) < chunks;
  }

  /** A worker's whole life. */
  serve(thread: number): never {
    const { counters } = this;
    for (;;) {
      const seen = Atomics.load(counters, POSTED);
      const invited = thread < counters[LANES];
      Atomics.store(counters, BUSY + thread * LINE, 1);
      if (invited) this.takeChunks(thread);
      Atomics.store(counters, BUSY + thread * LINE, 0);
      for (let spins = invited ? 0 : SPINS; Atomics.load(counters, POSTED) === seen; spins++) {
        if (spins < SPINS) continue;
        Atomics.add(counters, SLEEPERS, 1);
        Atomics.wait(counters, POSTED, seen);
        Atomics.sub(counters, SLEEPERS, 1);
      }
    }
  }

  /** A job cannot end while this thread holds an unreported chunk, so its description is read only after a ticket. */
  private takeChunks(thread: number): void {
    const { counters, job } = this;
    const lanesSeen = counters[LANES];
    let args: number[] | undefined;
    let done = 0;
    for (let step = 0; step < lanesSeen; step++) {
      const lane = (thread + step) % lanesSeen;
      const slot = TICKETS + lane * LINE;
      while (Atomics.load(counters, slot) > 0) {
        const ticket = Atomics.sub(counters, slot, 1);
        if (ticket <= 0) break;
        try {
          args ??= this.readJob();
          args[0] = laneStart(lane + 1, counters[LANES], job[CHUNKS]) - ticket;
          Reflect.apply(this.table[job[KERNEL]], undefined, args);
        } catch {
          counters[FAILED] = 1;
        }
        done++;
      }
    }
    if (done === 0) return;
    Atomics.add(counters, FINISHED, done);
    if (thread > 0) Atomics.notify(counters, FINISHED);
  }

  private readJob(): number[] {
    const { job } = this;
    if (job[PAGES] !== this.pages) {
      // Another thread's growth reaches this one's bounds checks late, unless it asks.
      this.memory.grow(0);
      this.pages = job[PAGES];
    }
    const args = [0];
    for (let i = 0; i < job[ARGUMENT_COUNT]; i++) args.push(job[ARGUMENTS + i]);
    return args;
  }
}

function laneStart(lane: number, lanes: number, chunks: number): number {
  return Math.ceil((lane * chunks) / lanes);
}
