import { kernelBinary } from "../generated/kernel-binary.js";
import type { Kernels } from "../generated/kernel-signatures.js";
import { arena } from "./arena.js";
import { blasSearch } from "./blas.js";
import { KernelInstance, SCRATCH_BYTES } from "./instance.js";
import { loadTiles } from "./profile.js";

let instance: KernelInstance | undefined;

/** The calling thread's instance, compiled on first use. */
export function kernelInstance(): KernelInstance {
  instance ??= new KernelInstance({
    module: new WebAssembly.Module(decodeHex(kernelBinary)),
    memory: arena().memory,
    scratch: arena().allocate(SCRATCH_BYTES, "A thread's scratch space"),
    search: blasSearch(import.meta.url),
    tiles: loadTiles(),
  });
  return instance;
}

/** The kernels, for a call on this thread. A returned pointer needs `>>> 0`, as WebAssembly returns it signed. */
export function kernels(): Kernels {
  return kernelInstance().kernels;
}

/** `"wasm"`, or `"wasm+openblas"` and the like once a product was large enough to load the system's BLAS. */
export function backendName(): string {
  return instance?.blas ? `wasm+${instance.blas.name}` : "wasm";
}

function decodeHex(text: string): Uint8Array<ArrayBuffer> {
  if (globalThis.Buffer) return Buffer.from(text, "hex");
  // Where the browser has its own decoder, that is several milliseconds quicker than a cold loop.
  const native = (Uint8Array as { fromHex?(text: string): Uint8Array<ArrayBuffer> }).fromHex?.(text);
  const digit = (place: number): number => (text.charCodeAt(place) & 15) + 9 * (text.charCodeAt(place) >> 6);
  return native ?? new Uint8Array(text.length / 2).map((_, i) => 16 * digit(2 * i) + digit(2 * i + 1));
}
