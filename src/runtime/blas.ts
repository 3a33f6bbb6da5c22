import { builtin, environmentVariable, mayLoadAddon } from "./host.js";

/** Optimized libraries. The reference BLAS is slower than our kernels, so it is not listed. */
const LIBRARIES: Record<string, string[]> = {
  linux: ["libopenblas.so.0", "libopenblas.so", "libmkl_rt.so.2", "libmkl_rt.so"],
  darwin: ["/System/Library/Frameworks/Accelerate.framework/Accelerate"],
  win32: ["libopenblas.dll", "openblas.dll", "mkl_rt.2.dll"],
};
const COLUMN_MAJOR = 102;
const NO_TRANSPOSE = 111;
/** A size that fills its register or stack slot reads the same to a library with integers of 32 bits or of 64. */
const SIZE = "intptr_t";
/** An address, with a leading dimension or a stride. */
const ARRAY = `uintptr_t, ${SIZE}`;

/** Where to look for a BLAS. Workers get the caller's copy, so that every thread binds the same library. */
export interface BlasSearch {
  candidates: string[];
  /** The file from which koffi is resolved. */
  from: string;
}

/** The BLAS calls of `kernels/host.ts`, on arena offsets. */
export interface Blas {
  name: string;
  gemm(...args: number[]): void;
  /** Copies doubles between addresses of the process, which need not lie in the arena. */
  copy(count: number, from: number, to: number): void;
  /** Where an array's entries start. That holds only until the caller's code next runs. */
  addressOf(array: ArrayBufferView): number;
}

/** `RITZ_BLAS` is `off`, the path of a library, or unset for the usual names. */
export function blasSearch(from: string): BlasSearch {
  const setting = environmentVariable("RITZ_BLAS");
  if (setting?.toLowerCase() === "off") return { candidates: [], from };
  if (setting) return { candidates: [setting], from };
  return { candidates: (mayLoadAddon() && LIBRARIES[process.platform]) || [], from };
}

/** The first candidate that loads and passes its tests. The WebAssembly kernels serve without one. */
export function loadBlas({ candidates, from }: BlasSearch, memory: WebAssembly.Memory): Blas | undefined {
  for (const path of candidates) {
    try {
      return onOneThread(() => bind(builtin?.("node:module").createRequire(from)("koffi"), path, memory));
    } catch (error) {
      if (path === environmentVariable("RITZ_BLAS"))
        console.warn(`ritz: the BLAS ${path} is ignored: ${(error as Error).message.split("\n")[0]}`);
    }
  }
  return undefined;
}

type Koffi = typeof import("koffi");

function bind(koffi: Koffi, path: string, memory: WebAssembly.Memory): Blas {
  const library = koffi.load(path);
  prepareForThreads(library);
  const dgemm = library.func(
    `void cblas_dgemm(int, int, int, ${SIZE}, ${SIZE}, ${SIZE}, double, ${ARRAY}, ${ARRAY}, double, ${ARRAY})`,
  );
  const dcopy = library.func(`void cblas_dcopy(${SIZE}, ${ARRAY}, ${ARRAY})`);
  const addressOf: Blas["addressOf"] = (array) => Number(koffi.address(array));
  // Neither a shared memory nor a large array ever moves, so its address is taken once.
  const workingIn = (array: ArrayBufferView): Blas => {
    const base = addressOf(array);
    const at = (pointer: number): number => base + (pointer >>> 0);
    return {
      name: /openblas|mkl|accelerate/i.exec(path)?.[0].toLowerCase() ?? "blas",
      gemm: (ta, tb, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc) =>
        dgemm(
          COLUMN_MAJOR,
          NO_TRANSPOSE + ta,
          NO_TRANSPOSE + tb,
          m,
          n,
          k,
          alpha,
          at(a),
          lda,
          at(b),
          ldb,
          beta,
          at(c),
          ldc,
        ),
      copy: (count, from, to) => dcopy(count, from, 1, to, 1),
      addressOf,
    };
  };
  if (!computesCorrectly(workingIn)) throw new Error("its results are wrong");
  return workingIn(new Uint8Array(memory.buffer, 0, 1));
}

/** Our pool gives each chunk one thread. A library's own threads would compete with it and change the bits. */
function onOneThread<Result>(firstUse: () => Result): Result {
  // These are read once, as the library loads or is first called.
  const names = ["OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"];
  const saved = names.map((name) => process.env[name]);
  try {
    for (const name of names) process.env[name] = "1";
    return firstUse();
  } finally {
    names.forEach((name, i) => {
      if (saved[i] === undefined) delete process.env[name];
      else process.env[name] = saved[i];
    });
  }
}

function prepareForThreads(library: ReturnType<Koffi["load"]>): void {
  const callIfPresent = (signature: string, ...args: number[]): unknown => {
    try {
      return library.func(signature)(...args);
    } catch {
      return undefined;
    }
  };
  callIfPresent("void openblas_set_num_threads(int)", 1);
  callIfPresent("void MKL_Set_Num_Threads(int)", 1);
  // Without locks, an OpenBLAS that has no threads of its own gives two callers the same buffer.
  if (
    callIfPresent("int openblas_get_parallel()") === 0 &&
    !String(callIfPresent("const char *openblas_get_config()")).includes("USE_LOCKING")
  ) {
    throw new Error("it is not built to be called from several threads");
  }
}

/** Copies u·vᵀ and squares it under each pair of transposes, at an order that fills a library's tiles and leaves an edge. */
function computesCorrectly(workingIn: (array: ArrayBufferView) => Blas): boolean {
  const n = 35;
  const sides = [1, 4].map((step) => new Float64Array(n).map((_, i) => 1 + ((step * i) % n)));
  const numbers = new Float64Array(2 * n * n);
  const [blas, C] = [workingIn(numbers), numbers.subarray(n * n)];
  for (let j = 0; j < n; j++) for (let i = 0; i < n; i++) C[i + j * n] = sides[0][i] * sides[1][j];
  blas.copy(C.length, blas.addressOf(C), blas.addressOf(numbers));
  for (let form = 0; form < 4; form++) {
    const [ta, tb, beta] = [form & 1, form >> 1, form & 1];
    // With beta = 0, the result's old entries must not be read.
    C.fill(beta || Number.NaN);
    blas.gemm(ta, tb, n, n, n, 2, 0, n, 0, n, beta, C.byteOffset, n);
    const inner = sides[1 - ta].reduce((sum, entry, i) => sum + entry * sides[tb][i], 0);
    const [left, right] = [sides[ta], sides[1 - tb]];
    // Cold code is slow, so only the diagonal and the last column are checked: they meet every row and column.
    for (let i = 0; i < n; i++) {
      for (const j of [i, n - 1]) if (C[i + j * n] !== 2 * inner * left[i] * right[j] + beta) return false;
    }
  }
  return true;
}
