import { onHugePages, touchSoon } from "../runtime/huge-pages.js";
import { checkEntryCount } from "./limits.js";

/** Until this many entries have arrived, a header's count is only a claim, and gets no memory. */
const FIRST_CAPACITY = 1 << 16;

const TOUCH_AHEAD = 1 << 20;

/** A growing list of entries with zero-based indices. */
export class Triplets {
  count = 0;
  i: Int32Array = new Int32Array(0);
  j: Int32Array = new Int32Array(0);
  re: Float64Array = new Float64Array(0);
  im: Float64Array | undefined;
  private readonly expected: number;
  private touched = 0;

  constructor(complex = false, expected = 0) {
    this.im = complex ? new Float64Array(0) : undefined;
    this.expected = expected;
  }

  /** From rows and columns that alternate in `pairs`. */
  static fromPairs(pairs: Float64Array, re: Float64Array, im?: Float64Array): Triplets {
    const entries = new Triplets(im !== undefined, re.length);
    for (let t = 0; t < re.length; t++) entries.add(pairs[2 * t], pairs[2 * t + 1], re[t], im?.[t]);
    return entries;
  }

  /** The rows and columns of the smallest matrix that holds the entries. */
  extent(): [number, number] {
    let [rows, cols] = [0, 0];
    for (let t = 0; t < this.count; t++) {
      rows = Math.max(rows, this.i[t] + 1);
      cols = Math.max(cols, this.j[t] + 1);
    }
    return [rows, cols];
  }

  add(i: number, j: number, re: number, im = 0): void {
    if (this.count === this.i.length) this.reserve(1);
    const t = this.count++;
    this.i[t] = i;
    this.j[t] = j;
    this.re[t] = re;
    if (this.im) this.im[t] = im;
  }

  /** Makes room for `extra` more entries. */
  reserve(extra: number): void {
    const needed = this.count + extra;
    if (needed > this.i.length) this.grow(needed);
    if (needed + TOUCH_AHEAD <= this.touched || needed <= FIRST_CAPACITY) return;
    const from = Math.max(this.touched, needed);
    this.touched = from + TOUCH_AHEAD;
    for (const part of [this.i, this.j, this.re, this.im]) if (part) touchSoon(part.subarray(from, this.touched));
  }

  private grow(needed: number): void {
    checkEntryCount(needed);
    let capacity = needed <= this.expected ? this.expected : Math.max(2 * needed, 1024);
    if (needed <= FIRST_CAPACITY) capacity = Math.min(capacity, FIRST_CAPACITY);
    this.i = grown(this.i, capacity);
    this.j = grown(this.j, capacity);
    this.re = grown(this.re, capacity);
    this.im &&= grown(this.im, capacity);
  }
}

function grown<Numbers extends Int32Array | Float64Array>(old: Numbers, length: number): Numbers {
  const larger = onHugePages(new (old.constructor as new (length: number) => Numbers)(length));
  larger.set(old);
  return larger;
}

/** A growing list of doubles. */
export class Doubles {
  count = 0;
  private data: Float64Array = new Float64Array(1024);

  push(value: number): void {
    if (this.count === this.data.length) {
      checkEntryCount(this.count);
      this.data = grown(this.data, 2 * this.count);
    }
    this.data[this.count++] = value;
  }

  view(): Float64Array {
    return this.data.subarray(0, this.count);
  }
}
