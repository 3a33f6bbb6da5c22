import { ByteSource, hasMark } from "./bytes/byte-source.js";
import { inflate } from "./bytes/compression.js";
import type { Contents, Request } from "./contents.js";
import { readMatrixMarket } from "./formats/matrix-market.js";
import { asciiCompatible } from "./text/encoding.js";
import { Lines } from "./text/lines.js";

/** Unpacks `source` and hands it to the reader of its format. */
export async function openContents(source: ByteSource, request: Request): Promise<Contents> {
  const plain = hasMark(await source.peek(2), "\x1f\x8b") ? new ByteSource(inflate(source.stream(), "gzip")) : source;
  return readMatrixMarket(new Lines(await asciiCompatible(plain, request.encoding)), request);
}
