// Each thread's 4 MiB of private memory. Globals belong to an instance, and every thread has its own.

/** Doubles that a kernel may keep in `workArea()` while it calls `gemm`. */
export const WORK_DOUBLES: i32 = 1 << 18;

let scratch: usize = 0;

export function useScratch(pointer: usize): void {
  scratch = pointer;
}

/** Where `gemm` packs its tiles: 2 MiB. */
// @inline
export function packingArea(): usize {
  return scratch;
}

// @inline
export function workArea(): usize {
  return scratch + (2 << 20);
}
