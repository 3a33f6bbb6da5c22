import { builtin } from "./host.js";

const MADV_HUGEPAGE = 14;
const LARGE_ARRAY_BYTES = 16 << 20;
/** Advice must start at a page, and this is a multiple of every size of one. */
const LARGEST_PAGE = 65536n;

/**
 * Asks Linux to back a memory's first `bytes` with huge pages as it grows. Touching fresh memory 4 KiB at a time can
 * cost more than the arithmetic done in it, above all in a virtual machine. It changes no result.
 */
export function requestHugePages(memory: WebAssembly.Memory, bytes: number): void {
  advise(memory.buffer, bytes);
}

/** The same for an array that has not been touched yet, if it is large enough to gain. */
export function onHugePages<View extends ArrayBufferView>(array: View): View {
  if (array.byteLength >= LARGE_ARRAY_BYTES) advise(array.buffer, array.byteLength);
  return array;
}

function advise(buffer: ArrayBufferLike, bytes: number): void {
  if (globalThis.process?.platform !== "linux") return;
  try {
    const koffi: typeof import("koffi") = builtin?.("node:module").createRequire(import.meta.url)("koffi");
    const madvise = koffi.load("libc.so.6").func("int madvise(void *, size_t, int)");
    const toPage = Number(-koffi.address(new Uint8Array(buffer, 0, 1)) & (LARGEST_PAGE - 1n));
    madvise(new Uint8Array(buffer, toPage, 1), bytes - toPage, MADV_HUGEPAGE);
  } catch {
    // koffi is optional, and ordinary pages serve.
  }
}
