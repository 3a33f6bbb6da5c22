import { InputError } from "../../runtime/errors.js";
import { ByteSource, hasMark } from "../bytes/byte-source.js";

/** The text of `source` without its byte-order mark, in bytes whose ASCII characters stand for themselves. */
export async function asciiCompatible(source: ByteSource, encoding?: string): Promise<ByteSource> {
  const head = await source.peek(64);
  if (hasMark(head, "\xef\xbb\xbf")) {
    while (hasMark(await source.peek(3), "\xef\xbb\xbf")) await source.skip(3);
    return source;
  }
  if (hasMark(head, "\xff\xfe\0\0") || hasMark(head, "\0\0\xfe\xff")) {
    throw new InputError("the text is in UTF-32: save it as UTF-8 or UTF-16");
  }
  const label = utf16Order(head) ?? encoding;
  return label ? new ByteSource(transcode(source, new TextDecoder(label))) : source;
}

export function isEncoding(label: unknown): boolean {
  try {
    return typeof label === "string" && new TextDecoder(label).encoding !== "";
  } catch {
    return false;
  }
}

/** Without a mark, UTF-16 shows as a zero beside most characters, always on the same side. */
function utf16Order(head: Uint8Array): string | undefined {
  if (hasMark(head, "\xff\xfe")) return "utf-16le";
  if (hasMark(head, "\xfe\xff")) return "utf-16be";
  const zeros = [0, 0];
  for (const [k, byte] of head.entries()) if (byte === 0) zeros[k % 2]++;
  if (zeros[0] === 0 && zeros[1] > head.length / 4) return "utf-16le";
  return zeros[1] === 0 && zeros[0] > head.length / 4 ? "utf-16be" : undefined;
}

async function* transcode(source: ByteSource, decoder: TextDecoder): AsyncGenerator<Uint8Array> {
  const encoder = new TextEncoder();
  for await (const chunk of source.stream()) yield encoder.encode(decoder.decode(chunk, { stream: true }));
  yield encoder.encode(decoder.decode());
}

const utf8 = new TextDecoder();
const LONGEST_SHORT_TEXT = 32;
/** Bytes 0x80 to 0x9F of Windows-1252. Some Node versions decode them as control characters. */
const WESTERN = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

/** Decodes UTF-8, or Windows-1252 where the bytes are not UTF-8, in which case it calls `onGuess`. */
export function decodeText(bytes: Uint8Array, start = 0, end: number = bytes.length, onGuess?: () => void): string {
  let text = "";
  if (end - start <= LONGEST_SHORT_TEXT) {
    for (let p = start; p < end && bytes[p] < 128; p++) text += String.fromCharCode(bytes[p]);
    if (text.length === end - start) return text;
  }
  const part = bytes.subarray(start, end);
  text = utf8.decode(part);
  if (!text.includes("\ufffd")) return text;
  onGuess?.();
  text = "";
  for (const byte of part) text += WESTERN[byte - 0x80] ?? String.fromCharCode(byte);
  return text;
}

/** A piece of a file, short and harmless enough for a message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text).replace(/\p{Cc}/gu, "?");
}
