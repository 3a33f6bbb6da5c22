// Keeps a page responsive by sending its calls to a worker.
import type { RunOptions } from "../runtime/driver.js";
import { isPage } from "../runtime/host.js";
import { isPortable, type Solver } from "./messages.js";
import { Remote } from "./remote.js";

const remotes = new Map<string, Remote>();

/**
 * Runs a solver in the worker that `source` starts. A call that holds callbacks, or comes from a worker already, runs on the
 * caller's thread, and only then is that thread's copy of the solver loaded. So does a malformed call, to get its usual error.
 */
export function offload(
  source: string,
  inputs: unknown[],
  options: RunOptions = {},
  load: () => Promise<Solver>,
): Promise<unknown> {
  const solveHere = async (): Promise<unknown> => (await load())(...([...inputs, options] as never[]));
  if (!isPage() || options?.constructor !== Object) return solveHere();
  const { signal, onProgress, ...settings } = options;
  const args = [...inputs, settings];
  const isWellFormed =
    (signal === undefined || signal instanceof AbortSignal) &&
    (onProgress === undefined || typeof onProgress === "function");
  if (!isWellFormed || !isPortable(args)) return solveHere();

  const remote = remotes.get(source) ?? new Remote(source);
  remotes.set(source, remote);
  return remote.call(args, { signal, onProgress, solveHere });
}
