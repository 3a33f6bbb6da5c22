// Matrices in the making may lie in the arena. Its memory is used again where the garbage collector's would be fresh,
// and kernels read it in place.
import { onHugePages } from "../runtime/huge-pages.js";
import type { Scope } from "../runtime/scope.js";

const PURPOSE = "A sparse matrix";
/** The arena has a new buffer after each growth. */
const arenaBuffers = new WeakSet<ArrayBufferLike>();

/** Room for indices and values: undefined entries that last as long as `home`, or without one, ordinary memory. */
export function newEntries(count: number, home: Scope | undefined): [indices: Int32Array, values: Float64Array] {
  if (!home) return [onHugePages(new Int32Array(count)), onHugePages(new Float64Array(count))];
  const [indices, values] = [home.i32(count, PURPOSE), home.f64(count, PURPOSE)];
  arenaBuffers.add(indices.buffer).add(values.buffer);
  return [indices, values];
}

/** Where an array lies in the arena, or else a copy of it. */
export function pointerTo(array: Int32Array | Float64Array, scope: Scope): number {
  return arenaBuffers.has(array.buffer) ? array.byteOffset : scope.store(array, PURPOSE);
}
