import type { Kernels } from "../generated/kernel-signatures.js";
import { workerSource } from "../generated/worker-source.js";
import { arena } from "./arena.js";
import { OutOfMemory } from "./errors.js";
import { openExitGate } from "./exit-gate.js";
import { builtin, hasThreads, scriptUrl } from "./host.js";
import { SCRATCH_BYTES } from "./instance.js";
import { JobBoard, MAX_THREADS } from "./job-board.js";
import { kernelInstance, kernels } from "./kernels.js";
import type { WorkerSetup } from "./worker.js";

/** A kernel's arguments after the chunk number, which comes first. */
export type ChunkArguments<Name extends keyof Kernels> = Kernels[Name] extends (
  chunk: number,
  ...args: infer Rest
) => void
  ? Rest
  : never;

/**
 * Starting a worker costs more than it saves on a small problem, so the first waits for a large one, or until this much
 * time has gone into jobs that could have been shared. No result depends on when that is.
 */
const WORTH_WORKERS = { bytes: 16e6, milliseconds: 100 };
let millisecondsAlone = 0;

let board: JobBoard | undefined;
let exitGate: Int32Array | undefined;
let url: string | undefined;
let workers = 0;
/** Enough for accidents, and an end to it where every worker dies as it starts. */
let replacementsLeft = 16;
/** For each of Node's workers, a port whose other end closes with that thread. */
const lifelines: { postMessage(message: unknown): unknown }[] = [];

/**
 * Calls `kernel(chunk, ...args)` for every chunk, on up to `threads` threads, and returns when all are done.
 * For the same bits on any number of threads, cut the chunks by problem size alone and let none depend on another.
 */
export function parallel<Name extends keyof Kernels>(
  threads: number,
  kernel: Name,
  chunks: number,
  ...args: ChunkArguments<Name>
): void {
  const lanes = Math.min(threads, chunks, MAX_THREADS);
  const isWorthIt = board || millisecondsAlone > WORTH_WORKERS.milliseconds || arena().used > WORTH_WORKERS.bytes;
  const shared = lanes > 1 && isWorthIt ? startThreads(lanes) : undefined;
  if (shared) {
    shared.run(kernel, chunks, args as number[], lanes, arena().pages);
  } else {
    const call = kernels()[kernel] as (...args: number[]) => void;
    const start = lanes > 1 ? performance.now() : undefined;
    for (let chunk = 0; chunk < chunks; chunk++) call(chunk, ...(args as number[]));
    if (start !== undefined) millisecondsAlone += performance.now() - start;
  }
}

/** Starts workers until there are `threads` with the caller's. Call it early to hide their start behind other work. */
export function startThreads(threads: number): JobBoard | undefined {
  if (!hasThreads()) return undefined;
  board ??= new JobBoard(kernels(), arena().memory, undefined, hasDied);
  try {
    for (; workers + 1 < Math.min(threads, MAX_THREADS); workers++) startWorker(board, workers + 1);
  } catch (error) {
    // A later job starts the workers for which the arena has no room now.
    if (!(error instanceof OutOfMemory)) throw error;
  }
  return board;
}

function startWorker({ buffer }: JobBoard, thread: number): void {
  const instance = kernelInstance();
  const scratch = arena().allocate(SCRATCH_BYTES, "A thread's scratch space");
  launch({ ...instance.setup, scratch, board: buffer, thread, hasBlas: instance.findBlas() !== null });
}

function launch(setup: WorkerSetup): void {
  try {
    (builtin ? startInNode : startInBrowser)(setup);
  } catch {
    // The caller's thread takes the chunks of a worker that never starts.
  }
}

function startInNode(setup: WorkerSetup): void {
  exitGate ??= openExitGate();
  const { Worker, MessageChannel } = process.getBuiltinModule("node:worker_threads");
  // The host's loaders and preloads are not ours to run again.
  const env = { ...process.env, NODE_OPTIONS: "" };
  const { port1, port2: lifeline } = new MessageChannel();
  lifelines[setup.thread] = port1;
  const workerData = { ...setup, exitGate, lifeline };
  new Worker(workerSource, { eval: true, workerData, transferList: [lifeline], execArgv: [], env })
    .on("error", () => {})
    .on("exit", (code) => code !== 0 && replacementsLeft-- > 0 && launch(setup))
    .unref();
}

/** Node returns false for a message that nobody can receive. A browser's worker does not die alone. */
function hasDied(thread: number): boolean {
  return lifelines[thread]?.postMessage(0) === false;
}

function startInBrowser(setup: WorkerSetup): void {
  url ??= scriptUrl(workerSource);
  const worker = new Worker(url, { name: `ritz thread ${setup.thread}` });
  worker.onerror = (event) => event.preventDefault();
  worker.postMessage(setup);
}
