import { at, getI32, setI32 } from "../memory";
import { leadingDigits, parseDecimal, valueOfDigits } from "./decimal";

const LF: u8 = 10;
const CR: u8 = 13;

/**
 * Parses lines of "row column [real [imaginary]]", or with `rows` of −1 of values alone, in one piece of `text`.
 * The piece runs between two of the offsets `bounds`, and ends in LF. Its `stride` bytes of output hold `mostLeft`
 * triples, then `capacity` places for each of: real parts, imaginary parts, rows and columns, as far as there are any.
 * A triple (entries before it, lines before it, offset) marks a line that is left to the caller because it is anything
 * but plain and valid. `tallies` gets the piece's entries, lines and lines left, of which only `mostLeft` are marked.
 */
export function scanEntries(
  piece: i32,
  text: usize,
  bounds: usize,
  output: usize,
  stride: usize,
  capacity: i32,
  mostLeft: i32,
  tallies: usize,
  rows: i32,
  cols: i32,
  values: i32,
  powers: usize,
): void {
  const left = output + stride * <usize>piece;
  const re = left + 12 * <usize>mostLeft;
  const im = at(re, capacity);
  const i = at(re, values * capacity);
  const j = i + 4 * <usize>capacity;

  const end = text + <usize>getI32(bounds, piece + 1);
  let count = 0;
  let lines = 0;
  let leftCount = 0;
  for (let start = text + <usize>getI32(bounds, piece); start < end; lines++) {
    let p = afterBlanks(start);
    if (rows >= 0) {
      p = nextField(parseIndex(p, rows, i + 4 * <usize>count));
      if (p) p = nextField(parseIndex(p, cols, j + 4 * <usize>count));
    }
    for (let part = 0; part < values && p; part++) p = nextField(parseDecimal(p, at(part ? im : re, count), powers));
    if (p && load<u8>(p) == CR) p++;
    if (p && load<u8>(p) == LF) {
      count++;
    } else {
      if (leftCount < mostLeft) {
        setI32(left, 3 * leftCount, count);
        setI32(left, 3 * leftCount + 1, lines);
        setI32(left, 3 * leftCount + 2, <i32>(start - text));
      }
      leftCount++;
      for (p = start; load<u8>(p) != LF; ) p++;
    }
    start = p + 1;
  }
  setI32(tallies, 3 * piece, count);
  setI32(tallies, 3 * piece + 1, lines);
  setI32(tallies, 3 * piece + 2, leftCount);
}

/** Stores an index from 1 to `size`, of up to eight digits, as one from 0, and returns where it ends, or 0. */
// @inline
function parseIndex(start: usize, size: i32, target: usize): usize {
  const word = load<u64>(start);
  const digits = leadingDigits(word);
  const index = <u32>valueOfDigits(word, digits);
  store<u32>(target, index - 1);
  return index - 1 < <u32>size ? start + digits : 0;
}

/** Where the next field or the line's end starts, or 0 if the field that should end at `p` does not. */
// @inline
function nextField(p: usize): usize {
  return p && load<u8>(p) <= 32 ? afterBlanks(p) : 0;
}

// @inline
function afterBlanks(start: usize): usize {
  let p = start;
  while (load<u8>(p) == 32 || load<u8>(p) == 9) p++;
  return p;
}
