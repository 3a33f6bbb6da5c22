import { InputError } from "../runtime/errors.js";
import { MAX_WORD_IDS } from "./limits.js";
import type { Fields } from "./text/fields.js";
import { parseNumber } from "./text/numbers.js";

/** Replaces each of the integers `keys` by its rank among the distinct ones, which it returns in ascending order. */
export function numberDistinct(keys: Float64Array): Float64Array {
  let [least, most] = [0, 0];
  for (let t = 0; t < keys.length; t++) {
    least = Math.min(least, keys[t]);
    most = Math.max(most, keys[t]);
  }
  return most - least < Math.min(4 * keys.length + 1e6, 2 ** 30) ? rankByTable(keys, least, most) : rankBySorting(keys);
}

function rankByTable(keys: Float64Array, least: number, most: number): Float64Array {
  const ranks = new Int32Array(most - least + 1);
  for (let t = 0; t < keys.length; t++) ranks[keys[t] - least] = 1;
  const distinct = new Float64Array(ranks.reduce((total, used) => total + used, 0));
  for (let k = 0, rank = 0; k < ranks.length; k++) {
    if (ranks[k] === 0) continue;
    distinct[rank] = k + least;
    ranks[k] = rank++;
  }
  for (let t = 0; t < keys.length; t++) keys[t] = ranks[keys[t] - least];
  return distinct;
}

function rankBySorting(keys: Float64Array): Float64Array {
  const sorted = keys.slice().sort();
  let count = 0;
  for (let t = 0; t < sorted.length; t++)
    if (count === 0 || sorted[t] !== sorted[count - 1]) sorted[count++] = sorted[t];
  for (let t = 0; t < keys.length; t++) {
    let low = 0;
    for (let high = count - 1; low < high; ) {
      const middle = (low + high) >>> 1;
      if (sorted[middle] < keys[t]) low = middle + 1;
      else high = middle;
    }
    keys[t] = low;
  }
  return sorted.slice(0, count);
}

/** What a spreadsheet would run as a formula, behind any apostrophes that already guard it. */
const FORMULA = /^'*[=+\-@\t\r]/;

/** Puts an apostrophe before an id that a spreadsheet would take for a formula. */
export function guardId(id: string): string {
  return FORMULA.test(id) && !/^-\d+(\.\d+)?$/.test(id) ? `'${id}` : id;
}

export function unguardId(text: string): string {
  return text.startsWith("'") && FORMULA.test(text) ? text.slice(1) : text;
}

/** An integer as a program writes it when its whole table is floating-point. */
const FLOATING_INTEGER = /^\d+\.0+$|^\d\.\d+[ed][+-]\d+$/i;

/** Gives each id a key: a plain integer is its own, which needs no look-up, and any other counts down from −1. */
export class IdKeys {
  private readonly words = new Map<string, number>();

  get hasWords(): boolean {
    return this.words.size > 0;
  }

  keyOf(fields: Fields, k: number): number {
    const plain = fields.exactDigits(k);
    if (plain >= 0) return plain;
    // A no-break space looks like any other, so it makes no other vertex.
    const text = unguardId(fields.text(k)).replaceAll("\u00a0", " ");
    let key = this.words.get(text);
    if (key !== undefined) return key;
    if (text === "") throw fields.fault("an id is missing");
    if (FLOATING_INTEGER.test(text) && Number.isInteger(parseNumber(text)) && parseNumber(text) < 1e15)
      return parseNumber(text);
    if (this.words.size === MAX_WORD_IDS)
      throw new InputError(`there are more than ${MAX_WORD_IDS} ids that are not integers`);
    key = -1 - this.words.size;
    this.words.set(text, key);
    return key;
  }

  /** Replaces `keys` by row numbers and returns each row's id. Numbers ascend; with any word, ids keep the file's order. */
  number(keys: Float64Array): string[] {
    const words = [...this.words.keys()];
    const ids = Array.from(numberDistinct(keys), (key) => (key < 0 ? words[-1 - key] : String(key)));
    if (words.length === 0) return ids;
    const values = ids.map(parseNumber);
    let order: number[];
    if (values.every(Number.isFinite)) {
      // Long integers can share a double, and then their digits decide.
      order = [...ids.keys()].sort((a, b) => values[a] - values[b] || (ids[a] < ids[b] ? -1 : 1));
    } else {
      const seen = new Uint8Array(ids.length);
      order = [];
      for (const rank of keys) {
        if (!seen[rank]) order.push(rank);
        seen[rank] = 1;
      }
    }
    const rowOf = new Int32Array(ids.length);
    for (const [row, rank] of order.entries()) rowOf[rank] = row;
    for (let t = 0; t < keys.length; t++) keys[t] = rowOf[keys[t]];
    return order.map((rank) => ids[rank]);
  }
}
