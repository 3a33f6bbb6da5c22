import { InputError } from "../../runtime/errors.js";
import { builtin } from "../../runtime/host.js";
import { MAX_UNPACKED_BYTES } from "../limits.js";
import { type Chunks, copyOf } from "./byte-source.js";

type Wrapping = "gzip" | "deflate" | "deflate-raw";

/** Unpacks a stream with the host's zlib, which also tests the checksum of gzip and deflate. */
export async function* inflate(packed: Chunks, wrapping: Wrapping): AsyncGenerator<Uint8Array> {
  let [taken, given] = [0, 0];
  let sourceFault: unknown;
  async function* input(): AsyncGenerator<Uint8Array> {
    try {
      for await (const chunk of packed) {
        taken += chunk.length;
        yield copyOf(chunk);
      }
    } catch (error) {
      sourceFault = error;
    }
  }
  try {
    for await (const chunk of (builtin ? inflateInNode : inflateInBrowser)(input(), wrapping)) {
      given += chunk.length;
      if (given > MAX_UNPACKED_BYTES) break;
      yield chunk;
    }
  } catch (error) {
    const cause = (error as { code?: string }).code === "Z_BUF_ERROR" ? "cut short" : "damaged or cut short";
    sourceFault ??= new InputError(`the compressed data is ${cause}, at or before offset ${taken}`, { cause: error });
  }
  if (sourceFault) throw sourceFault;
  if (given > MAX_UNPACKED_BYTES)
    throw new InputError(`it unpacks to more than the limit of ${MAX_UNPACKED_BYTES} bytes`);
}

function inflateInNode(input: AsyncIterable<Uint8Array>, wrapping: Wrapping): AsyncIterable<Uint8Array> {
  const zlib = process.getBuiltinModule("node:zlib");
  const create = { gzip: zlib.createGunzip, deflate: zlib.createInflate, "deflate-raw": zlib.createInflateRaw };
  // Errors reach the reader of the last stream, so the callback has nothing to do.
  return process.getBuiltinModule("node:stream").pipeline(input, create[wrapping]({ chunkSize: 1 << 20 }), () => {});
}

function inflateInBrowser(input: AsyncIterator<Uint8Array>, wrapping: Wrapping): AsyncIterable<Uint8Array> {
  return chunksOf(streamOf(input).pipeThrough(new DecompressionStream(wrapping) as TransformStream));
}

export function streamOf(chunks: AsyncIterator<Uint8Array>): ReadableStream<Uint8Array> {
  return new ReadableStream({
    async pull(controller) {
      const next = await chunks.next();
      if (next.done) controller.close();
      else controller.enqueue(next.value);
    },
  });
}

/** Not every browser can iterate over a stream. */
export async function* chunksOf<Chunk>(stream: ReadableStream<Chunk>): AsyncGenerator<Chunk> {
  const reader = stream.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    reader.cancel().catch(() => {});
  }
}
