import type { InputError } from "../../runtime/errors.js";
import { decodeText, quote } from "./encoding.js";
import type { Lines } from "./lines.js";
import { digitsValue, parseNumber, shortNumber, whyNotFinite } from "./numbers.js";

const [SPACE, QUOTE, HASH, PERCENT, SLASH, BANG, ZERO] = [32, 34, 35, 37, 47, 33, 48];

/** What a spreadsheet puts in a cell that it cannot compute. It starts no comment. */
export const CELL_ERROR: RegExp = /^\s*#(?:N\/A|(?:DIV\/0|NULL|NUM|REF|VALUE)!|NAME\?)/;

/** The separator that stands for any run of spaces and tabs. */
export const BLANKS = " ";

/** Splits lines into fields in place, without making strings. It holds one line at a time. */
export class Fields {
  readonly lines: Lines;
  /** How many fields the line has, not counting empty ones at its end or a comment. */
  count = 0;
  /** Whether the line has nothing but a comment. */
  isComment = false;
  /** How many lines were nothing but a comment. */
  comments = 0;
  /** Whether some text was not UTF-8. */
  guessedEncoding = false;
  private readonly separator: number;
  private starts: number[] = [];
  private ends: number[] = [];
  private readonly onGuess = (): void => {
    this.guessedEncoding = true;
  };

  constructor(lines: Lines, separator: string = BLANKS) {
    this.lines = lines;
    this.separator = separator.charCodeAt(0);
  }

  /** Moves to the next line that has fields. False at the end of the text. */
  async next(): Promise<boolean> {
    while (await this.lines.more()) {
      while (this.lines.position < this.lines.bytes.length) if (this.split() > 0) return true;
    }
    return false;
  }

  /** Calls `visit` on every remaining line that has fields. */
  async each(visit: () => void): Promise<void> {
    while (await this.lines.more()) this.eachBefore(this.lines.bytes.length, visit);
  }

  /** The same, for the lines of the current block that start before `end`. */
  eachBefore(end: number, visit: () => void): void {
    while (this.lines.position < end) if (this.split() > 0) visit();
  }

  /** Takes the next line of the current block, and returns `count`. */
  split(): number {
    const { lines, separator, starts, ends } = this;
    const { bytes } = lines;
    let p = lines.position;
    const end = lines.take();
    this.count = 0;
    this.isComment = false;
    for (let k = 0; p < end; k++, p++) {
      while (p < end && bytes[p] <= SPACE && (bytes[p] !== separator || separator === SPACE)) p++;
      if (p === end) break;
      if (startsComment(bytes, p, k === 0, separator === SPACE)) {
        this.isComment = k === 0;
        if (this.isComment) this.comments++;
        break;
      }
      starts[k] = p;
      if (bytes[p] === QUOTE) p = closingQuote(bytes, p, end);
      if (separator === SPACE) while (bytes[p] > SPACE) p++;
      else while (p < end && bytes[p] !== separator) p++;
      let last = p;
      while (last > starts[k] && bytes[last - 1] <= SPACE) last--;
      if (bytes[starts[k]] === QUOTE && bytes[last - 1] === QUOTE && last > starts[k] + 1) {
        starts[k]++;
        last--;
      }
      ends[k] = last;
      if (last > starts[k]) this.count = k + 1;
    }
    return this.count;
  }

  text(k: number): string {
    if (k >= this.count) return "";
    const { bytes } = this.lines;
    const text = decodeText(bytes, this.starts[k], this.ends[k], this.onGuess);
    return bytes[this.starts[k] - 1] === QUOTE ? text.replaceAll('""', '"') : text;
  }

  texts(): string[] {
    return Array.from({ length: this.count }, (_, k) => this.text(k));
  }

  /** Field `k` if it is nothing but digits, else −1. */
  digits(k: number): number {
    return digitsValue(this.lines.bytes, this.starts[k], this.ends[k]);
  }

  /** The same, but −1 also where the number would not spell the field again: after a leading zero, or past 2⁵³. */
  exactDigits(k: number): number {
    const width = this.ends[k] - this.starts[k];
    return width > 15 || (width > 1 && this.lines.bytes[this.starts[k]] === ZERO) ? -1 : this.digits(k);
  }

  /** Field `k` as a number with a decimal point, or NaN. */
  tryNumber(k: number): number {
    const value = shortNumber(this.lines.bytes, this.starts[k], this.ends[k]);
    return Number.isNaN(value) ? parseNumber(this.text(k)) : value;
  }

  /** For formats that programs write: they never group thousands, so a comma can only be a decimal one. */
  number(k: number): number {
    let value = this.tryNumber(k);
    if (Number.isNaN(value)) value = parseNumber(this.text(k).replace(",", "."));
    if (!Number.isFinite(value)) throw this.notANumber(k);
    return value;
  }

  /** Field `k` as an integer from `least` to `most`. `what` names it in an error. */
  integer(k: number, what: string, least = 0, most: number = Number.POSITIVE_INFINITY): number {
    let value = this.digits(k);
    if (value < 0) value = this.tryNumber(k);
    if (!Number.isInteger(value)) throw this.fault(`${what} ${quote(this.text(k))} is not an integer`);
    if (value < least || value > most) {
      const range = Number.isFinite(most) ? `from ${least} to ${most}` : `at least ${least}`;
      throw this.fault(`${what} ${value} is out of range: it must be ${range}`);
    }
    return value;
  }

  expect(count: number, what: string): void {
    if (this.count === count) return;
    throw this.fault(`expected ${what}, but found ${this.count} field${this.count === 1 ? "" : "s"}: ${this.shown()}`);
  }

  notANumber(k: number): InputError {
    return this.fault(`${quote(this.text(k))} ${whyNotFinite(this.text(k))}`);
  }

  fault(message: string): InputError {
    return this.lines.fault(message);
  }

  private shown(): string {
    return quote(Array.from({ length: Math.min(this.count, 20) }, (_, k) => this.text(k)).join(" "));
  }
}

/** After data, only a mark that stands alone starts a comment, since an id may begin with one. */
function startsComment(bytes: Uint8Array, p: number, first: boolean, blankSeparated: boolean): boolean {
  const byte = bytes[p];
  if (byte > SLASH) return false;
  if (first && byte === HASH) return bytes[p + 1] <= SPACE || !CELL_ERROR.test(decodeText(bytes, p, p + 8));
  if (first) return byte === PERCENT || byte === BANG || (byte === SLASH && bytes[p + 1] === SLASH);
  return blankSeparated && (byte === HASH || byte === PERCENT || byte === BANG) && bytes[p + 1] <= SPACE;
}

/** Where the quoted text that opens at `start` closes, or `start` if it never does. A doubled quote is text. */
function closingQuote(bytes: Uint8Array, start: number, end: number): number {
  for (let p = start + 1; p < end; p++) {
    if (bytes[p] === QUOTE && bytes[++p] !== QUOTE) return p - 1;
  }
  return start;
}
