import { InputError } from "./errors.js";

/** Returns what the value should have been, or undefined when it is fine. */
export type Check = (value: unknown) => string | undefined;

/** One check an option: the table is also the list of valid names. */
export type Checks<Options> = { [Name in keyof Options]-?: Check };

/** Throws an `InputError` for an unknown option or a bad value. An option set to `undefined` counts as absent. */
export function checkOptions<Options extends object>(caller: string, options: Options, checks: Checks<Options>): void {
  if (typeof options !== "object" || options === null || Array.isArray(options)) {
    throw new InputError(`The options of ${caller} must be an object, not ${describe(options)}`);
  }
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(checks, name)) {
      throw new InputError(`Unknown option "${name}" for ${caller}. Valid options: ${Object.keys(checks).join(", ")}`);
    }
    const expected = value === undefined ? undefined : checks[name as keyof Options](value);
    if (expected) throw new InputError(`${name} must be ${expected}, not ${describe(value)}`);
  }
}

export function describe(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "function") return "a function";
  if (Array.isArray(value)) return value.length <= 4 ? `[${value.map(describe).join(", ")}]` : "an array";
  return typeof value === "object" && value !== null ? "an object" : String(value);
}

export function integerFrom(least: number): Check {
  return (value) =>
    Number.isSafeInteger(value) && (value as number) >= least ? undefined : `an integer of at least ${least}`;
}

export function oneOf(choices: readonly unknown[]): Check {
  return (value) => (choices.includes(value) ? undefined : `one of ${choices.map(describe).join(", ")}`);
}

export const finite: Check = (value) => (Number.isFinite(value) ? undefined : "a finite number");
export const positive: Check = (value) => (typeof value === "number" && value > 0 ? undefined : "a positive number");
export const fraction: Check = (value) =>
  typeof value === "number" && value > 0 && value < 1 ? undefined : "a number between 0 and 1";
export const flag: Check = oneOf([true, false]);
export const callback: Check = (value) => (typeof value === "function" ? undefined : "a function");
export const instanceOfSignal: Check = (value) =>
  typeof (value as AbortSignal | null)?.aborted === "boolean" ? undefined : "an AbortSignal";
/** For a value that is checked where it is used, with more to say than a type. */
export const checkedLater: Check = () => undefined;
