import { decodeText, quote } from "./encoding.js";
import type { Lines } from "./lines.js";
import { parseNumber, whyNotFinite } from "./numbers.js";

/** A format that repeats one field, such as (16I5), (1P,4D20.12) or (3(1X,E24.16)). */
export interface FortranFormat {
  perLine: number;
  /** With any blanks that the format puts before the field. */
  width: number;
  /** Digits after the point, which a field may leave out. */
  decimals: number;
  /** The P factor. It divides a field that has no exponent by this power of ten. */
  scale: number;
}

export function parseFormat(text: string): FortranFormat | undefined {
  const plain = text.toUpperCase().replace(/\s/g, "");
  const scale = Number(/([+-]?\d+)P/.exec(plain)?.[1] ?? 0);
  const match = /^\((?:(\d*)\()?(?:(\d*)X,?)?(\d*)(I|F|E[SN]?|D|G)(\d+)(?:\.(\d+))?(?:E\d+)?(?:,(\d*)X)?\)?\)$/.exec(
    plain.replace(/[+-]?\d+P,?/, ""),
  );
  if (!match) return undefined;
  const [, groups, before, repeat, letter, width, decimals = 0, after] = match;
  const blanks = (count?: string): number => (count === undefined || groups === undefined ? 0 : Number(count || 1));
  const perLine = Number(groups || 1) * Number(repeat || 1);
  const real = letter === "I" ? { decimals: 0, scale: 0 } : { decimals: Number(decimals), scale };
  return perLine > 0 && Number(width) > 0
    ? { perLine, width: Number(width) + blanks(before) + blanks(after), ...real }
    : undefined;
}

/** Reads `count` numbers, starting on a new line, and hands each to `take`. `what` names them in an error. */
export async function readNumbers(
  lines: Lines,
  format: FortranFormat,
  count: number,
  what: string,
  take: (value: number) => void,
): Promise<void> {
  for (let left = count; left > 0; ) {
    if (lines.position >= lines.bytes.length && !(await lines.more())) {
      throw lines.fault(`the file is cut short: it ends after ${count - left} of ${count} ${what}`);
    }
    const line = decodeText(lines.bytes, lines.position, lines.take());
    const words = line.match(/\S+/g) ?? [];
    if (words.length === 0) continue;
    const expected = Math.min(left, format.perLine);
    // Many writers do not keep to the columns that they declare, so blanks go first, when they give the right count.
    let values = words.length === expected ? words.map((word) => fieldValue(word, format)) : [Number.NaN];
    if (!values.every(Number.isFinite)) {
      const { width } = format;
      const texts = Array.from({ length: Math.min(expected, line.length + 1) }, (_, k) =>
        line.slice(k * width, (k + 1) * width).trim(),
      );
      values = texts.map((text) => fieldValue(text.replace(/([ed]) (?=\d)/i, "$1+"), format));
      const bad = texts[values.findIndex((value) => !Number.isFinite(value))];
      if (bad === "") throw lines.fault(`expected ${expected} ${what} on this line`);
      if (bad !== undefined) throw lines.fault(`${quote(bad)}, among the ${what}, ${whyNotFinite(bad)}`);
    }
    for (const value of values) take(value);
    left -= expected;
  }
}

function fieldValue(text: string, { decimals, scale }: FortranFormat): number {
  const [, digits, lettered, bare] = /^([+-]?[\d.]+)(?:[edq]([+-]?\d+)|([+-]\d+))?$/i.exec(text) ?? [];
  if (digits === undefined) return Number.NaN;
  const power = Number(lettered ?? bare ?? -scale) - (digits.includes(".") ? 0 : decimals);
  return parseNumber(power === 0 ? digits : `${digits}e${power}`);
}
