import { arena } from "../../runtime/arena.js";
import { parallel } from "../../runtime/pool.js";
import type { Scope } from "../../runtime/scope.js";
import type { Triplets } from "../triplets.js";
import type { Fields } from "./fields.js";
import { LF } from "./lines.js";

const PIECE_BYTES = 1 << 16;
const MOST_PIECES = 64;
/** A piece with more odd lines than this is read line by line. */
const MOST_LEFT = 1024;
const LEFT_BYTES = 12 * MOST_LEFT;
const PURPOSE = "Reading a file";

/** Runs the kernel over blocks of entries. The lines that it leaves go, in their turn, to `addLine`. */
export class EntryScanner {
  private readonly text: number;
  private readonly output: number;
  private readonly capacity: number;
  private readonly stride: number;
  private readonly powers: number;
  private readonly bounds: Int32Array;
  private readonly tallies: Int32Array;

  constructor(
    scope: Scope,
    private readonly fields: Fields,
    private readonly entries: Triplets,
    private readonly layout: { rows: number; cols: number; indexed: boolean; values: number; count?: number },
    private readonly addLine: () => void,
  ) {
    // The kernel reads eight bytes at a time, so it may look past the end.
    this.text = scope.allocate(MOST_PIECES * PIECE_BYTES + 16, PURPOSE);
    const { indexed, values } = layout;
    // A field takes two bytes at least, and a line is stored before it is known to be whole.
    this.capacity = Math.ceil(PIECE_BYTES / (2 * (values + (indexed ? 2 : 0)))) + 1;
    this.stride = LEFT_BYTES + 8 * this.capacity * (values + (indexed ? 1 : 0));
    this.output = scope.allocate(MOST_PIECES * this.stride, PURPOSE);
    this.powers = scope.store(powersOfTen(), PURPOSE);
    this.bounds = scope.i32(MOST_PIECES + 1, PURPOSE);
    this.tallies = scope.i32(3 * MOST_PIECES, PURPOSE);
  }

  /** Takes some lines of the current block. */
  scan(threads: number): void {
    const { fields, bounds, tallies, layout } = this;
    const { bytes, position: origin } = fields.lines;
    const pieces = this.cut(bytes.subarray(origin));
    if (pieces === 0) {
      fields.eachBefore(bytes.length, this.addLine);
      return;
    }
    // A copy into shared memory goes a byte at a time unless both sides are aligned alike.
    const text = this.text + ((bytes.byteOffset + origin) % 8);
    arena()
      .u8(text, bounds[pieces])
      .set(bytes.subarray(origin, origin + bounds[pieces]));
    const { rows, cols, indexed, values } = layout;
    parallel(
      threads,
      "scanEntries",
      pieces,
      text,
      bounds.byteOffset,
      this.output,
      this.stride,
      this.capacity,
      MOST_LEFT,
      tallies.byteOffset,
      indexed ? rows : -1,
      cols,
      values,
      this.powers,
    );
    for (let piece = 0; piece < pieces; piece++) this.collect(piece, origin);
  }

  private cut(bytes: Uint8Array): number {
    const { bounds } = this;
    let pieces = 0;
    for (bounds[0] = 0; pieces < MOST_PIECES; pieces++) {
      const length = bytes.subarray(bounds[pieces], bounds[pieces] + PIECE_BYTES).lastIndexOf(LF) + 1;
      if (length === 0) break;
      bounds[pieces + 1] = bounds[pieces] + length;
    }
    return pieces;
  }

  private collect(piece: number, origin: number): void {
    const { fields, entries, layout, addLine } = this;
    const { lines } = fields;
    const [count, lineCount, leftCount] = this.tallies.subarray(3 * piece, 3 * piece + 3);
    const end = origin + this.bounds[piece + 1];
    // Near the promised count, only the slow way can say which line is one too many.
    if (leftCount > MOST_LEFT || entries.count + lineCount > (layout.count ?? Number.POSITIVE_INFINITY)) {
      fields.eachBefore(end, addLine);
      return;
    }
    const output = this.output + piece * this.stride;
    const left = arena().i32(output, 3 * leftCount);
    let [taken, linesTaken] = [0, 0];
    for (let k = 0; k < left.length; k += 3) {
      this.append(output + LEFT_BYTES, taken, left[k]);
      lines.number += left[k + 1] - linesTaken;
      lines.position = origin + left[k + 2];
      fields.eachBefore(lines.bytes.indexOf(LF, lines.position) + 1, addLine);
      [taken, linesTaken] = [left[k], left[k + 1] + 1];
    }
    this.append(output + LEFT_BYTES, taken, count);
    lines.number += lineCount - linesTaken;
    lines.position = end;
  }

  private append(output: number, from: number, to: number): void {
    const { entries, layout, capacity } = this;
    const indices = output + 8 * layout.values * capacity;
    const [length, at] = [to - from, entries.count];
    if (length === 0) return;
    entries.reserve(length);
    if (layout.values === 0) entries.re.fill(1, at, at + length);
    else entries.re.set(arena().f64(output + 8 * from, length), at);
    entries.im?.set(arena().f64(output + 8 * (capacity + from), length), at);
    if (layout.indexed) {
      entries.i.set(arena().i32(indices + 4 * from, length), at);
      entries.j.set(arena().i32(indices + 4 * (capacity + from), length), at);
    }
    entries.count += length;
  }
}

let table: Int32Array | undefined;

/** Pairs of 64-bit words (m, e) with m·2^e ≤ 10^q < (m + 1)·2^e and m's top bit set, for q from −342 to 308. */
function powersOfTen(): Int32Array {
  if (table) return table;
  const words: bigint[] = [];
  const scale = 1300n;
  for (let q = -342n; q <= 308n; q++) {
    const scaled = q < 0n ? (1n << scale) / 10n ** -q : (10n ** q) << scale;
    const hex = scaled.toString(16);
    const excess = BigInt(4 * (hex.length - 1) + 32 - Math.clz32(Number.parseInt(hex[0], 16)) - 64);
    words.push(scaled >> excess, excess - scale);
  }
  table = new Int32Array(BigUint64Array.from(words).buffer);
  return table;
}
