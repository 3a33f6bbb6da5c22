import { arena } from "./arena.js";

/** Owns arena memory, so that whatever ends a computation, one call gives all of it back. */
export class Scope {
  // A solver makes several scopes a step, and lists are far cheaper to make than sets.
  private readonly pointers: number[] = [];
  private readonly children: Scope[] = [];
  private parent: Scope | undefined;
  private readonly borrowed: Scope[] = [];
  private borrowers = 0;
  private isReleasePending = false;

  allocate(bytes: number, purpose: string): number {
    const pointer = arena().allocate(bytes, purpose);
    this.pointers.push(pointer);
    return pointer;
  }

  /** An uncleared array in the arena. Its `byteOffset` is its pointer. */
  f64(length: number, purpose: string): Float64Array {
    return arena().f64(this.allocate(8 * length, purpose), length);
  }

  /** An uncleared array in the arena. Its `byteOffset` is its pointer. */
  i32(length: number, purpose: string): Int32Array {
    return arena().i32(this.allocate(4 * length, purpose), length);
  }

  /** Copies `data` into the arena and returns its pointer. */
  store(data: Float64Array | Int32Array, purpose: string): number {
    const copy = data instanceof Float64Array ? this.f64(data.length, purpose) : this.i32(data.length, purpose);
    copy.set(data);
    return copy.byteOffset;
  }

  free(pointer: number): void {
    if (!removeFrom(this.pointers, pointer)) throw new Error(`This scope owns nothing at ${pointer}`);
    arena().free(pointer);
  }

  /** A scope that can be released early, and is released with this one at the latest. */
  child(): Scope {
    const child = new Scope();
    child.parent = this;
    this.children.push(child);
    return child;
  }

  /** Puts off a release of `other` until this scope is released. */
  borrow(other: Scope): void {
    other.borrowers++;
    this.borrowed.push(other);
  }

  release(): void {
    this.isReleasePending = this.borrowers > 0;
    if (this.isReleasePending) return;
    for (let other = this.borrowed.pop(); other; other = this.borrowed.pop()) {
      other.borrowers--;
      if (other.isReleasePending) other.release();
    }
    while (this.children.length > 0) this.children.pop()?.release();
    while (this.pointers.length > 0) arena().free(this.pointers.pop() as number);
    if (this.parent) removeFrom(this.parent.children, this);
  }
}

/** What is removed is mostly among the latest. False if it is not there. */
function removeFrom<Item>(list: Item[], item: Item): boolean {
  const index = list.lastIndexOf(item);
  if (index < 0) return false;
  list[index] = list[list.length - 1];
  list.pop();
  return true;
}

/** Runs synchronous `work` with memory that lasts until it returns. */
export function withScope<Result>(work: (scope: Scope) => Result): Result {
  const scope = new Scope();
  try {
    return work(scope);
  } finally {
    scope.release();
  }
}
