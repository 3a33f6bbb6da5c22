import type { Step, Steps } from "../runtime/driver.js";

/** Runs `steps`, with `pass` yielding each one in its place. What is thrown into `pass`, or by it, goes into the steps. */
export function* relay<Result>(steps: Steps<Result>, pass: (step: Step | undefined) => Steps<void>): Steps<Result> {
  let state = steps.next();
  while (!state.done) {
    let interruption: unknown;
    try {
      yield* pass(state.value);
    } catch (error) {
      interruption = error;
    }
    state = interruption ? steps.throw(interruption) : steps.next();
  }
  return state.value;
}
