import { kernelBinary } from "../generated/kernel-binary.js";
import type { RunOptions } from "../runtime/driver.js";
import { scriptUrl } from "../runtime/host.js";
import { pack, type Reply, type Request, unpackError } from "./messages.js";

/** An arena never shrinks, so ending the worker is what gives its memory back. */
const IDLE_MILLISECONDS = 30_000;

interface Caller extends Pick<RunOptions, "signal" | "onProgress"> {
  /** For a call that cannot be sent after all. */
  solveHere(): Promise<unknown>;
}

interface Pending extends Caller {
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

/** A page's end of one solver's worker. */
export class Remote {
  private readonly url: string;
  private readonly pending = new Map<number, Pending>();
  private worker: Worker | undefined;
  /** A content security policy may forbid the worker. */
  private isRefused = false;
  private idleTimer: ReturnType<typeof setTimeout> | undefined;
  private lastId = 0;

  constructor(source: string) {
    // The page has the kernels already, so a worker's source comes without a second copy.
    this.url = scriptUrl(`const RITZ_KERNELS = "${kernelBinary}";`, source);
  }

  call(args: unknown[], caller: Caller): Promise<unknown> {
    if (this.isRefused) return caller.solveHere();
    const { signal, onProgress } = caller;
    const id = ++this.lastId;
    try {
      this.worker ??= this.start();
      this.send({ id, args: args.map(pack), wantsProgress: !!onProgress, isCancelled: !!signal?.aborted });
    } catch {
      return caller.solveHere();
    }
    clearTimeout(this.idleTimer);
    const onAbort = (): void => this.send({ cancel: id });
    signal?.addEventListener("abort", onAbort);
    const outcome = new Promise((resolve, reject) => this.pending.set(id, { ...caller, resolve, reject }));
    return outcome.finally(() => signal?.removeEventListener("abort", onAbort));
  }

  private start(): Worker {
    const worker = new Worker(this.url, { name: "ritz" });
    let isReady = false;
    worker.onmessage = ({ data }: MessageEvent<Reply>) => {
      if (data === "ready") isReady = true;
      else this.receive(data);
    };
    worker.onerror = (event) => {
      event.preventDefault();
      this.stop();
      this.isRefused = !isReady;
      for (const { resolve, reject, solveHere } of this.pending.values()) {
        if (this.isRefused) solveHere().then(resolve, reject);
        else reject(new Error(`The solver's worker failed: ${event.message}`));
      }
      this.pending.clear();
    };
    return worker;
  }

  private receive(reply: Exclude<Reply, "ready">): void {
    const call = this.pending.get(reply.id);
    if (!call) return;
    if ("progress" in reply) {
      try {
        call.onProgress?.(reply.progress);
        return;
      } catch (error) {
        this.send({ cancel: reply.id });
        call.reject(error);
      }
    } else if ("result" in reply) call.resolve(reply.result);
    else call.reject(unpackError(reply.failure, call.signal));
    this.pending.delete(reply.id);
    if (this.pending.size === 0) this.idleTimer = setTimeout(() => this.stop(), IDLE_MILLISECONDS);
  }

  private send(request: Request): void {
    this.worker?.postMessage(request);
  }

  private stop(): void {
    this.worker?.terminate();
    this.worker = undefined;
  }
}
