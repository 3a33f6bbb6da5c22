// A worker that solves for a page. The build bundles it with each solver into a string.
import type { RunOptions } from "../runtime/driver.js";
import { buffersOf, type Call, packError, type Reply, type Request, type Solver, unpack } from "./messages.js";

const running = new Map<number, AbortController>();

export function serve(solver: Solver): void {
  addEventListener("message", ({ data }: MessageEvent<Request>) => {
    if ("cancel" in data) running.get(data.cancel)?.abort();
    else void answer(solver, data);
  });
  reply("ready");
}

async function answer(solver: Solver, { id, args, wantsProgress, isCancelled }: Call): Promise<void> {
  const cancel = new AbortController();
  if (isCancelled) cancel.abort();
  running.set(id, cancel);
  try {
    const inputs = args.map(unpack);
    const options = inputs.at(-1) as RunOptions;
    options.signal = cancel.signal;
    if (wantsProgress) options.onProgress = (progress) => postMessage({ id, progress } satisfies Reply);
    reply({ id, result: await solver(...(inputs as never[])) });
  } catch (error) {
    reply({ id, failure: packError(error) });
  } finally {
    running.delete(id);
  }
}

function reply(message: Reply): void {
  postMessage(message, { transfer: [...buffersOf(message)] });
}
