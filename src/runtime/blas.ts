import { builtin, environmentVariable } from "./host.js";

/** Optimized libraries with 32-bit integers. The reference BLAS is slower than our kernels, so it is not listed. */
const LIBRARIES: Record<string, string[]> = {
  linux: ["libopenblas.so.0", "libopenblas.so", "libmkl_rt.so.2", "libmkl_rt.so"],
  darwin: ["/System/Library/Frameworks/Accelerate.framework/Accelerate"],
  win32: ["libopenblas.dll", "openblas.dll", "mkl_rt.2.dll"],
};
const COLUMN_MAJOR = 102;
const NO_TRANSPOSE = 111;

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
  return { candidates: setting ? [setting] : (LIBRARIES[globalThis.process?.platform] ?? []), from };
}

/** The first candidate that loads and multiplies correctly. `probe` is room for twelve doubles in `memory`. */
export function loadBlas(search: BlasSearch, memory: WebAssembly.Memory, probe: number): Blas | undefined {
  for (const candidate of search.candidates) {
    try {
      const blas = bind(builtin?.("node:module").createRequire(search.from)("koffi"), candidate, memory);
      if (multipliesCorrectly(blas, memory, probe)) return blas;
    } catch {
      // Both koffi and the library are optional: the WebAssembly kernels serve without them.
    }
  }
  return undefined;
}

type Koffi = typeof import("koffi");
type Library = ReturnType<Koffi["load"]>;

function bind(koffi: Koffi, path: string, memory: WebAssembly.Memory): Blas {
  const library = loadSingleThreaded(koffi, path);
  // A shared memory never moves, so its address is taken once.
  const base = Number(koffi.address(new Uint8Array(memory.buffer, 0, 1)));
  const at = (pointer: number): number => base + (pointer >>> 0);
  const dgemm = library.func(
    "void cblas_dgemm(int, int, int, int, int, int, double, uintptr_t, int, uintptr_t, int, double, uintptr_t, int)",
  );
  const dcopy = library.func("void cblas_dcopy(int, uintptr_t, int, uintptr_t, int)");
  return {
    copy: (count, from, to) => dcopy(count, from, 1, to, 1),
    addressOf: (array) => Number(koffi.address(array)),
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
  };
}

/** Our pool gives each chunk one thread. A library's own threads would compete with it and change the bits. */
function loadSingleThreaded(koffi: Koffi, path: string): Library {
  // These are read as the library loads, before there is a function to call.
  const names = ["OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"];
  const saved = names.map((name) => process.env[name]);
  let library: Library;
  try {
    for (const name of names) process.env[name] = "1";
    library = koffi.load(path);
  } finally {
    names.forEach((name, i) => {
      if (saved[i] === undefined) delete process.env[name];
      else process.env[name] = saved[i];
    });
  }
  for (const setter of ["openblas_set_num_threads", "MKL_Set_Num_Threads"]) {
    try {
      library.func(`void ${setter}(int)`)(1);
    } catch {
      // A library has one of the two at most.
    }
  }
  return library;
}

function multipliesCorrectly(blas: Blas, memory: WebAssembly.Memory, probe: number): boolean {
  const numbers = new Float64Array(memory.buffer, probe, 12);
  numbers.set([1, 2, 3, 4, 5, 6, 7, 8, 0, 0, 0, 0]);
  blas.gemm(0, 0, 2, 2, 2, 1, probe, 2, probe + 32, 2, 0, probe + 64, 2);
  return numbers.subarray(8).join() === "23,34,31,46";
}
