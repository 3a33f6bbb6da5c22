// Decimal to double by one 64-bit product with a truncated power of ten, after Lemire, Number parsing at a gigabyte
// per second, 2021. Where the truncation could change the rounding it gives up, and the caller parses the line.

const LEAST_POWER: i32 = -342;
const MOST_POWER: i32 = 308;
/** As many digits as 64 bits always hold. */
const MOST_DIGITS: i32 = 19;
const SMALL_POWERS: usize = memory.data<u32>([1, 10, 100, 1000, 10000, 100000, 1000000, 10000000]);

// @inline
function digitAt(p: usize): u32 {
  return <u32>load<u8>(p) - 48;
}

/**
 * Parses the number at `start`, stores it at `target`, and returns where it ends, or 0 to give up.
 * `powers` holds, for each power of ten from the least, its leading 64 bits and then its binary exponent, 8 bytes each.
 */
// @inline
export function parseDecimal(start: usize, target: usize, powers: usize): usize {
  let p = start;
  // Signs come at random, so no branch may depend on one.
  const negative = load<u8>(p) == 45;
  p += <usize>negative + <usize>(load<u8>(p) == 43);
  const first = p;
  let significand: u64 = 0;
  while (digitAt(p) < 10) significand = 10 * significand + digitAt(p++);
  let digits = <i32>(p - first);
  let power: i32 = 0;
  if (load<u8>(p) == 46) {
    const fraction = ++p;
    let word = load<u64>(p);
    for (; leadingDigits(word) == 8; word = load<u64>(p)) {
      significand = 100000000 * significand + valueOfDigits(word, 8);
      p += 8;
    }
    const rest = leadingDigits(word);
    significand = load<u32>(SMALL_POWERS + 4 * rest) * significand + valueOfDigits(word, rest);
    p += rest;
    power = -(<i32>(p - fraction));
    digits -= power;
  }
  if (digits == 0) return 0;

  // The true product lies less than this far above the computed one.
  let slack: u64 = 2;
  if (digits > MOST_DIGITS) {
    significand = 0;
    for (let q = first, kept = 0; q < p; q++) {
      if (digitAt(q) >= 10) continue;
      if (kept == MOST_DIGITS) {
        power++;
        slack = 18;
      } else {
        significand = 10 * significand + digitAt(q);
        kept += <i32>(significand != 0);
      }
    }
  }

  // E, or Fortran's D, in either case.
  if ((load<u8>(p) | 33) == 101) {
    const falls = load<u8>(++p) == 45;
    p += <usize>falls + <usize>(load<u8>(p) == 43);
    const exponentStart = p;
    let exponent: i32 = 0;
    while (digitAt(p) < 10) exponent = 10 * exponent + <i32>digitAt(p++);
    if (p == exponentStart || p - exponentStart > 4) return 0;
    power += falls ? -exponent : exponent;
  }

  const bits = significand == 0 ? 0 : roundedBits(significand, power, slack, powers);
  if (bits < 0) return 0;
  store<i64>(target, bits | ((<i64>negative) << 63));
  return p;
}

/** The bits of the normal double nearest to significand·10^power, or −1. */
// @inline
function roundedBits(significand: u64, power: i32, slack: u64, powers: usize): i64 {
  if (power < LEAST_POWER || power > MOST_POWER) return -1;
  const entry = powers + ((<usize>(power - LEAST_POWER)) << 4);
  const shift = clz(significand);
  const product = highProduct(significand << shift, load<u64>(entry));
  const dropped = 10 + (product >> 63);
  const half: u64 = (<u64>1) << (dropped - 1);
  if (half - (product & (2 * half - 1)) < slack) return -1;
  const biased = load<i64>(entry, 8) + <i64>dropped - <i64>shift + 64 + 1075;
  if (biased < 1 || biased > 2045) return -1;
  // The leading one, and a carry out of the rounding, both add to the exponent.
  return ((biased - 1) << 52) + <i64>(((product >> (dropped - 1)) + 1) >> 1);
}

// @inline
function highProduct(a: u64, b: u64): u64 {
  const aLow = <u64>(<u32>a);
  const bLow = <u64>(<u32>b);
  const middle = (a >> 32) * bLow + ((aLow * bLow) >> 32);
  return (a >> 32) * (b >> 32) + (middle >> 32) + ((aLow * (b >> 32) + <u64>(<u32>middle)) >> 32);
}

// @inline
function inEveryByte(byte: u64): u64 {
  return byte * (~(<u64>0) / 255);
}

/** How many of eight characters are digits before any other. The first character is the lowest byte. */
// @inline
export function leadingDigits(word: u64): u32 {
  const offsets = word ^ inEveryByte(48);
  return <u32>(ctz((offsets | (offsets + inEveryByte(6))) & inEveryByte(0xf0)) >> 3);
}

/** The first `count` characters as a number, by joining neighbouring digits, then pairs, then the two fours. */
// @inline
export function valueOfDigits(word: u64, count: u32): u64 {
  // In two steps, because a shift by 64 would shift by nothing.
  const halfShift = <u64>(32 - 4 * count);
  const digits = ((word & inEveryByte(15)) << halfShift) << halfShift;
  const pairs = (10 * digits + (digits >> 8)) & (~(<u64>0) / 257);
  const fours = 100 * pairs + (pairs >> 16);
  return 10000 * (fours & 0xffff) + ((fours >> 32) & 0xffff);
}
