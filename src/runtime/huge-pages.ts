import { builtin, mayLoadAddon } from "./host.js";

const MADV_HUGEPAGE = 14;
const MADV_POPULATE_WRITE = 23;
const LARGE_ARRAY_BYTES = 16 << 20;
/** An array of this size holds a whole huge page, wherever it starts. */
const TWO_HUGE_PAGES = 4 << 20;
/** Advice must start at a page, and this is a multiple of every size of one. */
const LARGEST_PAGE = 65536n;

/**
 * Asks Linux to back a memory's first `bytes` with huge pages as it grows. Touching fresh memory 4 KiB at a time can
 * cost more than the arithmetic done in it, above all in a virtual machine. It changes no result.
 */
export function requestHugePages(memory: WebAssembly.Memory, bytes: number): void {
  advise({ buffer: memory.buffer, byteOffset: 0, byteLength: bytes }, askForHugePages);
}

/** The same for an array that has not been touched yet, if it is large enough to gain. */
export function onHugePages<View extends ArrayBufferView>(array: View): View {
  if (array.byteLength >= TWO_HUGE_PAGES) advise(array, askForHugePages);
  return array;
}

/** Has an idle core back part of an array with memory, so that the caller's first writes to it need not wait. */
export function touchSoon(part: ArrayBufferView): void {
  if (part.buffer.byteLength < LARGE_ARRAY_BYTES) return;
  // The callback holds on to the array until the system is done with it.
  advise(part, (madvise, start, bytes) => madvise.async(start, bytes, MADV_POPULATE_WRITE, () => part));
}

type Madvise = ReturnType<ReturnType<typeof import("koffi").load>["func"]>;

let system: { koffi: typeof import("koffi"); madvise: Madvise } | undefined;

/** Calls `give` with the whole pages of `part`. */
function advise(part: ArrayBufferView, give: (madvise: Madvise, start: Uint8Array, bytes: number) => void): void {
  if (globalThis.process?.platform !== "linux" || !mayLoadAddon()) return;
  try {
    if (!system) {
      const koffi: typeof import("koffi") = builtin?.("node:module").createRequire(import.meta.url)("koffi");
      system = { koffi, madvise: koffi.load("libc.so.6").func("int madvise(void *, size_t, int)") };
    }
    const { buffer, byteOffset, byteLength } = part;
    const toPage = Number(-system.koffi.address(new Uint8Array(buffer, byteOffset, 1)) & (LARGEST_PAGE - 1n));
    if (byteLength > toPage) give(system.madvise, new Uint8Array(buffer, byteOffset + toPage, 1), byteLength - toPage);
  } catch {
    // koffi is optional, and ordinary pages serve.
  }
}

function askForHugePages(madvise: Madvise, start: Uint8Array, bytes: number): void {
  madvise(start, bytes, MADV_HUGEPAGE);
}
