// What each thread's JavaScript lends to the kernels: see runtime/instance.ts.

/** Whether the system's BLAS is there. The first call loads it. */
export declare function hasBlas(): bool;

export declare function blasGemm(
  transposeA: bool,
  transposeB: bool,
  m: i32,
  n: i32,
  k: i32,
  alpha: f64,
  a: usize,
  lda: i32,
  b: usize,
  ldb: i32,
  beta: f64,
  c: usize,
  ldc: i32,
): void;

/** Copies doubles between addresses of the process. Only where `hasBlas()`. */
export declare function blasCopy(count: i32, from: f64, to: f64): void;
