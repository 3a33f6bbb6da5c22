// Node aborts if the process exits while a worker is loading a native addon, so an exit waits for such loads.
const LOADING = 0;
const CLOSED = 1;
const LONGEST_WAIT_MILLISECONDS = 2000;

/** A gate for all workers, which closes as this thread exits. */
export function openExitGate(): Int32Array {
  const gate = new Int32Array(new SharedArrayBuffer(8));
  process.once("exit", () => {
    Atomics.store(gate, CLOSED, 1);
    for (let loading = Atomics.load(gate, LOADING); loading > 0; loading = Atomics.load(gate, LOADING)) {
      if (Atomics.wait(gate, LOADING, loading, LONGEST_WAIT_MILLISECONDS) === "timed-out") break;
    }
  });
  return gate;
}

/** Runs `load` unless the process is exiting. */
export function beforeExit<Result>(gate: Int32Array, load: () => Result): Result | undefined {
  Atomics.add(gate, LOADING, 1);
  try {
    return Atomics.load(gate, CLOSED) === 0 ? load() : undefined;
  } finally {
    Atomics.sub(gate, LOADING, 1);
    Atomics.notify(gate, LOADING);
  }
}
