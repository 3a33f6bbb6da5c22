/** A Node module, or undefined in a browser. Asking at run time keeps Node-only imports out of every bundle. */
export const builtin: NodeJS.Process["getBuiltinModule"] | undefined = globalThis.process?.getBuiltinModule;

export function environmentVariable(name: string): string | undefined {
  return globalThis.process?.env?.[name];
}

export function availableCores(): number {
  return builtin?.("node:os").availableParallelism() ?? globalThis.navigator?.hardwareConcurrency ?? 1;
}

/** Lets timers, signals and input run. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => (globalThis.setImmediate ?? setTimeout)(resolve));
}
