import type { Kernels } from "../generated/kernel-signatures.js";
import { workerSource } from "../generated/worker-source.js";
import { arena } from "./arena.js";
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

let board: JobBoard | undefined;
let exitGate: Int32Array | undefined;
let url: string | undefined;
let workers = 0;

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
  const shared = lanes > 1 ? startThreads(lanes) : undefined;
  if (shared) {
    shared.run(kernel, chunks, args as number[], lanes, arena().pages);
  } else {
    const call = kernels()[kernel] as (...args: number[]) => void;
    for (let chunk = 0; chunk < chunks; chunk++) call(chunk, ...(args as number[]));
  }
}

/** Starts workers until there are `threads` with the caller's. Call it early to hide their start behind other work. */
export function startThreads(threads: number): JobBoard | undefined {
  if (!hasThreads()) return undefined;
  board ??= new JobBoard(kernels(), arena().memory);
  while (workers + 1 < Math.min(threads, MAX_THREADS)) startWorker(board, ++workers);
  return board;
}

function startWorker({ buffer }: JobBoard, thread: number): void {
  const instance = kernelInstance();
  try {
    const setup: WorkerSetup = {
      ...instance.setup,
      scratch: arena().allocate(SCRATCH_BYTES, "A thread's scratch space"),
      board: buffer,
      thread,
      hasBlas: instance.findBlas() !== null,
    };
    (builtin ? startInNode : startInBrowser)(setup);
  } catch {
    // The caller's thread takes the chunks of a worker that never starts.
  }
}

function startInNode(setup: WorkerSetup): void {
  exitGate ??= openExitGate();
  const { Worker } = process.getBuiltinModule("node:worker_threads");
  // The host's loaders and preloads are not ours to run again.
  const env = { ...process.env, NODE_OPTIONS: "" };
  const workerData = { ...setup, exitGate };
  new Worker(workerSource, { eval: true, workerData, execArgv: [], env }).on("error", () => {}).unref();
}

function startInBrowser(setup: WorkerSetup): void {
  url ??= scriptUrl(workerSource);
  const worker = new Worker(url, { name: `ritz thread ${setup.thread}` });
  worker.onerror = (event) => event.preventDefault();
  worker.postMessage(setup);
}
