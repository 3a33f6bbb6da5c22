// A file that all ranks can see, of which each reads a part.
import { ByteSource, CHUNK_BYTES } from "../io/bytes/byte-source.js";
import { located } from "../io/bytes/numbers.js";
import { readBanner } from "../io/formats/matrix-market.js";
import { readEntries } from "../io/text/entries.js";
import { Fields } from "../io/text/fields.js";
import { LF, Lines } from "../io/text/lines.js";
import type { Triplets } from "../io/triplets.js";
import { InputError } from "../runtime/errors.js";
import { describe } from "../runtime/options.js";
import { Layout } from "./layout.js";
import { world } from "./world.js";

const HEAD_BYTES = 1 << 20;

/** Puts the path before the message of any fault that `read` finds. */
export async function withFile<Result>(path: string, read: (file: File) => Promise<Result>): Promise<Result> {
  let file: File | undefined;
  try {
    const opened = world().together(() => {
      if (typeof path !== "string") throw new InputError(`A path must be a file name, not ${describe(path)}`);
      file = new File(path);
      return file;
    });
    if (!world().isAlike(opened.size)) throw new InputError("the ranks see different files there");
    return await read(opened);
  } catch (error) {
    throw located(path, error);
  } finally {
    file?.close();
  }
}

export class File {
  readonly size: number;
  private readonly fs = process.getBuiltinModule("node:fs");
  private readonly descriptor: number;

  constructor(path: string) {
    try {
      const status = this.fs.statSync(path);
      if (!status.isFile()) throw new Error("it is not a regular file");
      [this.size, this.descriptor] = [status.size, this.fs.openSync(path, "r")];
    } catch (cause) {
      const { code, message } = cause as NodeJS.ErrnoException;
      throw new InputError(code === "ENOENT" ? "no such file or folder" : message, { cause });
    }
  }

  read(offset: number, length: number): Uint8Array {
    if (offset + length > this.size) throw new InputError("the file is cut short");
    const bytes = new Uint8Array(length);
    for (let filled = 0; filled < length; ) {
      const count = this.fs.readSync(
        this.descriptor,
        bytes,
        filled,
        Math.min(CHUNK_BYTES, length - filled),
        offset + filled,
      );
      if (count === 0) throw new InputError("the file is cut short");
      filled += count;
    }
    return bytes;
  }

  head(): Uint8Array {
    return this.read(0, Math.min(this.size, HEAD_BYTES));
  }

  *chunks(from: number, to: number, size: number = CHUNK_BYTES): Generator<Uint8Array> {
    for (let offset = from; offset < to; offset += size) yield this.read(offset, Math.min(size, to - offset));
  }

  /** Where the first line that starts at or after `offset` does. */
  lineStart(offset: number): number {
    let position = offset - 1;
    for (const chunk of this.chunks(position, this.size, 4096)) {
      if (chunk.includes(LF)) return position + chunk.indexOf(LF) + 1;
      position += chunk.length;
    }
    return this.size;
  }

  close(): void {
    this.fs.closeSync(this.descriptor);
  }
}

export async function together<Result>(work: Promise<Result>): Promise<Result> {
  const [outcome] = await Promise.allSettled([work]);
  return world().together(() => {
    if (outcome.status === "rejected") throw outcome.reason;
    return outcome.value;
  });
}

export interface MarketHeader extends Awaited<ReturnType<typeof readBanner>> {
  rows: number;
  cols: number;
  count: number;
  headerLines: number;
  bodyStart: number;
}

/** Undefined unless it is a Matrix Market file. */
export async function readMarketHeader(head: Uint8Array): Promise<MarketHeader | undefined> {
  if (!/^\W{0,4}%MatrixMarket/i.test(new TextDecoder().decode(head.subarray(0, 32))) || !head.includes(LF))
    return undefined;
  const lines = new Lines(new ByteSource([head]));
  const banner = await readBanner(lines);
  const fields = new Fields(lines);
  if (!(await fields.next())) throw lines.fault("the file is cut short before the line with its size");
  const names = ["rows", "columns", "entries"].slice(0, banner.isVector ? 1 : banner.isArray ? 2 : 3);
  fields.expect(names.length, `the size (${names.join(", ")})`);
  const [rows, cols = 1, count = rows * cols] = names.map((name, k) => fields.integer(k, `the number of ${name}`));
  if (banner.symmetry !== "general" && rows !== cols)
    throw lines.fault(`a ${banner.symmetry} matrix must be square, but this one is ${rows}×${cols}`);
  let bodyStart = 0;
  for (let line = 0; line < lines.number; line++) bodyStart = head.indexOf(LF, bodyStart) + 1 || head.length;
  return { ...banner, rows, cols, count, headerLines: lines.number, bodyStart };
}

/** The entries in this rank's equal stretch of the bytes. `layout` counts those of all ranks. */
export async function readMarketEntries(
  file: File,
  { rows, cols, count, values, isArray, headerLines, bodyStart }: MarketHeader,
): Promise<{ entries: Triplets; layout: Layout }> {
  const { rank, size } = world();
  const [from, to] = [rank, rank + 1].map((part) =>
    file.lineStart(bodyStart + Math.floor(((file.size - bodyStart) * part) / size)),
  );
  let lineCount = 0;
  for (const chunk of file.chunks(from, to)) for (let i = 0; i < chunk.length; i++) lineCount += +(chunk[i] === LF);
  const lines = new Lines(new ByteSource(file.chunks(from, to)));
  lines.number = headerLines + Layout.of(lineCount).firstRow;
  const entries = await together(readEntries(new Fields(lines), { rows, cols, indexed: !isArray, values }));
  const layout = Layout.of(entries.count);
  if (layout.dimension !== count)
    throw new InputError(`the header gives ${count} entries, but the file has ${layout.dimension}`);
  return { entries, layout };
}
