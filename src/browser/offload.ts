// Keeps a page responsive by sending its calls to a worker.
import { kernelBinary } from "../generated/kernel-binary.js";
import { solverWorkerSource } from "../generated/solver-worker-source.js";
import type { RunOptions } from "../runtime/driver.js";
import { isPage, scriptUrl } from "../runtime/host.js";
import { type Call, isPortable, pack, type Reply, type Request, type SolverName, unpackError } from "./messages.js";

/** An arena never shrinks, so ending the worker is what gives its memory back. */
const IDLE_MILLISECONDS = 30_000;

interface Pending extends Pick<RunOptions, "signal" | "onProgress"> {
  resolve(result: unknown): void;
  reject(error: unknown): void;
  solveHere(): Promise<unknown>;
}

const pending = new Map<number, Pending>();
let worker: Worker | undefined;
let url: string | undefined;
/** A content security policy may forbid the worker. */
let isRefused = false;
let idleTimer: ReturnType<typeof setTimeout> | undefined;
let lastId = 0;

/**
 * Runs a solver in the worker. A call that holds callbacks, or comes from a worker already, runs on the caller's thread,
 * and only then is that thread's copy of the solver loaded. So does a malformed call, to get its usual error.
 */
export function offload<Solver extends (...args: never[]) => Promise<unknown>>(
  solver: SolverName,
  inputs: unknown[],
  options: RunOptions = {},
  load: () => Promise<Solver>,
): Promise<unknown> {
  const solveHere = async (): Promise<unknown> => (await load())(...([...inputs, options] as never[]));
  if (!isPage() || isRefused || options?.constructor !== Object) return solveHere();
  const { signal, onProgress, ...settings } = options;
  const args = [...inputs, settings];
  const isWellFormed =
    (signal === undefined || signal instanceof AbortSignal) &&
    (onProgress === undefined || typeof onProgress === "function");
  if (!isWellFormed || !isPortable(args)) return solveHere();

  const id = ++lastId;
  const call: Call = { id, solver, args: args.map(pack), wantsProgress: !!onProgress, isCancelled: !!signal?.aborted };
  try {
    worker ??= startWorker();
    worker.postMessage(call);
  } catch {
    return solveHere();
  }
  clearTimeout(idleTimer);
  const onAbort = (): void => cancel(id);
  signal?.addEventListener("abort", onAbort);
  return new Promise((resolve, reject) => pending.set(id, { resolve, reject, solveHere, signal, onProgress })).finally(
    () => signal?.removeEventListener("abort", onAbort),
  );
}

function startWorker(): Worker {
  // The page has the kernels already, so the worker's source comes without a second copy.
  url ??= scriptUrl(`const RITZ_KERNELS = "${kernelBinary}";`, solverWorkerSource);
  const started = new Worker(url, { name: "ritz" });
  let isReady = false;
  started.onmessage = ({ data }: MessageEvent<Reply>) => {
    if (data === "ready") isReady = true;
    else receive(data);
  };
  started.onerror = (event) => {
    event.preventDefault();
    stopWorker();
    isRefused = !isReady;
    for (const { resolve, reject, solveHere } of pending.values()) {
      if (isRefused) solveHere().then(resolve, reject);
      else reject(new Error(`The solver's worker failed: ${event.message}`));
    }
    pending.clear();
  };
  return started;
}

function receive(reply: Exclude<Reply, "ready">): void {
  const call = pending.get(reply.id);
  if (!call) return;
  if ("progress" in reply) {
    try {
      call.onProgress?.(reply.progress);
      return;
    } catch (error) {
      cancel(reply.id);
      call.reject(error);
    }
  } else if ("result" in reply) call.resolve(reply.result);
  else call.reject(unpackError(reply.failure, call.signal));
  pending.delete(reply.id);
  if (pending.size === 0) idleTimer = setTimeout(stopWorker, IDLE_MILLISECONDS);
}

function cancel(id: number): void {
  worker?.postMessage({ cancel: id } satisfies Request);
}

function stopWorker(): void {
  worker?.terminate();
  worker = undefined;
}
