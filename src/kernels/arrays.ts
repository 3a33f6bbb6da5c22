// Arrays that are only an address, for kernels that index more than they stream. Nothing checks their bounds.
import { at } from "./memory";

@unmanaged
export class Ints {
  // @inline
  @operator("[]")
  get(index: i32): i32 {
    return load<i32>(this.address(index));
  }

  // @inline
  @operator("[]=")
  set(index: i32, value: i32): void {
    store<i32>(this.address(index), value);
  }

  // @inline
  address(index: i32): usize {
    return changetype<usize>(this) + ((<usize>index) << 2);
  }

  /** The array that starts at `index`. */
  // @inline
  from(index: i32): Ints {
    return changetype<Ints>(this.address(index));
  }

  /** Sets the first `count` entries to 0 or to −1, whose bytes are all alike. */
  // @inline
  fill(value: i32, count: i32): void {
    memory.fill(changetype<usize>(this), <u8>value, (<usize>count) << 2);
  }

  // @inline
  copy(source: Ints, count: i32): void {
    memory.copy(changetype<usize>(this), changetype<usize>(source), (<usize>count) << 2);
  }
}

@unmanaged
export class Doubles {
  // @inline
  @operator("[]")
  get(index: i32): f64 {
    return load<f64>(this.address(index));
  }

  // @inline
  @operator("[]=")
  set(index: i32, value: f64): void {
    store<f64>(this.address(index), value);
  }

  // @inline
  address(index: i32): usize {
    return at(changetype<usize>(this), index);
  }
}

// @inline
export function ints(pointer: usize): Ints {
  return changetype<Ints>(pointer);
}

// @inline
export function doubles(pointer: usize): Doubles {
  return changetype<Doubles>(pointer);
}

/** A stretch of memory that is handed out from its start. */
@unmanaged
export class Region {
  next: usize;
  end: usize;

  // @inline
  reset(start: usize, bytes: usize): void {
    this.next = start;
    this.end = start + bytes;
  }

  // @inline
  get free(): usize {
    return this.end - this.next;
  }

  // @inline
  take(bytes: usize): usize {
    const start = this.next;
    this.next = start + bytes;
    return start;
  }

  // @inline
  ints(count: i32): Ints {
    return ints(this.take((<usize>count) << 2));
  }
}

/** Takes a free one of `count` records that lie `stride` apart and start with a flag, waiting for one if it must. */
export function claim(records: usize, count: i32, stride: usize): usize {
  let index = 0;
  while (atomic.cmpxchg<i32>(records + <usize>index * stride, 0, 1) != 0) index = (index + 1) % count;
  return records + <usize>index * stride;
}
