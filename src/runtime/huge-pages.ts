import { builtin } from "./host.js";

const MADV_HUGEPAGE = 14;

/**
 * Asks Linux to back a memory's first `bytes` with huge pages as it grows. Touching fresh memory 4 KiB at a time can
 * cost more than the arithmetic done in it, above all in a virtual machine. It changes no result.
 */
export function requestHugePages(memory: WebAssembly.Memory, bytes: number): void {
  if (globalThis.process?.platform !== "linux") return;
  try {
    const koffi: typeof import("koffi") = builtin?.("node:module").createRequire(import.meta.url)("koffi");
    const madvise = koffi.load("libc.so.6").func("int madvise(void *, size_t, int)");
    madvise(new Uint8Array(memory.buffer, 0, 1), bytes, MADV_HUGEPAGE);
  } catch {
    // koffi is optional, and ordinary pages serve.
  }
}
