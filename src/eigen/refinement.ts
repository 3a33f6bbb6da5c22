// The route of a method that only improves the start vectors.
import type { Steps } from "../runtime/driver.js";
import { InputError, Stop } from "../runtime/errors.js";
import type { CompletenessCheck, Verification } from "./check.js";
import type { EigshOptions } from "./options.js";
import { COMPLETE, type Search, search } from "./search.js";

/** The refined pairs are wherever the start led. Unless the caller says which they should be, the check only reports. */
export function* refineStart(state: Search, options: EigshOptions, check: CompletenessCheck): Steps<Verification> {
  const { problem, k, start } = state;
  if (k === 0 || (options.k ?? k) !== k) {
    throw new InputError(
      `The method "${options.method}" gives one pair for each start vector, so k must be ${start?.cols ?? 0} and above 0`,
    );
  }
  const isDemanded = options.which !== undefined || options.sigma !== undefined || Boolean(options.verify);
  let isComplete = true;
  function* report(checked: Search): ReturnType<Search["check"]> {
    isComplete = (yield* check.run(checked)).atLeast === 0;
    if (!isComplete && isDemanded)
      throw new Stop("stagnation", "The start vectors led to other pairs than those asked for");
    return COMPLETE;
  }
  yield* search({ ...state, check: report });
  if (!isComplete) problem.run.decisions.push("These are not the lowest pairs, so verified is false");
  return isComplete && check.used;
}
