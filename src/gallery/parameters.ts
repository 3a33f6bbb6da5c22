import { InputError } from "../runtime/errors.js";

/** What follows the colon of a gallery name: a size, then words and `name=number` settings, with commas between. */
export class Parameters {
  readonly size: string;
  private readonly unread: Set<string>;
  private readonly fault: InputError;

  /** `advice` is the message for any text that cannot be read. */
  constructor(text: string, advice: string) {
    const [size, ...rest] = text.split(",").map((part) => part.trim());
    this.size = size;
    this.unread = new Set(rest);
    this.fault = new InputError(advice);
  }

  /** The groups of `pattern` in the size. */
  match(pattern: RegExp): string[] {
    const match = pattern.exec(this.size);
    if (!match) throw this.fault;
    return match.slice(1);
  }

  /** "30x20x10" */
  sides(): number[] {
    return this.match(/^(\d+(?:[x×]\d+)*)$/i)[0]
      .split(/[x×]/i)
      .map(Number);
  }

  count(): number {
    return Number(this.match(/^(\d+)$/)[0]);
  }

  word<Word extends string>(words: readonly Word[]): Word | undefined {
    return words.find((word) => this.unread.delete(word));
  }

  /** A decimal number, or a fraction such as 5/2. */
  number(name: string): number | undefined {
    const part = [...this.unread].find((text) => text.startsWith(`${name}=`));
    if (part === undefined) return undefined;
    const [, above = "", below = "1"] = /=([^/]+)(?:\/(\d+))?$/.exec(part) ?? [];
    const value = Number(above) / Number(below);
    if (above.trim() === "" || !Number.isFinite(value)) throw this.fault;
    this.unread.delete(part);
    return value;
  }

  /** Refuses whatever nothing has asked for. */
  finish(): void {
    if (this.unread.size > 0) throw this.fault;
  }
}
