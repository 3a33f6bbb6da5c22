/** A Node module, or undefined in a browser. Asking at run time keeps Node-only imports out of every bundle. */
export const builtin: NodeJS.Process["getBuiltinModule"] | undefined = globalThis.process?.getBuiltinModule;

export function environmentVariable(name: string): string | undefined {
  return globalThis.process?.env?.[name];
}

let sharers = 1;

/** Says how many processes, this one included, run on the cores that it may use. */
export function shareCores(processes: number): void {
  sharers = processes;
}

export function availableCores(): number {
  if (!hasThreads()) return 1;
  const cores = builtin?.("node:os").availableParallelism() ?? globalThis.navigator?.hardwareConcurrency ?? 1;
  return Math.max(1, Math.floor(cores / sharers));
}

/** A browser shares memory between threads only on a cross-origin isolated page. */
export function hasThreads(): boolean {
  return builtin !== undefined || (globalThis.crossOriginIsolated === true && "Worker" in globalThis);
}

/** Node aborts if a thread is ended while it loads a native addon, and a user's worker may be ended at any time. */
export function mayLoadAddon(): boolean {
  try {
    // Only the main thread may do this. Loading node:worker_threads to ask would delay the first answer.
    process.chdir(".");
    return true;
  } catch {
    return false;
  }
}

/** Whether this is a page's own thread, which must never block. */
export function isPage(): boolean {
  return "document" in globalThis;
}

/** An address from which a browser can start a worker. */
export function scriptUrl(...sources: string[]): string {
  return URL.createObjectURL(new Blob(sources, { type: "text/javascript" }));
}

/** Lets timers, signals and input run. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof setImmediate === "function") return void setImmediate(resolve);
    // A browser delays a timer by 4 ms, and in a hidden tab by a second.
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(undefined);
  });
}
