/** The problem or an option is at fault. The message names the cause. */
export class InputError extends Error {
  override readonly name: string = "InputError";
}

/** Why a solver ended without an answer. */
export type StopReason = "maxIterations" | "timeLimit" | "aborted" | "stagnation" | "breakdown";

/** A solver stopped before it had a checked answer. `partial` holds the best result so far. */
export class ConvergenceError<Partial = unknown> extends Error {
  override readonly name: string = "ConvergenceError";
  readonly reason: StopReason;
  readonly partial: Partial;

  constructor(message: string, reason: StopReason, partial: Partial, options?: { cause?: unknown }) {
    super(message, options);
    this.reason = reason;
    this.partial = partial;
  }
}

/** @internal Ends a method early. The front door catches it, adds the partial result and throws `ConvergenceError`. */
export class Stop extends Error {
  readonly reason: StopReason;

  constructor(reason: StopReason, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.reason = reason;
  }

  withPartial<Partial>(partial: Partial, detail: string): ConvergenceError<Partial> {
    const options = this.cause === undefined ? undefined : { cause: this.cause };
    return new ConvergenceError(`${this.message}; ${detail}`, this.reason, partial, options);
  }
}

/** @internal The arena cannot hold a request. Users see an `InputError`; `auto` catches it to try a leaner plan. */
export class OutOfMemory extends InputError {}
