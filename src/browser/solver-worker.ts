// The entry point of the worker that solves for a page. The build bundles it into a string.
import { eigsh } from "../eigen/eigsh.js";
import { svds } from "../eigen/svd/svds.js";
import { solve } from "../linear/solve.js";
import { qr } from "../ortho/qr/qr.js";
import type { RunOptions } from "../runtime/driver.js";
import { buffersOf, type Call, packError, type Reply, type Request, type SolverName, unpack } from "./messages.js";

const SOLVERS: Record<SolverName, (...args: never[]) => Promise<unknown>> = { eigsh, svds, solve, qr };
const running = new Map<number, AbortController>();

addEventListener("message", ({ data }: MessageEvent<Request>) => {
  if ("cancel" in data) running.get(data.cancel)?.abort();
  else void answer(data);
});
reply("ready");

async function answer({ id, solver, args, wantsProgress, isCancelled }: Call): Promise<void> {
  const cancel = new AbortController();
  if (isCancelled) cancel.abort();
  running.set(id, cancel);
  try {
    const inputs = args.map(unpack);
    const options = inputs.at(-1) as RunOptions;
    options.signal = cancel.signal;
    if (wantsProgress) options.onProgress = (progress) => postMessage({ id, progress } satisfies Reply);
    reply({ id, result: await SOLVERS[solver](...(inputs as never[])) });
  } catch (error) {
    reply({ id, failure: packError(error) });
  } finally {
    running.delete(id);
  }
}

function reply(message: Reply): void {
  postMessage(message, { transfer: [...buffersOf(message)] });
}
