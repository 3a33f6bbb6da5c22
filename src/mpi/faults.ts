// A rank that fails or ends alone would leave the others waiting for good. Here it ends them all, with one message.
import { arena } from "../runtime/arena.js";
import { InputError, Stop } from "../runtime/errors.js";
import { withScope } from "../runtime/scope.js";
import type { Library } from "./library.js";

const [WELL, FAILED, LEAVING] = [0, 1, 2];
/** How long a failed rank waits to see whether all have failed. Later ranks wait longer, so that only the first speaks. */
const GRACE_MILLISECONDS = { first: 2000, perDoubling: 500 };
const LONGEST_MESSAGE = 1000;
const KINDS: ((message: string) => Error)[] = [
  (message) => new Error(message),
  (message) => new InputError(message),
  (message) => new Stop("breakdown", message),
];

export class Faults {
  private readonly library: Library;
  private readonly sum: (values: Float64Array) => void;
  private readonly request = arena().allocate(8, "MPI");
  private isInCall = false;

  constructor(library: Library, sum: (values: Float64Array) => void) {
    [this.library, this.sum] = [library, sum];
    process.on("exit", () => this.leave());
    process.on("uncaughtExceptionMonitor", (error) => {
      if (process.listenerCount("uncaughtException") > 0) return;
      this.meet(error);
      if (library.rank === 0) say(textOf(error));
      process.exit(exitCodeOf(error));
    });
  }

  /** Does local `work`. If it throws on any rank, the first such rank's message is thrown on all. */
  together<Result>(work: () => Result): Result {
    let outcome: { result: Result } | { error: unknown };
    try {
      outcome = { result: work() };
    } catch (error) {
      outcome = { error };
    }
    const states = this.rollCall("error" in outcome ? FAILED : WELL);
    if (states.includes(LEAVING)) {
      if (states.findIndex((state) => state !== LEAVING) !== this.library.rank) sleep(Infinity);
      this.abort(`Rank ${states.indexOf(LEAVING)} ended while others still had calls to make with it`, 1);
    }
    const first = states.indexOf(FAILED);
    if (first < 0) return (outcome as { result: Result }).result;

    const cause = "error" in outcome ? outcome.error : undefined;
    const report = new Float64Array(1 + LONGEST_MESSAGE);
    if (first === this.library.rank) {
      report[0] = cause instanceof Stop ? 2 : Number(cause instanceof InputError);
      report.set(
        new TextEncoder().encode(cause instanceof Error ? cause.message : String(cause)).subarray(0, LONGEST_MESSAGE),
        1,
      );
    }
    this.sum(report);
    const message = new TextDecoder().decode(Uint8Array.from(report.subarray(1)).filter(Boolean));
    const error = KINDS[report[0]](states.includes(WELL) ? `On rank ${first}: ${message}` : message);
    throw cause === undefined ? error : Object.assign(error, { cause });
  }

  beginCall(): void {
    if (this.isInCall) this.abort("Calls on distributed matrices cannot overlap: await each before the next", 2);
    this.together(() => {});
    this.isInCall = true;
  }

  endCall(): void {
    this.isInCall = false;
  }

  /** Returns if every rank comes here with an error. Otherwise it ends the job. */
  meet(error: unknown): void {
    const { library, request } = this;
    const { first, perDoubling } = GRACE_MILLISECONDS;
    const deadline = performance.now() + first + perDoubling * Math.log2(1 + library.rank);
    library.startMeeting(request);
    while (!library.isDone(request)) {
      if (performance.now() > deadline) this.abort(`On rank ${library.rank}: ${textOf(error)}`, exitCodeOf(error));
      sleep(1);
    }
  }

  /** Every call starts with this, and so does a rank's end, which the others thereby learn of. */
  private rollCall(state: number): Float64Array {
    const { library, request } = this;
    return withScope((scope) => {
      const states = scope.f64(library.size, "MPI").fill(WELL);
      states[library.rank] = state;
      library.startSum(states.byteOffset, library.size, request);
      if (state === LEAVING) while (!library.isDone(request)) sleep(1);
      else library.wait(request, 1);
      return states.slice();
    });
  }

  private leave(): void {
    if (this.isInCall) this.abort(`Rank ${this.library.rank} ended in the middle of a call`, 1);
    if (this.rollCall(LEAVING).some((state) => state !== LEAVING)) sleep(Infinity);
    this.library.finalize();
  }

  private abort(message: string, code: number): void {
    say(message);
    // A launcher that learns of the end first may drop the message.
    sleep(50);
    this.library.abort(code);
  }
}

function exitCodeOf(error: unknown): number {
  return error instanceof InputError ? 2 : 1;
}

function textOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  return ["InputError", "ConvergenceError"].includes(error.name) ? error.message : (error.stack ?? error.message);
}

function say(message: string): void {
  process.getBuiltinModule("node:fs").writeSync(2, `ritz: ${message}\n`);
}

function sleep(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}
