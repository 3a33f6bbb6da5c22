import { InputError } from "../../runtime/errors.js";
import { MAX_HELD_BYTES } from "../limits.js";

/** A chunk is only borrowed: its producer may overwrite it once the next one is asked for. */
export type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

export const CHUNK_BYTES: number = 4 << 20;

/** A stream of bytes with look-ahead. */
export class ByteSource {
  /** How many bytes have been taken. */
  offset = 0;
  private held: Uint8Array = new Uint8Array(0);
  private readonly chunks: AsyncIterator<Uint8Array> | Iterator<Uint8Array>;

  constructor(chunks: Chunks) {
    this.chunks = Symbol.asyncIterator in chunks ? chunks[Symbol.asyncIterator]() : chunks[Symbol.iterator]();
  }

  /** The next `length` bytes, or all that remain, without taking them. Borrowed, like a chunk. */
  async peek(length: number): Promise<Uint8Array> {
    if (this.held.length === 0) await this.pull();
    if (this.held.length < length) {
      const parts = [copyOf(this.held)];
      for (let total = this.held.length; total < length && (await this.pull()); total += this.held.length) {
        parts.push(copyOf(this.held));
      }
      this.held = concat(parts);
    }
    return this.held.subarray(0, length);
  }

  /** Takes the next `length` bytes, or all that remain, a chunk at a time. */
  async *stream(length: number = Number.POSITIVE_INFINITY): AsyncGenerator<Uint8Array> {
    const end = this.offset + length;
    while (this.offset < end && (this.held.length > 0 || (await this.pull()))) {
      const chunk = this.held.subarray(0, Math.min(end - this.offset, CHUNK_BYTES));
      this.held = this.held.subarray(chunk.length);
      this.offset += chunk.length;
      yield chunk;
    }
  }

  /** Takes exactly `length` bytes into memory of their own. `what` names them in an error. */
  async read(length: number, what: string): Promise<Uint8Array> {
    if (!(length >= 0 && length <= MAX_HELD_BYTES)) {
      throw this.fault(`${what} would take ${length} bytes: the limit is ${MAX_HELD_BYTES}`);
    }
    // Until a good part has arrived, a length is only a claim, and gets no memory.
    let bytes = new Uint8Array(Math.min(length, CHUNK_BYTES));
    let filled = 0;
    for await (const chunk of this.stream(length)) {
      if (filled + chunk.length > bytes.length) {
        const early = bytes;
        bytes = new Uint8Array(length);
        bytes.set(early);
      }
      bytes.set(chunk, filled);
      filled += chunk.length;
    }
    if (filled < length) throw this.fault(`the file is cut short in ${what}`);
    return bytes;
  }

  async readRest(): Promise<Uint8Array> {
    const parts: Uint8Array[] = [];
    for await (const chunk of this.stream(MAX_HELD_BYTES)) parts.push(copyOf(chunk));
    if (!(await this.atEnd())) throw this.fault(`the file is too large: the limit is ${MAX_HELD_BYTES} bytes`);
    return concat(parts);
  }

  /** Passes over `length` bytes, or all that remain, and says whether there were that many. */
  async skip(length: number = Number.POSITIVE_INFINITY): Promise<boolean> {
    let left = length;
    for await (const chunk of this.stream(length)) left -= chunk.length;
    return left === 0;
  }

  async atEnd(): Promise<boolean> {
    return (await this.peek(1)).length === 0;
  }

  async close(): Promise<void> {
    await this.chunks.return?.();
  }

  fault(message: string): InputError {
    return new InputError(`offset ${this.offset}: ${message}`);
  }

  private async pull(): Promise<boolean> {
    for (let next = await this.chunks.next(); !next.done; next = await this.chunks.next()) {
      const chunk: unknown = next.value;
      if (typeof chunk === "string") this.held = new TextEncoder().encode(chunk);
      // A plain view, so that the loops over bytes never see a Buffer as well.
      else if (ArrayBuffer.isView(chunk)) this.held = bytesOf(chunk);
      else throw new InputError("a stream must give bytes or text");
      if (this.held.length > 0) return true;
    }
    return false;
  }
}

export function copyOf(bytes: Uint8Array): Uint8Array {
  return new Uint8Array(bytes);
}

export function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

export function viewOf({ buffer, byteOffset, byteLength }: Uint8Array): DataView {
  return new DataView(buffer, byteOffset, byteLength);
}

export function concat(parts: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((total, part) => total + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

/** Whether `bytes` holds the characters of `mark`, a byte each, at `offset`. */
export function hasMark(bytes: Uint8Array, mark: string, offset = 0): boolean {
  return [...mark].every((letter, k) => bytes[offset + k] === letter.charCodeAt(0));
}
