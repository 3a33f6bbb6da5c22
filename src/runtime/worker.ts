// The entry point of a pool thread. The build bundles it into a string.
import { beforeExit } from "./exit-gate.js";
import { builtin } from "./host.js";
import { type InstanceSetup, KernelInstance } from "./instance.js";
import { JobBoard } from "./job-board.js";

export interface WorkerSetup extends InstanceSetup {
  board: SharedArrayBuffer;
  /** In Node only. */
  exitGate?: Int32Array;
  thread: number;
  hasBlas: boolean;
}

if (builtin) serve(builtin("node:worker_threads").workerData);
else addEventListener("message", ({ data }) => serve(data));

function serve(setup: WorkerSetup): void {
  const instance = new KernelInstance(setup);
  if (!setup.hasBlas) instance.blas = null;
  // A thread on another back end would give other bits, so it stays out.
  if (setup.exitGate && setup.hasBlas !== beforeExit(setup.exitGate, () => instance.findBlas() !== null)) return;
  new JobBoard(instance.kernels, setup.memory, setup.board).serve(setup.thread);
}
