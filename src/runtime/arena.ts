import { InputError, OutOfMemory } from "./errors.js";
import { builtin } from "./host.js";
import { requestHugePages } from "./huge-pages.js";

const PAGE = 65536;
const MAX_PAGES = 65536;
/** The first pages hold the kernels' constant tables. */
const RESERVED_PAGES = 16;
const ALIGNMENT = 64;
const GROWTH_PAGES = 256;
/** A problem that stays below this is over before the request for huge pages would pay. */
const HUGE_PAGES_FROM = 16 << 20;

/** What the arena can hold. Plans rest on this figure, never on what happens to be free. */
export const ARENA_LIMIT: number = (MAX_PAGES - RESERVED_PAGES - 1) * PAGE;

interface Range {
  start: number;
  end: number;
}

/** One shared WebAssembly memory with a first-fit allocator. Memory comes back uncleared, aligned to 64 bytes. */
export class Arena {
  readonly memory: WebAssembly.Memory;
  /** Bytes allocated now. */
  used = 0;
  pages: number = RESERVED_PAGES;
  private buffer: ArrayBuffer;
  private hasHugePages = false;
  private readonly sizes = new Map<number, number>();
  /** Free ranges in address order. The last reaches the limit, whether or not the memory has grown that far. */
  private readonly gaps: Range[] = [{ start: RESERVED_PAGES * PAGE, end: RESERVED_PAGES * PAGE + ARENA_LIMIT }];

  constructor() {
    try {
      this.memory = new WebAssembly.Memory({ initial: RESERVED_PAGES, maximum: MAX_PAGES, shared: true });
    } catch (cause) {
      const advice = "Raise the limit on virtual memory (ulimit -v), or start Node with --disable-wasm-trap-handler";
      throw new InputError(`The system refuses the address space for the arena${builtin ? `. ${advice}` : ""}`, {
        cause,
      });
    }
    this.buffer = this.memory.buffer;
  }

  /** `purpose` completes the sentence "… needs 5 GB" when the request fails. */
  allocate(bytes: number, purpose: string): number {
    const size = aligned(bytes);
    const gap = this.gaps.find((range) => range.end - range.start >= size);
    if (!gap || !this.reach(gap.start + size)) {
      const limit = gap ? "the system grants the arena (" : "the arena holds (4 GiB at most, of which ";
      throw new OutOfMemory(
        `${purpose} needs ${formatBytes(size)}, more than ${limit}${formatBytes(this.used)} is in use)`,
      );
    }
    const pointer = gap.start;
    gap.start += size;
    if (gap.start === gap.end) this.gaps.splice(this.gaps.indexOf(gap), 1);
    this.sizes.set(pointer, size);
    this.used += size;
    return pointer;
  }

  free(pointer: number): void {
    this.giveBack({ start: pointer, end: pointer + this.sizeAt(pointer) });
    this.sizes.delete(pointer);
  }

  /** Keeps the first `bytes` of an allocation and frees the rest. */
  shrink(pointer: number, bytes: number): void {
    const tail = { start: pointer + aligned(bytes), end: pointer + this.sizeAt(pointer) };
    if (tail.start >= tail.end) return;
    this.sizes.set(pointer, tail.start - pointer);
    this.giveBack(tail);
  }

  // Shared memory is never detached, so a view stays valid when the arena grows.
  f64(pointer: number, length: number): Float64Array {
    return new Float64Array(this.buffer, pointer, length);
  }

  i32(pointer: number, length: number): Int32Array {
    return new Int32Array(this.buffer, pointer, length);
  }

  u8(pointer: number, length: number): Uint8Array {
    return new Uint8Array(this.buffer, pointer, length);
  }

  private sizeAt(pointer: number): number {
    const size = this.sizes.get(pointer);
    if (size === undefined) throw new Error(`No allocation starts at ${pointer}`);
    return size;
  }

  private giveBack(freed: Range): void {
    this.used -= freed.end - freed.start;
    let first = this.gaps.findIndex((range) => range.start > freed.start);
    if (first < 0) first = this.gaps.length;
    let merged = 0;
    if (this.gaps[first]?.start === freed.end) freed.end = this.gaps[first + merged++].end;
    if (this.gaps[first - 1]?.end === freed.start) {
      freed.start = this.gaps[--first].start;
      merged++;
    }
    this.gaps.splice(first, merged, freed);
  }

  private reach(end: number): boolean {
    if (end > HUGE_PAGES_FROM && !this.hasHugePages) {
      this.hasHugePages = true;
      requestHugePages(this.memory, MAX_PAGES * PAGE);
    }
    if (end <= this.pages * PAGE) return true;
    const pages = Math.min(MAX_PAGES, Math.ceil(end / PAGE) + GROWTH_PAGES);
    try {
      this.memory.grow(pages - this.pages);
    } catch {
      return false;
    }
    this.pages = pages;
    this.buffer = this.memory.buffer;
    return true;
  }
}

function aligned(bytes: number): number {
  return Math.max(1, Math.ceil(bytes / ALIGNMENT)) * ALIGNMENT;
}

let instance: Arena | undefined;

/** The process's one arena, made on first use. */
export function arena(): Arena {
  instance ??= new Arena();
  return instance;
}

export function formatBytes(bytes: number): string {
  return bytes >= 1e9 ? `${(bytes / 1e9).toFixed(1)} GB` : `${Math.ceil(bytes / 1e6)} MB`;
}
