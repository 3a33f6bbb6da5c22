import { InputError } from "../../runtime/errors.js";
import { quote } from "../text/encoding.js";
import type { Fields } from "../text/fields.js";
import { parseNumber } from "../text/numbers.js";

export type DecimalMark = "point" | "comma";

/** Could be thousands as well as three decimals. */
const GROUPED = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const THOUSANDS = {
  point: /^[+-]?[1-9]\d{0,2}(?:[,'’\s]\d{3})+(?:\.\d*)?$/,
  comma: /^[+-]?[1-9]\d{0,2}(?:[.'’\s]\d{3})+(?:,\d*)?$/,
};

function readAs(mark: DecimalMark, cell: string): number {
  const text = cell.trim().replace("−", "-");
  const plain = THOUSANDS[mark].test(text) ? text.replace(mark === "point" ? /[,'’\s]/g : /[.'’\s]/g, "") : text;
  if (mark === "point") return parseNumber(plain);
  return plain.includes(".") ? Number.NaN : parseNumber(plain.replace(",", "."));
}

/** The cell's value under either decimal mark, or NaN. */
export function looseNumber(cell: string): number {
  const value = GROUPED.test(cell) ? parseNumber(cell.replace(",", ".")) : readAs("point", cell);
  return Number.isNaN(value) ? readAs("comma", cell) : value;
}

/** Also true of NaN and infinity, which are bad values and never headings. */
export function looksNumeric(cell: string): boolean {
  return !Number.isNaN(looseNumber(cell)) || /^[+-]?(nan|inf|infinity)$/i.test(cell);
}

/** The mark that some cell proves, since it is a number under that one only. */
export function provenMark(cells: string[]): DecimalMark | undefined {
  for (const cell of cells) {
    if (!/[.,]/.test(cell)) continue;
    const [point, comma] = [readAs("point", cell), readAs("comma", cell)];
    if (Number.isNaN(point) !== Number.isNaN(comma)) return Number.isNaN(point) ? "comma" : "point";
  }
  return undefined;
}

/** Reads a table's values under one decimal mark. While none is known, a cell that depends on it is refused. */
export class CellReader {
  private readonly fields: Fields;
  private mark: DecimalMark | undefined;
  /** Only where semicolons separate the cells is a point likely to group thousands. */
  private readonly doubtsPoints: boolean;

  constructor(fields: Fields, mark: DecimalMark | undefined, separator: string) {
    this.fields = fields;
    this.mark = mark;
    this.doubtsPoints = separator === ";";
  }

  number(k: number): number {
    const { fields } = this;
    if (k >= fields.count) throw fields.fault(`cell ${k + 1} is empty`);
    const plain = this.mark === "point" || (!this.mark && !this.doubtsPoints);
    const quick = plain || fields.digits(k) >= 0 ? fields.tryNumber(k) : Number.NaN;
    if (Number.isFinite(quick)) return quick;
    const cell = fields.text(k);
    if (cell === "") throw fields.fault(`cell ${k + 1} is empty`);
    if (!this.mark && GROUPED.test(cell)) {
      throw fields.fault(`${quote(cell)} may have decimals or thousands. Add --decimal comma or --decimal point`);
    }
    this.mark ??= provenMark([cell]);
    const value = readAs(this.mark ?? "point", cell);
    if (Number.isFinite(value)) return value;
    if (!Number.isFinite(looseNumber(cell))) throw fields.notANumber(k);
    throw fields.fault(`${quote(cell)} does not fit the table's decimal ${this.mark} (see --decimal)`);
  }
}

export function ambiguous(cause: string, remedies: string): InputError {
  return new InputError(`${cause}. Add ${remedies}`);
}
