const [PLUS, MINUS, POINT, ZERO, LOWER_E] = [43, 45, 46, 48, 101];
const EXACT_POWERS = Float64Array.from({ length: 23 }, (_, k) => Number(`1e${k}`));

/**
 * The number in `bytes[start..end)` when its digits and its power of ten are both exact doubles, so that one
 * operation rounds it correctly (Clinger, How to read floating point numbers accurately, 1990). Otherwise NaN.
 */
export function shortNumber(bytes: Uint8Array, start: number, end: number): number {
  const negative = bytes[start] === MINUS;
  let p = negative || bytes[start] === PLUS ? start + 1 : start;
  let significand = 0;
  let digits = 0;
  let digitsBeforePoint = -1;
  for (; p < end; p++) {
    const digit = bytes[p] - ZERO;
    if (digit >= 0 && digit <= 9) {
      significand = 10 * significand + digit;
      digits++;
    } else if (bytes[p] === POINT && digitsBeforePoint < 0) digitsBeforePoint = digits;
    else break;
  }
  let power = digitsBeforePoint < 0 ? 0 : digitsBeforePoint - digits;
  if (p < end) power += (bytes[p] | 32) === LOWER_E ? exponent(bytes, p + 1, end) : Number.NaN;
  if (digits === 0 || significand > Number.MAX_SAFE_INTEGER || !(Math.abs(power) <= 22)) return Number.NaN;
  const size = power < 0 ? significand / EXACT_POWERS[-power] : significand * EXACT_POWERS[power];
  return negative ? -size : size;
}

function exponent(bytes: Uint8Array, start: number, end: number): number {
  const size = digitsValue(bytes, bytes[start] === MINUS || bytes[start] === PLUS ? start + 1 : start, end);
  return size < 0 ? Number.NaN : bytes[start] === MINUS ? -size : size;
}

/** The value of a run of digits, or −1 when it is empty or holds anything else. */
export function digitsValue(bytes: Uint8Array, start: number, end: number): number {
  let value = 0;
  for (let p = start; p < end; p++) {
    const digit = bytes[p] - ZERO;
    if (digit < 0 || digit > 9) return -1;
    value = 10 * value + digit;
  }
  return start < end ? value : -1;
}

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
/** Fortran writes D or Q for E, and drops the letter before an exponent of three digits. */
const FORTRAN = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+))[dq]([+-]?\d+)$|^([+-]?\d*\.\d+)([+-]\d{3})$/i;

/** A decimal number as C, Fortran or a word processor spells it, or NaN. It is infinite if it overflows. */
export function parseNumber(text: string): number {
  if (DECIMAL.test(text)) return Number(text);
  const plain = text.trim().replace(/[−–]/g, "-");
  if (DECIMAL.test(plain)) return Number(plain);
  const match = FORTRAN.exec(plain);
  return match ? Number(`${match[1] ?? match[3]}e${match[2] ?? match[4]}`) : Number.NaN;
}

/** Why `text`, which did not give a finite number, is refused. */
export function whyNotFinite(text: string): string {
  const special = /^[+-]?(nan|inf|infinity)$/i.test(text) || Math.abs(parseNumber(text)) === Number.POSITIVE_INFINITY;
  return special ? "is not a finite number" : "is not a number";
}
