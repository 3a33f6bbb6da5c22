import { InputError } from "../../runtime/errors.js";
import { type ByteSource, concat, copyOf } from "../bytes/byte-source.js";
import { MAX_LINE_BYTES } from "../limits.js";
import { decodeText } from "./encoding.js";

export const LF = 10;
export const CR = 13;

/** Text as blocks of whole lines, which may end in LF, CRLF or CR. Only fetching a block is asynchronous. */
export class Lines {
  /** The current block. Its last byte ends a line. */
  bytes: Uint8Array = new Uint8Array(0);
  /** Where the next line starts in the block. */
  position = 0;
  /** The number of the last line taken, from 1. */
  number = 0;
  private readonly blocks: AsyncIterator<Uint8Array>;

  constructor(source: ByteSource) {
    this.blocks = this.cut(source);
  }

  /** Makes sure that a line starts at `position`. False at the end of the text. */
  async more(): Promise<boolean> {
    while (this.position >= this.bytes.length) {
      const next = await this.blocks.next();
      if (next.done) return false;
      [this.bytes, this.position] = [next.value, 0];
    }
    return true;
  }

  /** Takes a line of the block, and returns where it ends. */
  take(): number {
    const { bytes } = this;
    let end = this.position;
    while (bytes[end] > CR || (bytes[end] !== LF && bytes[end] !== CR)) end++;
    this.position = afterLineEnd(bytes, end);
    this.number++;
    return end;
  }

  async nextText(): Promise<string | undefined> {
    return (await this.more()) ? decodeText(this.bytes, this.position, this.take()) : undefined;
  }

  fault(message: string, line: number = this.number): InputError {
    return new InputError(`line ${line}: ${message}`);
  }

  private async *cut(source: ByteSource): AsyncGenerator<Uint8Array> {
    let partial: Uint8Array[] = [];
    let partialBytes = 0;
    for await (const chunk of source.stream()) {
      // A CR at the end of a chunk waits for the LF that may follow it.
      let end = chunk.length;
      while (end > 0 && chunk[end - 1] === CR && chunk.length - end < 2) end--;
      while (end > 0 && !isLineEnd(chunk[end - 1])) end--;
      if (end > 0) {
        const first = afterLineEnd(chunk, chunk.findIndex(isLineEnd));
        end = Math.max(end, first);
        yield concat([...partial, chunk.subarray(0, first)]);
        yield chunk.subarray(first, end);
        [partial, partialBytes] = [[], 0];
      }
      partial.push(copyOf(chunk.subarray(end)));
      partialBytes += chunk.length - end;
      if (partialBytes > MAX_LINE_BYTES) {
        throw this.fault(`the line is longer than the limit of ${MAX_LINE_BYTES} bytes`, this.number + 1);
      }
    }
    if (partialBytes > 0) yield concat([...partial, Uint8Array.of(LF)]);
  }
}

function isLineEnd(byte: number): boolean {
  return byte === LF || byte === CR;
}

/** CR CR LF, which a CRLF written in text mode on Windows becomes, is one line end too. */
function afterLineEnd(bytes: Uint8Array, end: number): number {
  if (bytes[end] === LF || end + 1 === bytes.length) return end + 1;
  if (bytes[end + 1] === LF) return end + 2;
  return bytes[end + 1] === CR && bytes[end + 2] === LF ? end + 3 : end + 1;
}
